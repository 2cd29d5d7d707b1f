"""crest run and crest drive, on bases that lag, stall and lose their link. aisle.py runs the same over many seeds."""

import dataclasses
from pathlib import Path

import pytest
import yaml
from aisle import Aisle, start
from base import CONTACT, ORDINARY
from crest.msg import LiftStatus
from harness import LATCHED
from std_msgs.msg import Bool
from world import Body, gap

EXAMPLE = Path(__file__).parents[3] / "config/ros2_control"
# In simulated seconds: twice what a follower with no reserve takes. Single runs differ by a quarter; aisle.py gives the mean.
LONGEST_JOB = 63


@pytest.mark.parametrize(("case", "seed"), [("late", 1), ("gap", 0), ("kill", 1)])
def test_default_settings_finish_the_job_with_no_contact(peer, case, seed):
    aisle = start(peer, case, seed)
    assert aisle.finish()
    assert aisle.trigger is None, "no loaded robot braked in front of a shelf"
    assert case != "late" or aisle.seconds() < LONGEST_JOB
    assert "raise lift_time" in peer.processes[0].output() + aisle.drive.output()


def test_a_camera_puts_the_shelf_and_not_the_robot_on_the_centre(peer):
    aisle = Aisle(peer, 0, flaws=dataclasses.replace(ORDINARY, jump=0), camera=True)
    aisle.world.shelves["straight"].x, aisle.world.shelves["straight"].y = 1.47, 3.5
    assert aisle.finish()
    assert aisle.misplacement() < 0.018


def test_a_safety_stop_is_neither_a_stall_nor_a_failed_lift(peer):
    """Each stop lasts longer than stall_timeout, and than the 7 s in which a lift fails."""
    settings = peer.folder / "settings.yaml"
    settings.write_text("stall_timeout: 12s\nmin_speed: 0.085")
    aisle = Aisle(peer, 0, "--config", settings, flaws=dataclasses.replace(ORDINARY, jump=0))
    scanners = {b: peer.node.create_publisher(Bool, f"/{b.body.name}/safety_stop", LATCHED) for b in aisle.bases}
    statuses = [peer.collect(LiftStatus, f"/{name}/lift_status") for name in aisle.world.robots]
    stopped = []

    def hold(base, held=True):
        base.held = held
        scanners[base].publish(Bool(data=held))
        stopped.append(base)

    for moment in (lambda base: 0.01 < base.height < CONTACT, lambda base: base.body.load and base.linear > 0.5):
        aisle.trigger = moment, hold
        peer.until(lambda: aisle.trigger is None, "the moment to stop")
        release = aisle.world.now + 15
        peer.until(lambda release=release: aisle.world.now > release, "the stop to pass")
        hold(stopped[-1], False)
    assert aisle.finish()
    heard = [status for robot in statuses for status in robot if status.epoch]
    assert {status.fault.partition(":")[0] for status in heard} - {"inspect"} == {"", "safety stop"}
    assert {status.failure for status in heard} == {LiftStatus.NO_FAILURE}
    # A noisy pose now and then makes a close call look like a contact, which has nothing to do with the stops.
    # A stop that ends late holds its job up for long enough to be told.
    expected = ("may have made contact", "holds it, and it reports a safety stop")
    assert [alarm for alarm in aisle.alarms() if not any(words in alarm for words in expected)] == []


def test_the_ros2_control_example_drives_bases_whose_joint_states_lag(peer):
    """The bases take their topics and their watchdog from the controllers' file, as the controllers would."""
    sections = yaml.safe_load((EXAMPLE / "controllers.yaml").read_text())
    controllers = {name.removeprefix("/**/"): section["ros__parameters"] for name, section in sections.items()}
    by_joint = {c["joints"][0]: f"{{robot}}/{name}/commands" for name, c in controllers.items() if "joints" in c}
    topics = {key: "{robot}/diff_drive_controller/" + key for key in ("odom", "cmd_vel")}
    topics |= {"lift": by_joint["lift"], "turntable_vel": by_joint["turntable"]}
    watchdog = controllers["diff_drive_controller"]["cmd_vel_timeout"]
    assert yaml.safe_load((EXAMPLE / "crest.yaml").read_text())["cmd_timeout"] == f"{1000 * watchdog:.0f}ms"

    flaws = dataclasses.replace(ORDINARY, watchdog=watchdog, joint_lag=8)
    aisle = Aisle(peer, 0, "--config", EXAMPLE / "crest.yaml", flaws=flaws, stamped=True, arrays=True, topics=topics)
    assert aisle.finish()
    assert "turntable" not in aisle.drive.output()


def test_a_twisted_corner_counts_as_contact():
    neighbour = Body("", 1, 0)
    assert gap(Body("", 0.05, 0), 0.9, neighbour, 0.9) == pytest.approx(0.05)
    assert gap(Body("", 0.05, 0, 0.11), 0.9, neighbour, 0.9) > 0 > gap(Body("", 0.05, 0, 0.13), 0.9, neighbour, 0.9)
