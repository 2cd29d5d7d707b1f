"""A job for flawed bases, among shelves that stand 10 cm apart. Run as a program, it measures them over many seeds:

.ci/ros-test run python3 node/ros/test/aisle.py --seeds 6 plain camera gap kill late
"""

import argparse
import contextlib
import dataclasses
import io
import math
import os
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from base import ORDINARY, Base, Flaws
from crest.msg import Notice
from harness import LATCHED, Peer, require_isolation
from world import World

# Both carries run between two rows of shelves, and end in front of one. That of "bent" turns a corner on the way.
FLOOR = [
    "a.......",
    ".#####..",
    "#s....#.",
    ".###.#..",
    "...#b#..",
    "....#..c",
]
# A job that takes this many simulated seconds is stuck.
LONGEST = 600
PACE = 10


def scenario() -> dict[str, Any]:
    cells = [(symbol, [x, y]) for y, row in enumerate(FLOOR) for x, symbol in enumerate(row)]
    at = dict(cells)
    return {
        "version": 1,
        "grid": ["." * len(row) for row in FLOOR],
        "robots": [{"name": name, "at": at[name]} for name in "ac"],
        "shelves": [{"name": "straight", "at": at["s"], "to": [5, 2]}, {"name": "bent", "at": at["b"], "to": at["s"]}]
        + [{"name": f"x{x}y{y}", "at": [x, y]} for symbol, (x, y) in cells if symbol == "#"],
    }


class Aisle:
    """The seed draws the headings, which way each base curves, and how the shelves stand: within 1 cm and 0.01 rad."""

    def __init__(self, peer: Peer, seed: int, *settings: object, flaws: Flaws = ORDINARY, **options: Any) -> None:
        self.peer, self.world, dice = peer, World(peer, scenario(), sim_time=True, pace=PACE), random.Random(seed)
        for shelf in self.world.shelves.values():
            shelf.x, shelf.y, shelf.yaw = (value + dice.uniform(-0.01, 0.01) for value in (shelf.x, shelf.y, 0))
        self.bases = []
        for name, robot in self.world.robots.items():
            robot.yaw = dice.uniform(-math.pi, math.pi)
            mismatch = dice.choice((-1, 1)) * flaws.wheel_mismatch
            own = dataclasses.replace(flaws, wheel_mismatch=mismatch, stiff_steering=seed % 2 == 1)
            self.bases.append(Base(self.world, name, name, flaws=own, seed=seed, **options))
        self.notices = peer.collect(Notice, "/crest/notices", LATCHED)
        self.settings = ("--use-sim-time", *settings)
        self.drive = peer.start("drive", *self.world.robots, *self.settings)
        self.fleet = peer.start("run", self.world.path, "--listen=none", "--store=none", *self.settings)
        self.began = math.inf
        self.trigger: tuple[Callable[[Base], bool], Callable[[Base], None]] | None = None
        self.restart = math.inf
        self.world.machines.append(self)
        # Discovery goes by the wall clock, so on a busy machine it would take minutes of ours.
        self.world.timer.cancel()
        peer.until(lambda: all(base.connected() for base in self.bases), "the drive node")
        self.world.timer.reset()

    def step(self, dt: float) -> None:
        if self.world.now >= self.restart:
            self.drive, self.restart = self.peer.start("drive", *self.world.robots, *self.settings), math.inf
        for base in self.bases:
            if base.moving():
                self.began = min(self.began, self.world.now)
            if self.trigger and self.trigger[0](base):
                act, self.trigger = self.trigger[1], None
                act(base)

    def when_braking(self, act: Callable[[Base], None], below: float) -> None:
        """Acts once, when the command of a loaded robot that faces a shelf has fallen to a share of its peak."""
        peaks = dict.fromkeys(self.bases, 0.0)

        def braking(base: Base) -> bool:
            peaks[base] = max(peaks[base], base.commanded_speed) if base.body.load and base.linear else 0.0
            ahead = (s.seen_from(base.body) for s in self.world.shelves.values() if s is not base.body.load)
            faces = any(0 < x < 2.5 and abs(y) < 0.3 for x, y, _ in ahead)
            return faces and peaks[base] > 0.5 and base.commanded_speed < below * peaks[base]

        self.trigger = braking, act

    def cut_radio(self, base: Base) -> None:
        base.cut_until = base.now + 1

    def kill_drive(self, _: Base) -> None:
        """The next one starts only when the watchdogs have stopped the bases."""
        self.drive.kill()
        self.restart = self.world.now + 2

    def seconds(self) -> float:
        return self.world.now - self.began

    def finish(self) -> bool:
        """Runs until every shelf is down on its goal, and says whether that came about."""
        self.peer.until(lambda: self.world.delivered() or self.seconds() > LONGEST, "the job to end", 900)
        return self.world.delivered()

    def alarms(self) -> list[str]:
        return [notice.message for notice in self.notices if notice.severity == Notice.ERROR]

    def misplacement(self) -> float:
        """How far the worse of the two carried shelves is from its goal's centre."""
        shelves = [self.world.shelves[name] for name in ("straight", "bent")]
        return max(math.dist((s.x, s.y), self.world.centre(self.world.goals[s.name])) for s in shelves)


def start(peer: Peer, case: str, seed: int, *settings: object) -> Aisle:
    flaws = dataclasses.replace(ORDINARY, delay=0.25) if case == "late" else ORDINARY
    aisle = Aisle(peer, seed, *settings, flaws=flaws, camera=case == "camera")
    if case in ("gap", "kill"):
        aisle.when_braking(aisle.cut_radio if case == "gap" else aisle.kill_drive, below=(0.9, 0.7, 0.5, 0.3)[seed % 4])
    return aisle


def measure(case: str, seed: int, settings: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        peer, logs = Peer(Path(folder)), io.StringIO()
        try:
            aisle = start(peer, case, seed, *settings)
            world = aisle.world
            world.counts_contacts = True
            outcome = "done" if aisle.finish() else "STUCK"
        finally:
            with contextlib.redirect_stdout(logs):
                peer.close()
    print(
        f"{case} seed {seed}: {outcome} in {aisle.seconds():.1f} s, {len(world.contacts)} contacts,",
        f"closest {1000 * world.closest:.0f} mm, off centre {1000 * aisle.misplacement():.0f} mm,",
        f"{len(aisle.alarms())} alarms{', NEVER INTERRUPTED' if aisle.trigger else ''}",
        flush=True,
    )
    for line in logs.getvalue().splitlines():
        if line.startswith(("[WARN]", "[ERROR]")):
            print("   ", line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="+", choices=["plain", "camera", "gap", "kill", "late"])
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--config", help="settings for both nodes, in place of the defaults")
    args = parser.parse_args()
    require_isolation()
    for number, (case, seed) in enumerate((case, seed) for case in args.cases for seed in range(args.seeds)):
        os.environ["ROS_DOMAIN_ID"] = str(1 + number % 99)
        measure(case, seed, ["--config", args.config] if args.config else [])


if __name__ == "__main__":
    main()
