"""The fleet node, for real robots. Each of them runs drive.launch.py, or speaks the protocol itself."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import FindPackageShare


def fleet_node(context: LaunchContext) -> list[Action]:
    """Arguments that are given become flags, which beat every section of the parameter file."""
    given = context.launch_configurations
    flags = [f"--{name}={given[name]}" for name in ("listen", "store", "fresh") if given[name]]
    files = [LaunchConfiguration(name) for name in ("params_file", "extra_params_file") if given[name]]
    return [
        Node(
            package="crest",
            executable="crest",
            exec_name="crest_run",
            namespace=LaunchConfiguration("namespace"),
            arguments=["run", LaunchConfiguration("scenario"), *flags],
            ros_arguments=["--log-level", LaunchConfiguration("log_level")],
            parameters=[*files, {"use_sim_time": LaunchConfiguration("use_sim_time")}],
            output="screen",
            on_exit=Shutdown(),
        )
    ]


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare("crest"), "config"])
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", description="The floor, robots and shelves"),
            DeclareLaunchArgument("namespace", default_value="", description="Namespace of the whole fleet"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Take the time from /clock"),
            DeclareLaunchArgument("params_file", default_value=[config, "/params.yaml"], description="Parameter file"),
            DeclareLaunchArgument("extra_params_file", default_value="", description="One that beats params_file"),
            DeclareLaunchArgument("log_level", default_value="info", description="debug, info, warn, error or fatal"),
            DeclareLaunchArgument("listen", default_value="", description="HOST:PORT of the dashboard, or none"),
            DeclareLaunchArgument("store", default_value="", description="File that keeps the state, or none"),
            DeclareLaunchArgument("fresh", default_value="", description="true sets the old store aside"),
            DeclareLaunchArgument("use_rviz", default_value="false", description="Start RViz"),
            DeclareLaunchArgument("rviz_config_file", default_value=[config, "/crest.rviz"], description="Its layout"),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=LaunchConfiguration("namespace"),
                arguments=["-d", LaunchConfiguration("rviz_config_file")],
                parameters=[{"use_sim_time": LaunchConfiguration("use_sim_time")}],
                condition=IfCondition(LaunchConfiguration("use_rviz")),
            ),
            OpaqueFunction(function=fleet_node),
        ]
    )
