"""The fleet node with simulated robots that talk to it over ROS. It needs no physics engine."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, Shutdown
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    share = FindPackageShare("crest")
    example = PathJoinSubstitution([share, "config", "example.yaml"])
    scenario = LaunchConfiguration("scenario")
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value=example, description="The floor, robots and shelves"),
            # This declares the other arguments. The robots restart at home, so no state may outlive them.
            IncludeLaunchDescription(
                PathJoinSubstitution([share, "launch", "fleet.launch.py"]),
                launch_arguments=[("scenario", scenario), ("store", "none")],
            ),
            Node(
                package="crest",
                executable="crest",
                exec_name="crest_robots",
                namespace=LaunchConfiguration("namespace"),
                arguments=["sim-robots", scenario],
                ros_arguments=["--log-level", LaunchConfiguration("log_level")],
                parameters=[LaunchConfiguration("params_file"), {"use_sim_time": LaunchConfiguration("use_sim_time")}],
                output="screen",
                on_exit=Shutdown(),
            ),
        ]
    )
