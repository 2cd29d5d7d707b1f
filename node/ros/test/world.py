"""Where robots and shelves truly are, and whether any of them touch. Cells are 1 m wide."""

import itertools
import json
import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from harness import Peer
from lockstep import settle
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

ROBOT_WIDTH = 0.8
SHELF_WIDTH = 0.9
# How far from its centre a shelf can be picked up, and how far from its goal it counts as delivered.
REACH = 0.1
PERIOD = 0.02


def crossing(*names: str) -> dict[str, Any]:
    """Three robots, with shelves whose routes cross, two that swap, and one that stays."""
    moves = [([1, 1], [5, 3]), ([5, 1], [1, 3]), ([2, 2], [4, 2]), ([4, 2], [2, 2])]
    return {
        "version": 1,
        "grid": [".......", ".......", "...@...", ".......", "......."],
        "robots": [{"name": name, "at": at} for name, at in zip(names, [[0, 0], [6, 0], [0, 4]], strict=False)],
        "shelves": [{"name": f"s{i}", "at": at, "to": to} for i, (at, to) in enumerate(moves)]
        + [{"name": "still", "at": [6, 3]}],
    }


@dataclass
class Body:
    name: str
    x: float
    y: float
    yaw: float = 0.0
    load: "Body | None" = None
    # The heading of a robot's turntable, and the pose of its load on that.
    deck: float = 0.0
    grip: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def seen_from(self, origin: "Body") -> tuple[float, float, float]:
        dx, dy, sin, cos = self.x - origin.x, self.y - origin.y, math.sin(origin.yaw), math.cos(origin.yaw)
        return dx * cos + dy * sin, dy * cos - dx * sin, self.yaw - origin.yaw

    def carry(self) -> None:
        """A lift does not centre its shelf, nor straighten it."""
        if self.load:
            (x, y, yaw), sin, cos = self.grip, math.sin(self.deck), math.cos(self.deck)
            self.load.x, self.load.y = self.x + x * cos - y * sin, self.y + x * sin + y * cos
            self.load.yaw = self.deck + yaw


def gap(a: Body, a_side: float, b: Body, b_side: float) -> float:
    """How far apart two squares are, across the edge that parts them best. Below 0 they overlap."""
    spread = abs(math.cos(a.yaw - b.yaw)) + abs(math.sin(a.yaw - b.yaw))
    return max(
        max(map(abs, other.seen_from(one)[:2])) - (side + other_side * spread) / 2
        for one, side, other, other_side in ((a, a_side, b, b_side), (b, b_side, a, a_side))
    )


class Machine(Protocol):
    def step(self, dt: float) -> None: ...


def odometry(stamp: Any, frame: str, x: float, y: float, yaw: float) -> Any:
    message = Odometry(child_frame_id="base_link")
    message.header.stamp, message.header.frame_id = stamp, frame
    pose = message.pose.pose
    pose.position.x, pose.position.y = float(x), float(y)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


