"""Where robots and shelves truly are, and whether any of them touch. Cells are 1 m wide."""

import itertools
import json
import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from harness import Peer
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


class Machine(Protocol):
    def step(self, dt: float) -> None: ...

    def awaits_command(self) -> bool: ...


def odometry(stamp: Any, frame: str, x: float, y: float, yaw: float) -> Any:
    message = Odometry(child_frame_id="base_link")
    message.header.stamp, message.header.frame_id = stamp, frame
    pose = message.pose.pose
    pose.position.x, pose.position.y = float(x), float(y)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message


class World:
    """With sim_time it publishes /clock, and holds it while a moving base waits for a command."""

    def __init__(self, peer: Peer, scenario: dict[str, Any], sim_time: bool = False) -> None:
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
        self.now = 1000.0
        self.stepped = time.monotonic()
        self.clock = peer.node.create_publisher(Clock, "/clock", 1) if sim_time else None
        peer.node.create_timer(PERIOD, self.step)

    def centre(self, cell: list[int]) -> tuple[float, float]:
        return cell[0] + 0.5, self.rows - cell[1] - 0.5

    def stamp(self) -> Any:
        return Time(seconds=self.now).to_msg() if self.clock else self.peer.node.get_clock().now().to_msg()

    def step(self) -> None:
        elapsed, self.stepped = time.monotonic() - self.stepped, time.monotonic()
        dt = PERIOD if self.clock else min(elapsed, 3 * PERIOD)
        if self.clock and any(machine.awaits_command() for machine in self.machines):
            dt = 0
        self.now += dt
        if self.clock:
            self.clock.publish(Clock(clock=self.stamp()))
        for machine in self.machines:
            machine.step(dt)
        self.check_contact()

    def check_contact(self) -> None:
        for a, b in itertools.combinations(self.robots.values(), 2):
            assert math.hypot(a.x - b.x, a.y - b.y) >= ROBOT_WIDTH, f"robots touch: {a}, {b}"
        for robot in self.robots.values():
            for dx, dy in itertools.product((-ROBOT_WIDTH / 2, ROBOT_WIDTH / 2), repeat=2):
                cell = math.floor(robot.x + dx), math.floor(self.rows - robot.y + dy)
                assert cell in self.open, f"a robot touches a wall: {robot}"
            if robot.load:
                robot.load.x, robot.load.y = robot.x, robot.y
        for load in (robot.load for robot in self.robots.values() if robot.load):
            for other in self.shelves.values():
                gap = max(abs(load.x - other.x), abs(load.y - other.y))
                assert other is load or gap >= SHELF_WIDTH, f"shelves touch: {load}, {other}"

    def above(self, robot: Body) -> Body | None:
        return next((s for s in self.shelves.values() if math.hypot(s.x - robot.x, s.y - robot.y) < REACH), None)

    def lift(self, robot: Body) -> None:
        robot.load = self.above(robot)
        self.lifts += robot.load is not None

    def delivered(self) -> bool:
        placed = all(math.dist((s.x, s.y), self.centre(self.goals[s.name])) < REACH for s in self.shelves.values())
        return placed and not any(robot.load for robot in self.robots.values())
