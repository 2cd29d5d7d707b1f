"""One robot's drive node, which turns the fleet node's trajectories into cmd_vel and lift commands."""

import re

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare


def drive_node(context: LaunchContext) -> list[Action]:
    """The node is named after its robot, since nodes of one name would answer for each other's parameters."""
    robot = context.launch_configurations["robot"]
    return [
        Node(
            package="crest",
            executable="crest",
            exec_name="crest_drive",
            name="crest_drive_" + re.sub("[^A-Za-z0-9]", "_", robot),
            namespace=LaunchConfiguration("namespace"),
            arguments=["drive", robot],
            ros_arguments=["--log-level", LaunchConfiguration("log_level")],
            parameters=[LaunchConfiguration("params_file"), {"use_sim_time": LaunchConfiguration("use_sim_time")}],
            output="screen",
            on_exit=Shutdown(),
        )
    ]


def generate_launch_description() -> LaunchDescription:
    params_file = PathJoinSubstitution([FindPackageShare("crest"), "config", "params.yaml"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("robot", description="The robot's name in the scenario"),
            DeclareLaunchArgument("namespace", default_value="", description="Namespace of the fleet, not the robot"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Take the time from /clock"),
            DeclareLaunchArgument("params_file", default_value=params_file, description="Parameter file"),
            DeclareLaunchArgument("log_level", default_value="info", description="debug, info, warn, error or fatal"),
            OpaqueFunction(function=drive_node),
        ]
    )
