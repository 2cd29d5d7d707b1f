"""A differential-drive base that knows only the standard messages, with the flaws of a real one if it is given them."""

import collections
import functools
import math
import random
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray
from world import Body, World, odometry

LIMITS = ["--speed=2", "--acceleration=5", "--turn-rate=4", "--turn-acceleration=20", "--lift-time=300ms"]
STROKE = 0.05
# The height at which the lift meets a shelf.
CONTACT = 0.03
# How far from the lift's centre the upward camera sees a shelf's, and its noise in metres and radians.
VIEW, VIEW_NOISE = 0.2, 0.001
SUBSTEPS = 4


@dataclass(frozen=True)
class Flaws:
    """In metres, radians and seconds. The defaults are a base that does at once what it is told."""

    delay: float = 0.0
    # How long the wheels and the turntable keep to their last command.
    watchdog: float = 0.07
    acceleration: float = math.inf
    turn_acceleration: float = math.inf
    min_speed: float = 0.0
    min_turn_rate: float = 0.0
    # Whether min_turn_rate holds while it drives too.
    stiff_steering: bool = False
    # By what share the right wheel is the larger. They are half a metre apart.
    wheel_mismatch: float = 0.0
    noise: float = 0.0
    # Every 2 to 8 s the reported position steps by this much. It is never further than that from the truth.
    jump: float = 0.0
    lift_time: float = 0.25
    # By how many reports the joint states, truly stamped, trail the odometry.
    joint_lag: int = 0


FLAWLESS = Flaws()
ORDINARY = Flaws(
    delay=0.15,
    watchdog=0.5,
    acceleration=1.0,
    turn_acceleration=4.0,
    min_speed=0.08,
    min_turn_rate=0.1,
    wheel_mismatch=0.02,
    noise=0.005,
    jump=0.02,
    lift_time=4.0,
)


def towards(value: float, target: float, step: float) -> float:
    return max(value - step, min(value + step, target))


class Channel:
    """The commands of one topic, on their way to a motor that keeps to each for hold seconds."""

    def __init__(self, delay: float, hold: float, idle: Any) -> None:
        self.delay, self.hold, self.idle = delay, hold, idle
        self.pending: collections.deque[tuple[float, Any]] = collections.deque()
        self.since, self.held = 0.0, idle

    def at(self, now: float) -> Any:
        while self.pending and self.pending[0][0] + self.delay <= now:
            sent, self.held = self.pending.popleft()
            self.since = sent + self.delay
        return self.held if now - self.since < self.hold else self.idle


