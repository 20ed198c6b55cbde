// Times liboctomap's insertPointCloud. Usage: octomap RESOLUTION RANGE < scans
// A scan is its number of points, its sensor, and each point's offset from that. Prints each scan's CPU milliseconds.
#include <octomap/OcTree.h>

#include <cstdio>
#include <cstdlib>
#include <ctime>

int main(int, char** arguments) {
  octomap::OcTree tree(std::atof(arguments[1]));
  const double range = std::atof(arguments[2]);
  int count;
  octomap::point3d sensor, offset;
  while (std::scanf("%d %f %f %f", &count, &sensor.x(), &sensor.y(), &sensor.z()) == 4) {
    octomap::Pointcloud cloud;
    while (count-- > 0 && std::scanf("%f %f %f", &offset.x(), &offset.y(), &offset.z()) == 3) {
      cloud.push_back(sensor + offset);
    }
    const std::clock_t began = std::clock();
    tree.insertPointCloud(cloud, sensor, range);
    std::printf("%f\n", 1000.0 * (std::clock() - began) / CLOCKS_PER_SEC);
  }
}
