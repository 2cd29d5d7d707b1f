"""Stands in for ros_gz_bridge's parameter_bridge where that is not installed.

It reads the same config_file parameter and uses the same quality of service, but knows only a drive unit's types.
"""

import contextlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rclpy
import yaml
from builtin_interfaces.msg import Time
from gazebo_pipe import GazeboPipe, Message
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, JointState
from std_msgs.msg import Bool, Float64

QUEUE = 10


def time_to_ros(time: Message) -> Time:
    return Time(sec=int(time.get("sec", 0)), nanosec=time.get("nsec", 0))


def copy_axes(source: Message, target: Any) -> None:
    for axis in target.get_fields_and_field_types():
        setattr(target, axis, float(source.get(axis, 0)))


def clock_to_ros(message: Message) -> Clock:
    return Clock(clock=time_to_ros(message["sim"]))


def odometry_to_ros(message: Message) -> Odometry:
    frames = {entry["key"]: entry["value"][0] for entry in message["header"]["data"]}
    odometry = Odometry(child_frame_id=frames["child_frame_id"])
    odometry.header.frame_id = frames["frame_id"]
    odometry.header.stamp = time_to_ros(message["header"]["stamp"])
    copy_axes(message["pose"]["position"], odometry.pose.pose.position)
    copy_axes(message["pose"]["orientation"], odometry.pose.pose.orientation)
    copy_axes(message["twist"]["linear"], odometry.twist.twist.linear)
    copy_axes(message["twist"]["angular"], odometry.twist.twist.angular)
    return odometry


def joints_to_ros(message: Message) -> JointState:
    state = JointState()
    state.header.stamp = time_to_ros(message["header"]["stamp"])
    for joint in message["joint"]:
        axis = joint.get("axis1", {})
        state.name.append(joint["name"])
        state.position.append(axis.get("position", 0))
        state.velocity.append(axis.get("velocity", 0))
        state.effort.append(axis.get("force", 0))
    return state


def battery_to_ros(message: Message) -> BatteryState:
    numbers = {key: float(message.get(key, 0)) for key in ("voltage", "current", "charge", "capacity", "percentage")}
    status = getattr(BatteryState, "POWER_SUPPLY_STATUS_" + message.get("powerSupplyStatus", "UNKNOWN"))
    state = BatteryState(present=True, power_supply_status=status, **numbers)
    state.header.stamp = time_to_ros(message["header"]["stamp"])
    return state


def twist_to_gazebo(twist: Twist) -> Message:
    return {part: {axis: getattr(getattr(twist, part), axis) for axis in "xyz"} for part in ("linear", "angular")}


CONVERSIONS: dict[tuple[str, str, str], tuple[type, Callable[[Any], Any]]] = {
    ("GZ_TO_ROS", "Clock", "rosgraph_msgs/msg/Clock"): (Clock, clock_to_ros),
    ("GZ_TO_ROS", "Odometry", "nav_msgs/msg/Odometry"): (Odometry, odometry_to_ros),
    ("GZ_TO_ROS", "Model", "sensor_msgs/msg/JointState"): (JointState, joints_to_ros),
    ("GZ_TO_ROS", "BatteryState", "sensor_msgs/msg/BatteryState"): (BatteryState, battery_to_ros),
    ("ROS_TO_GZ", "Boolean", "std_msgs/msg/Bool"): (Bool, lambda truth: {"data": truth.data}),
    ("ROS_TO_GZ", "Twist", "geometry_msgs/msg/Twist"): (Twist, twist_to_gazebo),
    ("ROS_TO_GZ", "Double", "std_msgs/msg/Float64"): (Float64, lambda number: {"data": number.data}),
}


def connect(node: Node, gazebo: GazeboPipe, entry: dict[str, str]) -> None:
    topic, kind = entry["gz_topic_name"], entry["gz_type_name"]
    ros_type, convert = CONVERSIONS[entry["direction"], kind.rpartition(".")[2], entry["ros_type_name"]]
    if entry["direction"] == "GZ_TO_ROS":
        publisher = node.create_publisher(ros_type, entry["ros_topic_name"], QUEUE)
        gazebo.subscribe(topic, kind, lambda message: publisher.publish(convert(message)))
    else:
        gazebo.advertise(topic, kind)
        node.create_subscription(
            ros_type, entry["ros_topic_name"], lambda message: gazebo.publish(topic, convert(message)), QUEUE
        )


def main(pipe_program: Path) -> None:
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = Node("ros_gz_bridge")
    config = Path(node.declare_parameter("config_file", "").value)
    with contextlib.closing(GazeboPipe(pipe_program)) as gazebo, contextlib.suppress(KeyboardInterrupt):
        for entry in yaml.safe_load(config.read_text()):
            connect(node, gazebo, entry)
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        # Python sees Ctrl-C only between two waits, and once the drive node has gone no message ends one.
        while True:
            executor.spin_once(timeout_sec=0.2)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
