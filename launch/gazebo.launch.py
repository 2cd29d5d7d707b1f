"""The scenario in Gazebo: its world, the bridge, the fleet node, and one drive node for all the robots."""

import os
import subprocess

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.conditions import UnlessCondition
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration, LaunchLogDir, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.substitutions import ExecutableInPackage, FindPackageShare

# Gazebo does not wait for commands. Under nice, a busy computer slows the simulation instead of delaying them.
GAZEBO = {"harmonic": ["nice", "gz", "sim"], "fortress": ["nice", "ign", "gazebo"]}
BATTERIES = {
    "battery_life": "How long a battery lasts at work, such as 1h. With 0 the robots have none",
    "charge_time": "How long a battery takes from empty to full. 0 is a quarter of its life",
}


def start_gazebo(context: LaunchContext) -> list[Action]:
    """Write the world and start Gazebo on it. A bad scenario ends the launch here, before anything runs."""
    scenario, release, folder = (context.launch_configurations[name] for name in ("scenario", "gazebo", "world_dir"))
    crest = ExecutableInPackage("crest", "crest").perform(context)
    batteries = [f"--{name.replace('_', '-')}={context.launch_configurations[name]}" for name in BATTERIES]
    subprocess.run([crest, "world", scenario, "--gazebo", release, "--output", folder, *batteries], check=True)
    if release == "fortress" and os.environ.get("ROS_DISTRO") != "humble":
        get_logger("gazebo").warning(
            "Fortress needs a ros_gz_bridge built for it, which only Humble ships. "
            "With another bridge no robot will report: use gazebo:=harmonic."
        )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=LaunchConfiguration("namespace"),
        parameters=[{"config_file": f"{folder}/bridge.yaml"}],
        output="screen",
        on_exit=Shutdown(),
    )
    # Not through ros_gz_sim's launch file, whose shell would split the path and keep signals from the server.
    server = ExecuteProcess(
        cmd=[*GAZEBO[release], "-s", "-r", f"{folder}/world.sdf"], name="gazebo", output="screen", on_exit=Shutdown()
    )
    window = ExecuteProcess(
        cmd=[*GAZEBO[release], "-g"],
        name="gazebo_gui",
        output="screen",
        on_exit=Shutdown(),
        condition=UnlessCondition(LaunchConfiguration("headless")),
    )
    return [bridge, server, window]


def generate_launch_description() -> LaunchDescription:
    share = FindPackageShare("crest")
    example = PathJoinSubstitution([share, "config", "example.yaml"])
    scenario = LaunchConfiguration("scenario")
    world_params = PathJoinSubstitution([LaunchConfiguration("world_dir"), "world_params.yaml"])
    release = "Its release. Fortress needs a ros_gz_bridge built for it, which only Humble ships"
    fleet = {"scenario": scenario, "store": "none", "use_sim_time": "true", "extra_params_file": world_params}
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value=example, description="The floor, robots and shelves"),
            DeclareLaunchArgument("namespace", default_value="", description="Namespace of the whole fleet"),
            DeclareLaunchArgument("headless", default_value="false", description="Run Gazebo without its window"),
            DeclareLaunchArgument("gazebo", default_value="harmonic", choices=list(GAZEBO), description=release),
            DeclareLaunchArgument("world_dir", default_value=LaunchLogDir(), description="Where to write the world"),
            *(DeclareLaunchArgument(name, default_value="0", description=text) for name, text in BATTERIES.items()),
            OpaqueFunction(function=start_gazebo),
            # This declares the other arguments. The robots restart at home, so no state may outlive them.
            IncludeLaunchDescription(
                PathJoinSubstitution([share, "launch", "fleet.launch.py"]), launch_arguments=fleet.items()
            ),
            Node(
                package="crest",
                executable="crest",
                exec_name="crest_drive",
                namespace=LaunchConfiguration("namespace"),
                arguments=["drive", "--scenario", scenario],
                ros_arguments=["--log-level", LaunchConfiguration("log_level")],
                parameters=[LaunchConfiguration("params_file"), world_params, {"use_sim_time": True}],
                output="screen",
                on_exit=Shutdown(),
            ),
        ]
    )
