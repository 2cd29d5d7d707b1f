"""crest run and crest drive, with bases that know only the standard messages."""

import math
import signal
import time

import pytest
from base import LIMITS, Base
from crest.msg import LiftStatus, Notice, Trajectory, Waypoint
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped, TransformStamped
from harness import LATCHED, PATIENCE, Http
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray
from world import World, crossing


def transform(parent, child, x, y, yaw):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    message.transform.translation.x, message.transform.translation.y = x, y
    message.transform.rotation.z, message.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return TFMessage(transforms=[message])


def diagnosis(arrays, name):
    return next((status for array in reversed(arrays) for status in array.status if status.name == name), None)


def test_bases_finish_a_job_on_simulated_time(peer):
    """One robot is placed by TF, one by a start pose, and one reports in the map frame on a topic of its own."""
    world, http = World(peer, crossing("agv-7", "0001", "c"), sim_time=True), Http()
    for robot, yaw in zip(world.robots.values(), (-0.7, 2.0, 3.0), strict=True):
        robot.yaw = yaw
    Base(world, "agv-7", "agv_7", frame="agv_7/odom")
    Base(world, "0001", "robot_0001", frame="odom")
    Base(world, "c", "vendor")
    parameters = peer.folder / "parameters.yaml"
    parameters.write_text("""
        /**:
          ros__parameters:
            use_sim_time: true
            start_poses: {robot_0001: [6.5, 4.5, 2.0]}
            topics: {c: {odom: /vendor/odom, cmd_vel: /vendor/cmd_vel, lift: /vendor/lift}}
            control_rate: 50
    """)
    remapped = [word for topic in ("joint_states", "turntable_vel") for word in ("-r", f"c/{topic}:=/vendor/{topic}")]
    shared = [*LIMITS, "--ros-args", "--params-file", parameters, *remapped]
    diagnostics = peer.collect(DiagnosticArray, "/diagnostics")
    node = peer.start("run", world.path, "--listen", http.address, *shared)
    drive = peer.start("drive", "--scenario", world.path, *shared)

    peer.until(lambda: "1 of 3" in http.get("/readyz")[1], "all but the robot that needs TF")
    assert 'in frame "agv_7/odom"' in peer.until(
        lambda: "frame" in (text := http.get("/readyz")[1]) and text, "the unusable frame to be named"
    )
    waiting = peer.until(lambda: diagnosis(diagnostics, "crest: fleet"), "diagnostics")
    assert waiting.level != DiagnosticStatus.OK and world.lifts == 0
    peer.node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(transform("map", "dock", 0.5, 1.5, math.pi / 2))
    moving = peer.node.create_publisher(TFMessage, "/tf", 10)
    peer.node.create_timer(0.2, lambda: moving.publish(transform("dock", "agv_7/odom", 3.0, 0.0, -0.7 - math.pi / 2)))

    peer.until(world.delivered, "every shelf to be on its goal", 240)
    check_display(peer, world)
    for name in ("crest: fleet", "crest: robot agv-7", "crest_drive: robot 0001"):
        peer.until(lambda name=name: diagnosis(diagnostics, name).level == DiagnosticStatus.OK, f"{name} to be well")
    assert 1000 <= diagnostics[-1].header.stamp.sec <= world.now
    assert "unknown parameter" not in node.output() + drive.output()
    assert peer.finish(node, signal.SIGINT) == peer.finish(drive, signal.SIGTERM) == 0


def check_display(peer, world):
    grids, drawings = peer.collect(OccupancyGrid, "/crest/floor", LATCHED), peer.collect(MarkerArray, "/crest/markers")
    grid = peer.until(lambda: grids, "the floor")[0]
    assert (grid.info.width, grid.info.height, grid.info.resolution, grid.header.frame_id) == (7, 5, 1.0, "map")
    assert [i for i, value in enumerate(grid.data) if value] == [2 * 7 + 3]

    def drawn(layer):
        return [marker for marker in drawings[-1].markers if marker.ns == layer]

    goals = [world.centre(goal) for goal in world.goals.values()]
    peer.until(lambda: drawings and [(p.x, p.y) for p in drawn("shelves")[0].points] == goals, "the shelves' markers")
    assert [marker.text for marker in drawn("names")] == list(world.robots)
    assert len(drawn("robots")[0].points) == 3 and len(drawn("clearances")[0].points) >= 3


