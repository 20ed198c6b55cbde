# The defaults, in metres and seconds. They are read once, at the start.
/**:
  ros__parameters:
    # HOST:PORT or unix:PATH. The environment's CELLPATH_TOKEN holds any token.
    address: "127.0.0.1:8737"
    # The ROS frame that has the coordinates of the planner's graph.
    map_frame: map
    # Fixed frames, which win over tf2. Each is "PARENT CHILD X Y Z ROLL PITCH YAW", in radians.
    # End one with "optical" if its child has z forward, x right and y down. For example:
    # ["map odom 12 40 0 0 0 0", "base_link camera 0.1 0 0 0 0.26 0 optical"]
    transforms: [""]

    # Keep these within the autopilot's own limits. Braking for a near obstacle doubles the acceleration.
    max_speed: 2.0
    max_acceleration: 2.0
    max_jerk: 4.0
    max_climb_rate: 1.5
    max_descent_rate: 1.0
    # How far the vehicle may be from its setpoint. It must be under the graph's clearance.
    max_tracking_error: 0.5
    # Kept beyond the clearance where there is room. A route that grazes an obstacle is blocked, often
    # too late to swerve, as soon as the sensor sees one more voxel of it.
    margin: 0.5
    # For goals whose z is 0, as RViz's are. 0 keeps the vehicle's height.
    goal_height: 0.0
    # Further fields for every plan, as JSON. For example: '{"minZ": 1, "maxZ": 30}'
    request: "{}"

    # False flies by the map and its keep-outs alone.
    use_cloud: true
    # Returns beyond the range mark nothing. Those within min_range are the vehicle itself.
    range: 15.0
    min_range: 0.3
    # Where the rays start, if the cloud is in another frame, such as the odometry's.
    sensor_frame: ""

    # Setpoints a second.
    rate: 50.0
    # The planner's time for each request.
    budget_ms: 150.0
    # A new trajectory takes over this long after it is asked for. Allow the budget and some more.
    join_ahead: 0.4
    # Odometry or a cloud this old is stale, and a reply this late is lost.
    timeout: 1.0
    # A goal is given up after this long without a way to it.
    patience: 60.0
