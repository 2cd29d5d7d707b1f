"""Judges a run by the poses that Gazebo itself reports. It takes nothing from crest but the scenario."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from gazebo_pipe import GazeboPipe, Message
from harness import Peer
from installed import Gazebo
from programs import GAZEBO_PATIENCE, Program

# The world's dimensions, in cells.
SHELF_SIDE = 0.88
UNIT_DIAMETER = 0.66
LOOKS_A_SECOND = 10


@dataclass
class Pose:
    """In cells and radians, along the floor's own columns and rows."""

    column: float
    row: float
    yaw: float

    def distance(self, cell: list[float]) -> float:
        return math.dist((self.column, self.row), cell)

    def half_width(self) -> float:
        """Of the smallest square, aligned with the floor, that holds a shelf at this pose."""
        return SHELF_SIDE / 2 * (abs(math.cos(self.yaw)) + abs(math.sin(self.yaw)))


class Judge:
    """Its figures are in metres and degrees. Read them after close."""

    def __init__(self, gazebo: Gazebo, scenario: dict[str, Any]) -> None:
        self.scenario, self.pitch = scenario, scenario.get("pitch", 1)
        self.frames: list[tuple[dict[str, Pose], dict[str, Pose]]] = []
        self.seconds = 0
        self.pipe = GazeboPipe(gazebo.pipe)
        self.pipe.subscribe("/world/warehouse/dynamic_pose/info", gazebo.message("Pose_V"), self.look, LOOKS_A_SECOND)

    def close(self) -> None:
        self.pipe.close()

    def await_start(self, peer: Peer, server: Program) -> None:
        """The server exits with 0 on a bad world, and runs on without a plugin that it cannot load."""
        peer.until(lambda: self.seconds > 1 or "[Err]" in server.output(), "Gazebo to run", GAZEBO_PATIENCE)
        assert "[Err]" not in server.output()

    def look(self, message: Message) -> None:
        models: dict[str, dict[str, Pose]] = defaultdict(dict)
        for pose in message["pose"]:
            kind, _, name = pose["name"].partition("_")
            if kind in ("unit", "shelf"):
                models[kind][unquote(name)] = self.on_floor(pose)
        self.seconds = int(message["header"]["stamp"].get("sec", 0))
        self.frames.append((models["unit"], models["shelf"]))

    def on_floor(self, pose: Message) -> Pose:
        corner_x, corner_y, turn = self.scenario.get("origin", (0, 0, 0))
        position = complex(pose["position"].get("x", 0) - corner_x, pose["position"].get("y", 0) - corner_y)
        position /= complex(math.cos(turn), math.sin(turn)) * self.pitch
        yaw = 2 * math.atan2(pose["orientation"].get("z", 0), pose["orientation"].get("w", 0))
        row = len(self.scenario["grid"]) - 0.5 - position.imag
        return Pose(position.real - 0.5, row, math.remainder(yaw - turn, math.tau))

    def goal_errors(self) -> list[float]:
        shelves = self.frames[-1][1]
        return [shelves[s["name"]].distance(s["to"]) * self.pitch for s in self.scenario["shelves"] if "to" in s]

    def disturbance(self) -> float:
        """The farthest that a shelf with no goal ever was from its cell."""
        resting = [shelf for shelf in self.scenario["shelves"] if "to" not in shelf]
        return self.pitch * max(shelves[s["name"]].distance(s["at"]) for _, shelves in self.frames for s in resting)

    def twist(self) -> float:
        return math.degrees(max(abs(pose.yaw) for _, shelves in self.frames for pose in shelves.values()))

    def shelf_gap(self) -> float:
        return self.pitch * min(
            max(abs(a.column - b.column), abs(a.row - b.row)) - a.half_width() - b.half_width()
            for _, shelves in self.frames
            for a, b in itertools.combinations(shelves.values(), 2)
        )

    def unit_gap(self) -> float:
        pairs = (pair for units, _ in self.frames for pair in itertools.combinations(units.values(), 2))
        return self.pitch * (min(a.distance([b.column, b.row]) for a, b in pairs) - UNIT_DIAMETER)

    def crossing_pairs(self) -> int:
        """How many pairs of robots have driven through a common cell."""
        visited = defaultdict(set)
        for units, _ in self.frames:
            for name, pose in units.items():
                visited[name].add((round(pose.column), round(pose.row)))
        return sum(1 for a, b in itertools.combinations(visited.values(), 2) if a & b)

    def verdict(self) -> None:
        errors = self.goal_errors()
        print(
            f"{len(errors)} shelves moved in {self.seconds} simulated s, seen {len(self.frames)} times; "
            f"from the goal: worst {1000 * max(errors):.1f} mm, mean {1000 * sum(errors) / len(errors):.1f} mm; "
            f"other shelves moved {1000 * self.disturbance():.2f} mm; twist {self.twist():.1f} degrees; "
            f"least gap: shelves {1000 * self.shelf_gap():.0f} mm, robots {1000 * self.unit_gap():.0f} mm; "
            f"{self.crossing_pairs()} pairs of routes cross"
        )
        assert max(errors) < 0.05
        assert self.disturbance() < 0.01
        assert self.shelf_gap() > 0
        assert self.unit_gap() > 0