class Corridor:
    """One base and its drive node, with the test in the place of the fleet node."""

    def __init__(self, peer, sim_time, *flags):
        scenario = {"grid": ["." * 200], "robots": [{"name": "a", "at": [0, 0]}], "shelves": []}
        self.peer, self.world = peer, World(peer, scenario, sim_time)
        self.base = Base(self.world, "a", "a", stamped="--cmd-vel-stamped" in flags)
        self.statuses = peer.collect(LiftStatus, "/a/lift_status")
        self.trajectories = peer.node.create_publisher(Trajectory, "/a/trajectory", LATCHED)
        self.drive = peer.start("drive", "a", f"--use-sim-time={sim_time}", *LIMITS, *flags)

    def send(self, cleared, frame="map"):
        waypoints = [Waypoint(x=x + 0.5, y=0.5) for x in range(200)]
        trajectory = Trajectory(epoch=1, revision=cleared, waypoints=waypoints, cleared=cleared)
        trajectory.header.frame_id = frame
        self.trajectories.publish(trajectory)

    def until_status(self, condition, what):
        self.peer.until(lambda: self.statuses and condition(self.statuses[-1]), what)


def test_it_stops_at_its_clearance_and_on_stale_odometry(peer):
    corridor = Corridor(peer, True, "--cmd-vel-stamped")
    base = corridor.base
    corridor.send(2, frame="odom")
    peer.until(lambda: 'in frame "odom"' in corridor.drive.output(), "the trajectory to be refused")
    assert base.body.x == 0.5

    corridor.send(3)
    corridor.until_status(lambda status: status.reached == 3 and not base.moving(), "the end of the clearance")
    assert base.body.x == pytest.approx(3.5, abs=0.08)

    corridor.send(199)
    peer.until(lambda: base.linear > 1.9, "cruising")
    base.has_odometry, blind_from = False, base.body.x
    corridor.until_status(lambda status: "stale" in status.fault and not base.moving(), "the stop")
    assert base.body.x - blind_from < 2
    base.has_odometry = True
    peer.until(lambda: base.linear > 0, "the robot to go on")

    corridor.world.now = 1.0
    goal = corridor.statuses[-1].reached + 3
    corridor.until_status(lambda status: status.reached >= goal, "progress after the clock jumps back")


def test_a_request_for_an_inspection_outlives_the_drive_node_until_it_is_heard(peer):
    corridor = Corridor(peer, True)
    corridor.send(1)
    corridor.until_status(lambda status: status.reached == 1 and not corridor.base.moving(), "the stop")
    corridor.world.counts_contacts = True
    corridor.base.body.y += 0.15
    corridor.until_status(lambda status: status.fault.startswith("inspect"), "the request")
    peer.until(lambda: abs(corridor.base.body.y - 0.5) < 0.02 and not corridor.base.moving(), "the way back")
    corridor.drive.kill()
    (kept,) = peer.folder.glob("crest/*.alarm")
    request = kept.read_text().removeprefix("crest memo 1\n")
    assert request.startswith("inspect")
    corridor.statuses.clear()
    peer.start("drive", "a", "--use-sim-time", *LIMITS)
    corridor.until_status(lambda status: status.fault == request and status.epoch == 1, "the request again")
    for cleared in (2, 3, 4):
        corridor.send(cleared)
        corridor.until_status(lambda status, cleared=cleared: status.revision == cleared, "the answer")
    peer.until(lambda: not list(peer.folder.glob("crest/*.alarm")), "the request to be forgotten")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_it_stops_the_base_when_it_is_shut_down(peer, how):
    if signal.getsignal(how) == signal.SIG_IGN and how == signal.SIGHUP:
        pytest.skip("under nohup the node ignores SIGHUP too")
    corridor = Corridor(peer, False)
    corridor.base.wheels.hold = math.inf
    corridor.send(199)
    peer.until(lambda: corridor.base.linear > 1, "cruising")
    assert peer.finish(corridor.drive, how) == 0
    corridor.until_status(lambda status: "shut down" in status.fault and not corridor.base.moving(), "the stop")


