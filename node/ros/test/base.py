"""A differential-drive base that knows only the standard messages."""

import math
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64
from world import Body, World, odometry

LIMITS = ["--speed=2", "--acceleration=5", "--turn-rate=4", "--turn-acceleration=20", "--lift-time=300ms"]
LIFT_SPEED = 0.2
# The height at which the lift meets a shelf.
CONTACT = 0.03
# How long it keeps to a velocity, if it has a watchdog.
WATCHDOG = 0.07


class Base:
    """In any frame but map, its odometry starts at zero."""

    def __init__(self, world: World, name: str, namespace: str, frame: str = "map", stamped: bool = False) -> None:
        self.world, self.body, self.frame = world, world.robots[name], frame
        self.origin = Body("", 0, 0) if frame == "map" else Body("", self.body.x, self.body.y, self.body.yaw)
        node = world.peer.node
        self.odom = node.create_publisher(Odometry, f"{namespace}/odom", 10)
        self.joints = node.create_publisher(JointState, f"{namespace}/joint_states", 10)
        node.create_subscription(TwistStamped if stamped else Twist, f"{namespace}/cmd_vel", self.on_velocity, 1)
        node.create_subscription(Float64, f"{namespace}/lift", lambda m: setattr(self, "lift_target", m.data), 1)
        node.create_subscription(Float64, f"{namespace}/turntable_vel", lambda m: setattr(self, "spin", m.data), 1)
        self.linear = self.angular = self.spin = self.turntable = self.height = self.lift_target = 0.0
        self.commanded = self.shelf_yaw = 0.0
        self.has_odometry = self.has_watchdog = True
        world.machines.append(self)

    def on_velocity(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        self.linear, self.angular, self.commanded = twist.linear.x, twist.angular.z, self.world.now

    def moving(self) -> bool:
        return bool(self.linear or self.angular)

    def awaits_command(self) -> bool:
        return self.has_watchdog and self.moving() and self.world.now - self.commanded > WATCHDOG

    def step(self, dt: float) -> None:
        body = self.body
        if not self.awaits_command():
            body.x += self.linear * dt * math.cos(body.yaw + self.angular * dt / 2)
            body.y += self.linear * dt * math.sin(body.yaw + self.angular * dt / 2)
            body.yaw += self.angular * dt
            self.turntable += self.spin * dt
        was_down = self.height < CONTACT
        self.height += max(-LIFT_SPEED * dt, min(LIFT_SPEED * dt, self.lift_target - self.height))
        if self.height < CONTACT:
            body.load = None
        elif was_down:
            self.world.lift(body)
            self.shelf_yaw = body.yaw + self.turntable
        if body.load:
            assert abs(body.yaw + self.turntable - self.shelf_yaw) < 0.35, f"the shelf turns with {body}"
        self.report()

    def report(self) -> None:
        stamp, body, origin = self.world.stamp(), self.body, self.origin
        dx, dy, sin, cos = body.x - origin.x, body.y - origin.y, math.sin(origin.yaw), math.cos(origin.yaw)
        pose = dx * cos + dy * sin, dy * cos - dx * sin, body.yaw - origin.yaw
        if self.has_odometry:
            self.odom.publish(odometry(stamp, self.frame, *pose))
        joints = JointState(name=["wheel", "turntable", "lift"], position=[9.0, self.turntable, self.height])
        joints.header.stamp = stamp
        self.joints.publish(joints)
