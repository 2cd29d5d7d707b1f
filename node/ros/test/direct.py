"""A robot that speaks the protocol of docs/integrator/robots.md itself, with no drive node."""

import math
import random
from typing import Any

from crest.msg import LiftStatus, Trajectory, Waypoint
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from world import World, odometry

# What the fleet node should expect of these robots.
LIMITS = ["--speed=4", "--acceleration=20", "--turn-rate=30", "--turn-acceleration=300", "--lift-time=200ms"]
HEARTBEAT = 0.2


class DirectRobot:
    """It stops at once, and draws a new speed, and sometimes a halt, at every waypoint."""

    def __init__(self, world: World, name: str, namespace: str = "") -> None:
        self.world, self.body, self.random = world, world.robots[name], random.Random(name)
        node, namespace = world.peer.node, namespace or name
        self.odom = node.create_publisher(Odometry, f"{namespace}/odom", qos_profile_sensor_data)
        self.reports = node.create_publisher(LiftStatus, f"{namespace}/lift_status", 10)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(Trajectory, f"{namespace}/trajectory", self.receive, latched)
        self.status = LiftStatus(lift=LiftStatus.DOWN)
        self.trajectory: Any = None
        self.doing: Any = None
        self.speed = self.wait = self.quiet = 0.0
        world.machines.append(self)

    def receive(self, trajectory: Any) -> None:
        status = self.status
        if (trajectory.epoch, trajectory.revision) < (status.epoch, status.revision):
            return
        assert trajectory.header.frame_id == "map"
        if trajectory.epoch != status.epoch:
            status.reached, status.failure, self.doing = trajectory.first, LiftStatus.NO_FAILURE, None
        started = status.reached + (self.doing is not None)
        assert trajectory.first <= status.reached, "a waypoint was confirmed before it was reached"
        assert started <= trajectory.cleared, "a clearance was taken back without a confirmed stop"
        status.epoch, status.revision, self.trajectory = trajectory.epoch, trajectory.revision, trajectory
        status.held = status.held and trajectory.hold
        self.quiet = HEARTBEAT

    def step(self, dt: float) -> None:
        before = self.status.reached, self.status.lift, self.status.held
        if self.doing is None and self.trajectory is not None:
            self.choose()
        if self.doing is not None:
            self.work(dt)
        self.quiet += dt
        due = self.quiet >= HEARTBEAT or before != (self.status.reached, self.status.lift, self.status.held)
        if due or self.doing is not None:
            self.odom.publish(odometry(self.world.stamp(), "map", self.body.x, self.body.y, self.body.yaw))
        if due:
            self.quiet = 0
            self.reports.publish(self.status)

    def choose(self) -> None:
        trajectory, status = self.trajectory, self.status
        here = trajectory.waypoints[status.reached - trajectory.first]
        status.fault = "it is off its route" if math.hypot(here.x - self.body.x, here.y - self.body.y) > 0.3 else ""
        status.held = trajectory.hold and not status.fault
        if status.fault or status.held or status.reached == trajectory.cleared:
            return
        self.doing = trajectory.waypoints[status.reached + 1 - trajectory.first]
        self.speed = self.random.uniform(1.5, 6)
        self.wait = self.random.choice([0] * 15 + [0.6])
        if self.doing.action != Waypoint.MOVE:
            self.wait = self.random.uniform(0.1, 0.4)
            status.lift = LiftStatus.RAISING if self.doing.action == Waypoint.LIFT else LiftStatus.LOWERING

    def work(self, dt: float) -> None:
        body, goal = self.body, self.doing
        self.wait -= dt
        if self.wait > 0:
            return
        if goal.action == Waypoint.LIFT:
            self.world.lift(body)
            assert body.load and body.load.name == goal.shelf, f"{body} was sent to lift {goal.shelf}"
            self.status.lift = LiftStatus.UP
        elif goal.action == Waypoint.PLACE:
            body.load, self.status.lift = None, LiftStatus.DOWN
        else:
            body.yaw = math.atan2(goal.y - body.y, goal.x - body.x)
            if math.hypot(goal.x - body.x, goal.y - body.y) > self.speed * dt:
                body.x += self.speed * dt * math.cos(body.yaw)
                body.y += self.speed * dt * math.sin(body.yaw)
                return
            body.x, body.y = goal.x, goal.y
            self.world.check_contact()
        self.status.reached += 1
        self.doing = None
