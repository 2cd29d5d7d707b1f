"""Where the nodes take a robot to be, when TF has a part in it."""

import math
import signal

import pytest
from crest.msg import LiftStatus, Trajectory, Waypoint
from crest.srv import GetFleet
from geometry_msgs.msg import TransformStamped, Twist
from harness import LATCHED
from nav_msgs.msg import Odometry
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

SCENARIO = '{"version": 1, "grid": ["......"], "robots": [{"name": "agv-7", "at": [0, 0]}], "shelves": []}'
PERIOD = 0.02


class Robot:
    """It stands still, whatever it is told, and keeps the simulated time. The test sets what it reports."""

    def __init__(self, peer, *flags):
        self.peer, node, self.now = peer, peer.node, 1000.0
        # By child frame: the parent, x, and the stamp's distance from the present. A localiser dates its own ahead.
        self.links = {"agv_7/odom": ["map", 0.25, 1.0], "agv_7/base_link": ["agv_7/odom", 0.25, 0.0]}
        self.wheels_x, self.spoil = 0.25, lambda transform: None
        self.clock = node.create_publisher(Clock, "/clock", 1)
        self.tf = node.create_publisher(TFMessage, "/tf", 100)
        self.odom = node.create_publisher(Odometry, "/agv_7/odom", 10)
        self.joints = node.create_publisher(JointState, "/agv_7/joint_states", 10)
        self.statuses = peer.collect(LiftStatus, "/agv_7/lift_status")
        node.create_timer(PERIOD, self.report)
        scenario = peer.folder / "scenario.json"
        scenario.write_text(SCENARIO)
        self.drive = peer.start("drive", "agv-7", "--use-sim-time", *flags)
        self.fleet = peer.start("run", scenario, "--use-sim-time", "--listen=none", *flags)

    def report(self):
        self.now += PERIOD
        self.clock.publish(Clock(clock=Time(seconds=self.now).to_msg()))
        odometry, joints = Odometry(child_frame_id="agv_7/base_link"), JointState(name=["lift"], position=[0.0])
        odometry.header.stamp = joints.header.stamp = Time(seconds=self.now).to_msg()
        odometry.header.frame_id, odometry.pose.pose.position.x = "agv_7/odom", self.wheels_x
        self.odom.publish(odometry)
        self.joints.publish(joints)
        for child, (parent, x, ahead) in self.links.items():
            transform = TransformStamped(child_frame_id=child)
            transform.header.frame_id, transform.header.stamp = parent, Time(seconds=self.now + ahead).to_msg()
            transform.transform.translation.x, transform.transform.translation.y = x, 0.5 * (parent == "map")
            self.spoil(transform)
            self.tf.publish(TFMessage(transforms=[transform]))

    def x(self):
        """As the fleet node has it."""
        return self.peer.call(GetFleet, "/crest/get_fleet").robots[0].pose.position.x

    def until_at(self, x):
        self.peer.until(lambda: self.x() == pytest.approx(x), f"the fleet node to have it at {x}")
        self.peer.until(lambda: self.statuses and not self.statuses[-1].fault, "the drive node to have no fault")

    def until_both_say(self, words):
        self.peer.until(lambda: words in self.drive.output() and words in self.fleet.output(), words)


def test_a_bad_transform_replaces_nothing_and_keeps_nothing_alive(peer):
    robot = Robot(peer, "--tf-timeout=1s")
    robot.until_at(0.5)

    def freeze(transform, stamp):
        transform.header.stamp = stamp

    def nan(transform, _):
        transform.transform.translation.x = math.nan

    def zero_rotation(transform, _):
        transform.transform.translation.x, transform.transform.rotation.w = 0.3, 0.0

    def older(transform, stamp):
        transform.transform.translation.x, transform.header.stamp = 0.3, Time(seconds=stamp.sec - 5).to_msg()

    for spoil, words in ((freeze, "stands still"), (nan, "not finite"), (older, "gone back"), (zero_rotation, "zeros")):
        # A little ahead, so that it is newer than all before it.
        stamp = Time(seconds=robot.now + 1.01).to_msg()
        robot.spoil = lambda tf, spoil=spoil, stamp=stamp: tf.header.frame_id == "map" and spoil(tf, stamp)
        robot.statuses.clear()
        peer.until(lambda words=words: any(words in status.fault for status in robot.statuses), words)
        assert all("older than 1s" in status.fault for status in robot.statuses if status.fault)
        assert robot.x() == pytest.approx(0.5)
        robot.spoil = lambda transform: None
        robot.until_at(0.5)
    assert "disagree" not in robot.drive.output() + robot.fleet.output()

    robot.links["agv_7/odom"] = ["map", 0.3, -500.0]
    robot.until_at(0.55)


def test_odometry_that_strays_from_tf_is_warned_of(peer):
    robot = Robot(peer)
    robot.wheels_x = 0.35
    robot.until_at(0.6)
    robot.until_both_say('they put frame "agv_7/base_link" 0.10 m and 0° apart')
    robot.until_both_say("set base_frame")


def test_the_base_frame_gives_the_pose_and_must_be_fresh(peer):
    robot = Robot(peer, "--base-frame={robot}/base_link", "--tf-timeout=1h")
    robot.wheels_x = 3.0
    robot.until_at(0.5)
    robot.until_both_say("TF's pose is used")

    # By its wheels it would be far off this route.
    assert peer.finish(robot.fleet, signal.SIGINT) == 0
    velocities = peer.collect(Twist, "/agv_7/cmd_vel")
    waypoints = [Waypoint(x=x + 0.5, y=0.5) for x in range(2)]
    trajectory = Trajectory(epoch=robot.statuses[-1].epoch + 1, revision=1 << 62, waypoints=waypoints, cleared=1)
    trajectory.header.frame_id = "map"
    peer.node.create_publisher(Trajectory, "/agv_7/trajectory", LATCHED).publish(trajectory)
    peer.until(lambda: velocities and velocities[-1].linear.x > 0, "the robot to be told to go")

    link = robot.links.pop("agv_7/base_link")
    stale = '"agv_7/base_link" to "agv_7/odom" is older than 500ms'
    peer.until(lambda: stale in robot.statuses[-1].fault and velocities[-1].linear.x == 0, "the stop")
    robot.links["agv_7/base_link"] = link
    peer.until(lambda: velocities[-1].linear.x > 0, "the robot to go on")
