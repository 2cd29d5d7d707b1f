"""Robots rearrange shelves on a real Gazebo server, driven over ROS 2."""

import contextlib
import json
import re
import shutil
from pathlib import Path

import pytest
import yaml
from crest.msg import Notice
from crest.srv import GetFleet
from harness import LATCHED
from judge import SHELF_SIDE, Judge
from programs import (
    GAZEBO_PATIENCE,
    ShellJob,
    finished_job,
    launch,
    parameters,
    shipped,
)

MANUAL = Path(__file__).parents[3] / "docs" / "integrator" / "gazebo.md"


def finish(peer, judge, server, namespace=""):
    """Waits for the scenario's job, and then for the shelves to settle."""
    notices = peer.collect(Notice, f"{namespace}/crest/notices", LATCHED)
    finished_job(peer, 1, namespace, GAZEBO_PATIENCE)
    done = judge.seconds
    peer.until(lambda: judge.seconds > done + 1, "the shelves to settle")
    assert "[Err]" not in server.output()
    assert [notice.message for notice in notices if notice.kind == "contact_possible"] == []


def recipe(gazebo):
    """The manual's commands, for the Gazebo that is installed and without its window."""
    text = re.search(r"## By hand.*?```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    text = text.replace("gz sim", " ".join([*gazebo.command, "-s"]))
    text = text.replace("-o site", f"-o site --gazebo {gazebo.release}")
    return text.splitlines()


def test_the_recipe_by_hand_moves_the_example_through_a_restart(peer, gazebo, ros2, monkeypatch):
    monkeypatch.chdir(peer.folder)
    shutil.copy(shipped("example.yaml"), "site.yaml")
    world, *commands = recipe(gazebo)
    assert peer.finish(ShellJob(peer, world)) == 0
    server, _bridge, _drive, fleet = (ShellJob(peer, command) for command in commands)

    def carrying():
        return sum(robot.state == "carrying" for robot in peer.call(GetFleet, "/crest/get_fleet").robots)

    with contextlib.closing(Judge(gazebo, yaml.safe_load(Path("site.yaml").read_text()))) as judge:
        judge.await_start(peer, server)
        peer.until(lambda: judge.seconds > 20 and carrying() > 1, "shelves to be aloft", GAZEBO_PATIENCE)
        fleet.kill()
        ShellJob(peer, commands[-1])
        finish(peer, judge, server)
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

    with contextlib.closing(Judge(gazebo, site)) as judge:
        judge.await_start(peer, terminal)
        finish(peer, judge, terminal, "/hall")
    for node in ("/hall/crest", "/hall/crest_drive"):
        assert parameters(peer, node)["shelf_size"] == pytest.approx(SHELF_SIDE * 1.2)
    terminal.ctrl_c()
    judge.verdict()
