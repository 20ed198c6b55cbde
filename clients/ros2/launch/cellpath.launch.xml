<launch>
  <arg name="params" default="$(find-pkg-share cellpath_ros)/config/cellpath.yaml" description="A file of parameters" />
  <arg name="odom" default="odom" description="The nav_msgs/Odometry topic" />
  <arg name="points" default="points" description="The sensor_msgs/PointCloud2 topic" />
  <arg name="setpoint" default="cellpath/setpoint" description="The topic for setpoints" />
  <arg name="use_sim_time" default="false" />
  <arg name="rviz" default="false" description="Whether to open RViz" />

  <node pkg="cellpath_ros" exec="planner" name="cellpath" output="screen">
    <param from="$(var params)" />
    <param name="use_sim_time" value="$(var use_sim_time)" />
    <remap from="odom" to="$(var odom)" />
    <remap from="points" to="$(var points)" />
    <remap from="~/setpoint" to="$(var setpoint)" />
  </node>

  <node if="$(var rviz)" pkg="rviz2" exec="rviz2" args="-d $(find-pkg-share cellpath_ros)/config/cellpath.rviz">
    <param name="use_sim_time" value="$(var use_sim_time)" />
    <remap from="/odom" to="$(var odom)" />
    <remap from="/points" to="$(var points)" />
  </node>
</launch>
