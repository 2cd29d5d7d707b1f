"""crest commission, with a flawed base on a stretch."""

import dataclasses
import math
import re
import signal

import pytest
from aisle import PACE, Aisle
from base import ORDINARY, Base
from harness import LATCHED
from std_msgs.msg import Bool
from world import World

# Each flaw, and where the report gives it, and in what unit.
FIGURES = {
    "delay": (r"delay +(\d+) ms", 1e-3),
    "watchdog": (r"watchdog +(\d+) ms", 1e-3),
    "acceleration": (r"braking +([\d.]+) m/s²", 1),
    "min_speed": (r"  deadband +([\d.]+) m/s", 1),
    "min_turn_rate": (r"turn deadband +([\d.]+) rad/s", 1),
    "wheel_mismatch": (r"wheels +([\d.]+)% unequal, the right", 0.01),
    "noise": (r"pose noise +([\d.]+) mm", 1e-3),
    "jump": (r"pose jumps +(\d+) mm", 1e-3),
    "lift_time": (r"lift +([\d.]+) s", 1),
}


def stretch(peer, **options):
    """Walls stand 10 cm beyond what the prompt asks for."""
    scenario = {"version": 1, "grid": ["......"] * 3, "robots": [{"name": "a", "at": [1, 1]}], "shelves": []}
    return Base(World(peer, scenario, sim_time=True, pace=PACE), "a", "a", **options)


def commission(peer, *flags):
    process = peer.start("commission", "a", "--use-sim-time", *flags)
    process.should_run = False
    return process


def test_it_finds_each_flaw_and_its_settings_finish_a_job(peer):
    base, settings = stretch(peer, flaws=ORDINARY), peer.folder / "a.yaml"
    process = commission(peer, "--yes", "-o", settings)
    assert peer.until(lambda: process.child.poll() is not None, "the trials", 900) and process.child.returncode == 0
    for flaw, (pattern, unit) in FIGURES.items():
        found = float(re.search(pattern, settings.read_text())[1]) * unit
        assert found == pytest.approx(getattr(ORDINARY, flaw), rel=0.2), flaw
    assert base.height == 0 and not base.moving()

    base.world.end()
    aisle = Aisle(peer, 0, "--config", settings)
    assert aisle.finish()
    # A jump of the pose now and then makes a close call look like a contact. No setting prevents that.
    warnings = [line for line in aisle.drive.output().splitlines() if "[WARN]" in line and "robot=" in line]
    assert [line for line in warnings if "inspect:" not in line] == []


@pytest.mark.parametrize("cause", ["interrupted", "safety stop"])
def test_it_stops_a_base_that_has_no_watchdog(peer, cause):
    base = stretch(peer, flaws=dataclasses.replace(ORDINARY, watchdog=math.inf))
    scanner = peer.node.create_publisher(Bool, "/a/safety_stop", LATCHED)
    process = commission(peer, "--yes")
    peer.until(lambda: base.angular, "the first turn")
    if cause == "safety stop":
        scanner.publish(Bool(data=True))
    assert peer.finish(process, signal.SIGINT if cause == "interrupted" else None) == 1
    peer.until(lambda: not base.moving(), "the base to stand")
    assert re.search(f"FAIL +run .*{cause}", process.output()) and "cmd_timeout" not in process.output()


@pytest.mark.parametrize(
    ("rival", "options", "flags", "message"),
    [
        (None, {}, [], "not confirmed"),
        (None, {"stamped": True}, ["--yes"], "Set cmd_vel_stamped"),
        ("run", {}, ["--yes"], 'a fleet node commands robot "a"'),
    ],
)
def test_it_refuses_without_a_single_command(peer, rival, options, flags, message):
    base = stretch(peer, **options)
    if rival:
        peer.start(rival, base.world.path, "--listen=none", "--store=none")
        peer.until(lambda: peer.node.count_publishers("/a/trajectory"), "the fleet node")
    process = commission(peer, *flags)
    assert peer.finish(process) == 1
    assert message in process.output() and base.commands == 0


def test_it_leaves_a_robot_to_its_drive_node(peer):
    base = stretch(peer)
    peer.start("drive", "a", "--use-sim-time")
    peer.until(lambda: base.commands, "the drive node")
    process = commission(peer, "--yes")
    assert peer.finish(process) == 1
    assert 'a drive node commands robot "a"' in process.output() and base.body.x == 1.5
