// Package rcl binds rcl, the C library under rclcpp and rclpy. It is empty without the build tag ros2.
//
// No message header is compiled in. A message is a plain Go struct whose fields are matched by name, once, to the
// layout that the installed type describes. The struct may leave fields out; one that the type lacks is an error.
package rcl
