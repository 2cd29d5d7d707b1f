"""Robots rearrange shelves on a real Gazebo server, driven over ROS 2."""

import contextlib
import json

import yaml
from ament_index_python import get_package_prefix
from judge import Judge
from programs import Program, finished_job, launch, shipped

# Gazebo runs no faster than real time, and slower on a busy machine.
PATIENCE = 1200


def watch(peer, judge, server, namespace=""):
    """Waits for the scenario's job, and then for the shelves to settle."""
    with contextlib.closing(judge):
        # The server exits with 0 on a bad world, and runs on without a plugin that it cannot load.
        peer.until(lambda: judge.seconds > 1 or "[Err]" in server.output(), "Gazebo to run")
        assert "[Err]" not in server.output()
        finished_job(peer, 1, namespace, PATIENCE)
        done = judge.seconds
        peer.until(lambda: judge.seconds > done + 1, "the shelves to settle")
    assert "[Err]" not in server.output()


def test_four_robots_move_the_example(peer, gazebo):
    scenario, world = shipped("example.yaml"), peer.folder / "world"
    assert peer.finish(peer.start("world", scenario, "-o", world, "--gazebo", gazebo.release)) == 0
    bridge = f"{get_package_prefix('ros_gz_bridge')}/lib/ros_gz_bridge/parameter_bridge"
    server = Program(peer, "nice", *gazebo.command, "-s", "-r", world / "world.sdf")
    Program(peer, bridge, "--ros-args", "-p", f"config_file:={world}/bridge.yaml")
    peer.start("run", scenario, "--store=none", "--listen=none", "--use-sim-time")
    peer.start("drive", "--scenario", scenario, "--use-sim-time")

    judge = Judge(gazebo, yaml.safe_load(scenario.read_text()))
    watch(peer, judge, server)
    judge.verdict()
    assert len(judge.goal_errors()) >= 12
    assert judge.crossing_pairs() == 6


def test_the_launch_file_on_a_turned_floor_in_a_namespace(peer, gazebo, ros2):
    site = {
        "version": 1,
        "pitch": 1.2,
        "origin": [-20, 7, 2.5],
        "grid": [".....", ".....", "....@", "....."],
        "robots": [{"name": "0001", "at": [0, 0]}, {"name": "agv-7", "at": [4, 0]}],
        "shelves": [
            {"name": "bay::1 <a>", "at": [1, 1], "to": [3, 3]},
            {"name": "棚", "at": [3, 1], "to": [1, 3]},
            {"name": "agv-7", "at": [2, 1]},
        ],
    }
    scenario = peer.folder / "the site's floor.json"
    scenario.write_text(json.dumps(site))
    arguments = {"scenario": scenario, "world_dir": peer.folder / "the site's world", "namespace": "hall"}
    terminal = launch(peer, "gazebo.launch.py", headless="true", gazebo=gazebo.release, **arguments)

    judge = Judge(gazebo, site)
    watch(peer, judge, terminal, "/hall")
    terminal.ctrl_c()
    judge.verdict()