class Base:
    """In any frame but map, its odometry starts at zero. It keeps its own time, which no jump of /clock upsets."""

    def __init__(
        self,
        world: World,
        name: str,
        namespace: str,
        frame: str = "map",
        stamped: bool = False,
        *,
        flaws: Flaws = FLAWLESS,
        seed: int = 0,
        camera: bool = False,
        arrays: bool = False,
        topics: dict[str, str] | None = None,
    ) -> None:
        self.world, self.body, self.frame, self.flaws = world, world.robots[name], frame, flaws
        self.dice = random.Random(f"{name} {seed}")
        self.origin = Body("", 0, 0) if frame == "map" else Body("", self.body.x, self.body.y, self.body.yaw)
        self.now = self.linear = self.angular = self.spin = self.turntable = self.height = 0.0
        self.error, self.next_jump = 0j, 0.0
        self.wheels = Channel(flaws.delay, flaws.watchdog, (0.0, 0.0))
        self.table = Channel(flaws.delay, flaws.watchdog, 0.0)
        self.lift = Channel(flaws.delay, math.inf, 0.0)
        self.has_odometry = True
        self.unsent: collections.deque[Any] = collections.deque()
        # While it is held, as by its safety scanner, it obeys nothing. Until cut_until it hears and says nothing.
        self.held, self.cut_until = False, 0.0
        self.commands, self.commanded_speed = 0, 0.0

        def topic(key: str) -> str:
            return (topics or {}).get(key, "{robot}/" + key).format(robot=namespace)

        node = world.peer.node
        self.odom = node.create_publisher(Odometry, topic("odom"), 10)
        self.joints = node.create_publisher(JointState, topic("joint_states"), 10)
        self.camera = node.create_publisher(PoseStamped, topic("shelf_offset"), 10) if camera else None
        velocity = TwistStamped if stamped else Twist
        self.inputs = [node.create_subscription(velocity, topic("cmd_vel"), self.on_velocity, 1)]
        for key, channel in (("lift", self.lift), ("turntable_vel", self.table)):
            kind = Float64MultiArray if arrays else Float64
            self.inputs.append(node.create_subscription(kind, topic(key), functools.partial(self.on_joint, channel), 1))
        world.machines.append(self)

    def connected(self) -> bool:
        heard = self.odom.get_subscription_count() and self.joints.get_subscription_count()
        return heard and all(subscription.get_publisher_count() for subscription in self.inputs)

    def on_velocity(self, message: Any) -> None:
        twist = getattr(message, "twist", message)
        self.commanded_speed = twist.linear.x
        self.hear(self.wheels, (twist.linear.x, twist.angular.z))

    def on_joint(self, channel: Channel, message: Any) -> None:
        [value] = [message.data] if isinstance(message, Float64) else message.data
        self.hear(channel, value)

    def hear(self, channel: Channel, command: Any) -> None:
        self.commands += 1
        if self.now >= self.cut_until:
            channel.pending.append((self.now, command))

    def moving(self) -> bool:
        return bool(self.linear or self.angular)

    def step(self, dt: float) -> None:
        for _ in range(SUBSTEPS):
            self.roll(dt / SUBSTEPS)
        was_down = self.height < CONTACT
        if not self.held:
            self.height = towards(self.height, self.lift.at(self.now), STROKE / self.flaws.lift_time * dt)
        if self.height < CONTACT:
            self.body.load = None
        elif was_down:
            self.world.lift(self.body)
        if self.now >= self.cut_until:
            self.report()

    def roll(self, dt: float) -> None:
        body, flaws, middle = self.body, self.flaws, self.now + dt / 2
        (linear, angular), spin = self.wheels.at(middle), self.table.at(middle)
        if abs(linear) < flaws.min_speed:
            linear = 0.0
        if abs(angular) < flaws.min_turn_rate and (flaws.stiff_steering or not linear):
            angular = 0.0
        if self.held:
            linear = angular = spin = 0.0
        self.linear = towards(self.linear, linear, flaws.acceleration * dt)
        self.angular = towards(self.angular, angular, flaws.turn_acceleration * dt)
        self.spin = towards(self.spin, spin, flaws.turn_acceleration * dt)
        travel = (self.linear + flaws.wheel_mismatch / 8 * self.angular) * dt
        turn = (self.angular + flaws.wheel_mismatch * 2 * self.linear) * dt
        body.x += travel * math.cos(body.yaw + turn / 2)
        body.y += travel * math.sin(body.yaw + turn / 2)
        body.yaw += turn
        self.turntable += self.spin * dt
        body.deck = body.yaw + self.turntable
        self.now += dt

    def believed(self) -> Body:
        """Where its localiser puts it."""
        body, flaws, dice = self.body, self.flaws, self.dice
        while flaws.jump and self.now >= self.next_jump:
            bearing = dice.uniform(0, math.tau)
            error = self.error + 0.999 * flaws.jump * complex(math.cos(bearing), math.sin(bearing))
            if abs(error) <= flaws.jump:
                self.error, self.next_jump = error, self.now + dice.uniform(2, 8)
        true = body.x + self.error.real, body.y + self.error.imag, body.yaw
        return Body("", *(dice.gauss(value, flaws.noise) for value in true))

    def report(self) -> None:
        stamp = self.world.stamp()
        if self.has_odometry:
            self.odom.publish(odometry(stamp, self.frame, *self.believed().seen_from(self.origin)))
        joints = JointState(name=["wheel", "turntable", "lift"], position=[9.0, self.turntable, self.height])
        joints.header.stamp = stamp
        self.unsent.append(joints)
        if len(self.unsent) > self.flaws.joint_lag:
            self.joints.publish(self.unsent.popleft())
        if self.camera and (shelf := self.world.above(self.body, VIEW)):
            seen = odometry(stamp, "base_link", *(self.dice.gauss(v, VIEW_NOISE) for v in shelf.seen_from(self.body)))
            self.camera.publish(PoseStamped(header=seen.header, pose=seen.pose.pose))