def test_repeated_signals_do_not_cut_the_shutdown_short(peer):
    corridor = Corridor(peer, False)
    corridor.until_status(lambda status: not status.fault, "the node to start")
    child, deadline = corridor.drive.child, time.monotonic() + PATIENCE
    while child.poll() is None and time.monotonic() < deadline:
        child.send_signal(signal.SIGINT)
        peer.executor.spin_once(timeout_sec=0.001)
    assert child.returncode == 0


@pytest.mark.parametrize("publisher", ["latched before the start", "changes only", "best effort, repeating"])
def test_a_safety_stop_is_heard_from_any_publisher(peer, publisher):
    qos = {"latched before the start": LATCHED, "changes only": 1}.get(publisher, qos_profile_sensor_data)
    scanner, state = peer.node.create_publisher(Bool, "/a/safety_stop", qos), Bool(data=True)
    if qos is LATCHED:
        scanner.publish(state)
    corridor = Corridor(peer, True)
    corridor.send(199)
    if publisher == "changes only":
        peer.until(lambda: corridor.base.moving() and scanner.get_subscription_count() == 2, "the node to listen")
        scanner.publish(state)
    elif qos is not LATCHED:
        peer.node.create_timer(0.05, lambda: state.data and scanner.publish(state))
    corridor.until_status(lambda status: status.fault.startswith("safety stop") and not corridor.base.moving(), "the stop")

    # Silence releases nothing, though it lasts longer than stale_after.
    state.data, later = False, corridor.world.now + 1
    peer.until(lambda: corridor.world.now > later, "a second")
    assert corridor.statuses[-1].fault.startswith("safety stop") and not corridor.base.moving()
    peer.until(lambda: scanner.publish(state) or corridor.base.moving(), "the robot to go on")


def test_a_warning_is_logged_once_and_stays_in_the_diagnostics(peer):
    corridor, diagnostics = Corridor(peer, True), peer.collect(DiagnosticArray, "/diagnostics")
    camera, seen = peer.node.create_publisher(PoseStamped, "/a/shelf_offset", 1), PoseStamped()
    seen.header.frame_id = "camera_optical_frame"
    peer.node.create_timer(0.05, lambda: camera.publish(seen))

    def warned():
        return [s for array in diagnostics for s in array.status if "camera_optical_frame" in s.message]

    peer.until(lambda: len(warned()) >= 2, "the warning, twice")
    assert warned()[0].level == DiagnosticStatus.WARN
    assert corridor.drive.output().count("camera_optical_frame") == 1


def test_a_shelf_sensor_raises_the_alarm_for_a_missing_shelf(peer):
    scenario = {
        "version": 1,
        "grid": ["...", "..."],
        "robots": [{"name": "a", "at": [0, 0]}],
        "shelves": [{"name": "gone", "at": [1, 0], "to": [2, 1]}],
    }
    world = World(peer, scenario, sim_time=True)
    world.shelves.clear()
    base = Base(world, "a", "a")
    sensor = peer.node.create_publisher(Bool, "/a/shelf_present", 1)
    peer.node.create_timer(0.05, lambda: sensor.publish(Bool(data=base.body.load is not None)))
    notices = peer.collect(Notice, "/crest/notices", LATCHED)
    peer.start("drive", "a", "--use-sim-time", *LIMITS)
    peer.start("run", world.path, "--use-sim-time", "--listen=none", *LIMITS)
    alarms = peer.until(lambda: [n for n in notices if n.severity == Notice.ERROR and n.shelf], "the alarm")
    assert (alarms[0].robot, alarms[0].shelf) == ("a", "gone")
    assert alarms[0].has_position and (alarms[0].position.x, alarms[0].position.y) == (1.5, 1.5)
