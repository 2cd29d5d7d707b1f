"""Shelves that are carried to and fro must not creep off their cells. --carries says how often."""

import contextlib
import json
import math
import re

import pytest
from ament_index_python import get_package_prefix
from crest.msg import Move, Notice
from crest.srv import SubmitJob
from geometry_msgs.msg import Point
from harness import LATCHED
from judge import Judge
from programs import GAZEBO_PATIENCE, Program, finished_job

ROWS = {"a": 1, "b": 2}
# How far a shelf may stand off its centre. This and ASKEW are in cells, or in metres where cells are wider than one.
LIMIT = 0.02
# The shelves start beyond that, so that a few carries show whether the lift centres them.
ASKEW = (0.023, 0.006)


def start_world(peer, gazebo, site):
    scenario, folder = peer.folder / "site.json", peer.folder / "world"
    scenario.write_text(json.dumps(site))
    assert peer.finish(peer.start("world", scenario, "-o", folder, "--gazebo", gazebo.release)) == 0
    x, y = (offset * min(site["pitch"], 1) for offset in ASKEW)
    world, shelves = re.subn(
        r'(<model name="shelf_\w+">\s*<pose>)(\S+) (\S+)',
        lambda found: f"{found[1]}{float(found[2]) + x} {float(found[3]) + y}",
        (folder / "world.sdf").read_text(),
    )
    assert shelves == len(ROWS)
    (folder / "world.sdf").write_text(world)
    bridge = f"{get_package_prefix('ros_gz_bridge')}/lib/ros_gz_bridge/parameter_bridge"
    Program(peer, bridge, "--ros-args", "-p", f"config_file:={folder}/bridge.yaml")
    settings = ["--ros-args", "--params-file", folder / "world_params.yaml"]
    peer.start("run", scenario, "--listen=none", *settings)
    peer.start("drive", "--scenario", scenario, *settings)
    return Program(peer, "nice", *gazebo.command, "-s", "-r", folder / "world.sdf")


def carry(peer, judge, column):
    """Sends both shelves to a column, and returns how far each then stands from its cell's centre, in metres."""
    x, pitch = (column + 0.5) * judge.pitch, judge.pitch
    moves = [Move(shelf=name, to=Point(x=x, y=(3.5 - row) * pitch)) for name, row in ROWS.items()]
    answer = peer.call(SubmitJob, "/crest/submit_job", moves=moves)
    assert answer.job.id, answer.outcome
    finished_job(peer, answer.job.id, patience=GAZEBO_PATIENCE)
    seen = len(judge.frames)
    peer.until(lambda: len(judge.frames) > seen + 1, "a look at the shelves")
    return [judge.frames[-1][1][name].distance([column, row]) * pitch for name, row in ROWS.items()]


@pytest.mark.parametrize("pitch", [0.5, 1, 3])
def test_shelves_stay_on_their_cells(peer, gazebo, pitch, request):
    site = {
        "version": 1,
        "pitch": pitch,
        "grid": ["...."] * 4,
        "robots": [{"name": "r1", "at": [0, 0]}, {"name": "r2", "at": [0, 3]}],
        "shelves": [{"name": name, "at": [1, row]} for name, row in ROWS.items()],
    }
    server = start_world(peer, gazebo, site)
    notices, errors = peer.collect(Notice, "/crest/notices", LATCHED), []
    with contextlib.closing(Judge(gazebo, site)) as judge:
        judge.await_start(peer, server)
        for number in range(request.config.getoption("carries")):
            errors += carry(peer, judge, 2 - number % 2)
            twists = " and ".join(f"{math.degrees(pose.yaw):.2f}" for pose in judge.frames[-1][1].values())
            print(f"carry {number + 1}: {1000 * errors[-2]:.1f} and {1000 * errors[-1]:.1f} mm, {twists} degrees")
            assert max(errors) < LIMIT * min(pitch, 1)
    print(
        f"{len(errors) // len(ROWS)} carries of each shelf at a pitch of {pitch} m in {judge.seconds} simulated s; "
        f"off centre: worst {1000 * max(errors):.1f} mm, mean {1000 * sum(errors) / len(errors):.1f} mm; "
        f"twist {judge.twist():.1f} degrees; least gap between shelves {1000 * judge.shelf_gap():.0f} mm"
    )
    assert judge.shelf_gap() > 0 and judge.unit_gap() > 0
    assert [notice.message for notice in notices if notice.kind == "contact_possible"] == []
    assert "[Err]" not in server.output()
