"""A drive unit in Gazebo runs its battery down on a job, and is told to start and to stop charging."""

import contextlib
import json

from crest.msg import Notice
from harness import LATCHED
from judge import Judge
from programs import GAZEBO_PATIENCE, finished_job, launch
from sensor_msgs.msg import BatteryState

SITE = {
    "version": 1,
    "grid": ["....", "....", "...."],
    "robots": [{"name": "agv-7", "at": [0, 0]}],
    "shelves": [
        {"name": "a", "at": [1, 1], "to": [3, 1]},
        {"name": "b", "at": [2, 2], "to": [0, 2]},
        {"name": "still", "at": [3, 2]},
    ],
    "chargers": [{"name": "C1", "at": [3, 0]}],
}


def test_a_unit_works_and_charges(peer, gazebo, ros2):
    scenario = peer.folder / "site.json"
    scenario.write_text(json.dumps(SITE))
    notices = peer.collect(Notice, "/crest/notices", LATCHED)
    states = peer.collect(BatteryState, "/agv_7/battery_state")
    arguments = {"scenario": scenario, "world_dir": peer.folder / "world", "battery_life": "90s", "charge_time": "10s"}
    terminal = launch(peer, "gazebo.launch.py", headless="true", gazebo=gazebo.release, **arguments)

    def kinds():
        return [notice.kind for notice in notices if notice.kind.startswith("charge")]

    with contextlib.closing(Judge(gazebo, SITE)) as judge:
        judge.await_start(peer, terminal)
        peer.until(lambda: "charge_started" in kinds(), "a charge", GAZEBO_PATIENCE)
        low = states[-1].charge
        peer.until(lambda: "charge_ended" in kinds(), "its end", GAZEBO_PATIENCE)
        assert states[-1].charge > low + 0.05
        peer.until(lambda: states[-1].power_supply_status != BatteryState.POWER_SUPPLY_STATUS_CHARGING, "the stop")
        finished_job(peer, 1, "", GAZEBO_PATIENCE)
        done = judge.seconds
        peer.until(lambda: judge.seconds > done + 1, "the shelves to settle")
    assert "[Err]" not in terminal.output() and not {"charge_failed", "charge_not_stopped"} & set(kinds())
    terminal.ctrl_c()
    assert max(judge.goal_errors()) < 0.05 and judge.disturbance() < 0.01