class World:
    """With sim_time it publishes /clock, at up to pace times real time, and only while the crest processes are idle."""

    def __init__(self, peer: Peer, scenario: dict[str, Any], sim_time: bool = False, pace: float = 1) -> None:
        self.peer = peer
        self.path: Path = peer.folder / "scenario.json"
        self.path.write_text(json.dumps(scenario))
        grid = scenario["grid"]
        self.rows = len(grid)
        self.open = {(x, y) for y, row in enumerate(grid) for x, symbol in enumerate(row) if symbol == "."}
        self.robots = {r["name"]: Body(r["name"], *self.centre(r["at"])) for r in scenario["robots"]}
        self.shelves = {s["name"]: Body(s["name"], *self.centre(s["at"])) for s in scenario["shelves"]}
        self.goals = {s["name"]: s.get("to", s["at"]) for s in scenario["shelves"]}
        self.machines: list[Machine] = []
        self.lifts = 0
        # A contact fails the test, unless it is set to be only counted. closest is the least gap around a load.
        self.counts_contacts = False
        self.contacts: set[frozenset[str]] = set()
        self.closest = math.inf
        self.now = 1000.0
        self.settled = self.answered = False
        self.stepped = time.monotonic()
        self.clock = peer.node.create_publisher(Clock, "/clock", 1) if sim_time else None
        if sim_time:
            self.timer = peer.node.create_timer(PERIOD / pace / 2, self.keep_step)
        else:
            self.timer = peer.node.create_timer(PERIOD, self.keep_time)

    def end(self) -> None:
        """Makes way for another world."""
        self.timer.cancel()

    def centre(self, cell: list[int]) -> tuple[float, float]:
        return cell[0] + 0.5, self.rows - cell[1] - 0.5

    def stamp(self) -> Any:
        return Time(nanoseconds=round(self.now * 1000) * 10**6).to_msg() if self.clock else self.peer.node.get_clock().now().to_msg()

    def keep_time(self) -> None:
        elapsed, self.stepped = time.monotonic() - self.stepped, time.monotonic()
        self.step(min(elapsed, 3 * PERIOD))

    def keep_step(self) -> None:
        """Every other call does nothing, so that the executor hands out the answers to one step before the next."""
        if self.settled and not self.answered:
            self.answered = True
            return
        if self.settled:
            self.step(PERIOD)
        self.settled, self.answered = settle(p.child.pid for p in self.peer.processes), False

    def step(self, dt: float) -> None:
        self.now += dt
        if self.clock:
            self.clock.publish(Clock(clock=self.stamp()))
        for machine in self.machines:
            machine.step(dt)
        self.check_contact()

    def check_contact(self) -> None:
        robots = self.robots.values()
        for robot in robots:
            robot.carry()
        for a, b in itertools.combinations(robots, 2):
            self.keep_apart("robots touch", a, b, math.hypot(a.x - b.x, a.y - b.y) - ROBOT_WIDTH)
        for robot in robots:
            column, row = math.floor(robot.x), math.floor(self.rows - robot.y)
            around = itertools.product(range(column - 1, column + 2), range(row - 1, row + 2))
            walls = [Body("a wall", *self.centre(list(cell))) for cell in around if cell not in self.open]
            for wall in walls:
                reach = math.hypot(max(abs(robot.x - wall.x) - 0.5, 0), max(abs(robot.y - wall.y) - 0.5, 0))
                self.keep_apart("a robot touches a wall", robot, wall, reach - ROBOT_WIDTH / 2)
            if load := robot.load:
                near = [s for s in self.shelves.values() if s is not load and math.hypot(s.x - load.x, s.y - load.y) < 1.5]
                for other, side in [(wall, 1.0) for wall in walls] + [(shelf, SHELF_WIDTH) for shelf in near]:
                    distance = gap(load, SHELF_WIDTH, other, side)
                    self.closest = min(self.closest, distance)
                    self.keep_apart("a shelf touches a wall" if side == 1 else "shelves touch", load, other, distance)

    def keep_apart(self, what: str, a: Body, b: Body, distance: float) -> None:
        if distance < 0:
            assert self.counts_contacts, f"{what}: {a}, {b}"
            self.contacts.add(frozenset((a.name, b.name)))

    def above(self, robot: Body, reach: float = REACH) -> Body | None:
        return next((s for s in self.shelves.values() if math.hypot(s.x - robot.x, s.y - robot.y) < reach), None)

    def lift(self, robot: Body) -> None:
        robot.load = self.above(robot)
        if robot.load:
            self.lifts += 1
            robot.grip = robot.load.seen_from(Body("", robot.x, robot.y, robot.deck))

    def delivered(self) -> bool:
        placed = all(math.dist((s.x, s.y), self.centre(self.goals[s.name])) < REACH for s in self.shelves.values())
        return placed and not any(robot.load for robot in self.robots.values())
