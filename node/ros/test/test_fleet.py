"""crest run with robots that speak the protocol directly."""

import json
import os
import random
import signal
from pathlib import Path

import pytest
from crest.msg import Job, JobList
from direct import LIMITS, DirectRobot
from harness import LATCHED, PATIENCE, Http
from nav_msgs.msg import Path as PathMessage
from world import World, crossing


def fleet_of(peer, scenario):
    world = World(peer, scenario)
    for name in world.robots:
        DirectRobot(world, name)
    return world


def wait_until_done(peer, world):
    jobs = peer.collect(JobList, "/crest/jobs", LATCHED)
    peer.until(world.delivered, "every shelf to be on its goal", max(PATIENCE, 10 * len(world.shelves)))
    peer.until(lambda: jobs and [job.state for job in jobs[-1].jobs] == [Job.DONE], "the job to be done")


def test_uneven_robots_finish_a_rearrangement(peer):
    """CREST_SCENARIO may name another JSON scenario, with an inline grid."""
    other = os.environ.get("CREST_SCENARIO")
    world = fleet_of(peer, json.loads(Path(other).read_text()) if other else crossing("a", "b", "c"))
    first = next(iter(world.robots))
    paths, http = peer.collect(PathMessage, f"/{first}/path"), Http()
    node = peer.start("run", world.path, "--listen", http.address, *LIMITS)

    peer.until(lambda: world.lifts, "the first lift")
    assert http.get("/healthz")[0] == http.get("/readyz")[0] == 200
    metrics = http.metrics()
    assert not world.delivered()
    assert metrics['crest_planning_duration_seconds_count{phase="round"}'] > 0
    assert metrics['crest_planning_duration_seconds_sum{phase="round"}'] > 0
    assert metrics["crest_report_transit_seconds_count"] > 0

    wait_until_done(peer, world)
    route = max(paths, key=lambda path: len(path.poses))
    assert route.header.frame_id == "map" and len(route.poses) > 2
    assert all(pose.pose.position.x % 1 == pose.pose.position.y % 1 == 0.5 for pose in route.poses)
    assert peer.finish(node, signal.SIGINT) == 0
    print(f"{world.lifts} lifts in {world.now - 1000:.0f} s")


def test_the_contact_check_fires(peer):
    world = World(peer, crossing("a", "b"))
    world.robots["b"].x = world.robots["a"].x + 0.7
    with pytest.raises(AssertionError, match="robots touch"):
        peer.until(lambda: False, "contact")
    world.robots["b"].x, world.robots["b"].y = world.centre([3.2, 3])[0], world.centre([0, 3])[1]
    world.robots["b"].load = world.shelves["s0"]
    world.shelves["s1"].x, world.shelves["s1"].y = world.centre([4, 3])
    with pytest.raises(AssertionError, match="shelves touch"):
        peer.until(lambda: False, "contact")


def test_it_waits_and_says_for_whom(peer):
    world, http = World(peer, crossing("a", "b", "c")), Http()
    robots = [DirectRobot(world, "a"), DirectRobot(world, "b")]
    world.robots["b"].x -= 1
    node = peer.start("run", world.path, "--listen", http.address, "--silence-timeout=2s", *LIMITS)

    def explained():
        status, text = http.get("/readyz")
        return status == 503 and "2 of 3" in text and "b: it should be on cell [6, 0]" in text and "c: " in text

    peer.until(explained, "/readyz to name the misplaced and the missing robot")
    peer.until(lambda: "waiting for robot c" in node.output(), "the log to name the missing robot")
    assert all(robot.trajectory is None or robot.trajectory.cleared == robot.trajectory.first for robot in robots)
    world.robots["b"].x += 1
    DirectRobot(world, "c")
    peer.until(lambda: http.get("/readyz")[0] == 200, "readiness")
    assert peer.finish(node, signal.SIGTERM) == 0


def test_lost_reports_are_counted(peer):
    world, http = World(peer, crossing("a")), Http()
    robot = DirectRobot(world, "a")
    node = peer.start("run", world.path, "--listen", http.address, *LIMITS)
    peer.until(lambda: http.get("/readyz")[0] == 200, "readiness")
    lost = 'crest_lost_reports_total{reason="transport"}'
    before = http.metrics()[lost]

    def flooded():
        node.child.send_signal(signal.SIGSTOP)
        for _ in range(200):
            robot.reports.publish(robot.status)
        node.child.send_signal(signal.SIGCONT)
        return http.metrics()[lost] > before

    peer.until(flooded, "the loss to be counted")


def test_a_job_survives_sigkill(peer):
    """The plain command, with its default store, is killed while robots drive, lift and place."""
    kills, draw = 12, random.Random(0)
    scenario = crossing("a", "b")
    scenario["grid"] = [row + "." * 6 for row in scenario["grid"]]
    scenario["shelves"] += [{"name": f"t{y}", "at": [12, y], "to": [2 + y, 4]} for y in range(1, 5)]
    world = World(peer, scenario)
    robots = [DirectRobot(world, name) for name in world.robots]
    command = ["run", world.path, "--listen=none", *LIMITS]
    loaded = acting = 0

    def cleared():
        return sum(robot.trajectory.cleared for robot in robots if robot.trajectory)

    def in_action():
        return any(robot.doing and robot.doing.action for robot in robots)

    for kill in range(kills):
        peer.until(lambda: all(robot.doing is None for robot in robots), "the robots to use up their clearances")
        node, before = peer.start(*command), cleared()
        peer.until(lambda before=before: cleared() > before, "a new clearance")
        moment = world.now + draw.uniform(0, 0.3)
        peer.until(in_action if kill % 3 == 0 else lambda moment=moment: world.now > moment, "the moment to kill")
        assert peer.finish(node, signal.SIGKILL) == -signal.SIGKILL
        assert not world.delivered(), f"the job ended before kill {kill}"
        loaded += any(robot.body.load for robot in robots)
        acting += in_action()
    assert loaded and acting

    node = peer.start(*command)
    wait_until_done(peer, world)
    assert peer.finish(node, signal.SIGTERM) == 0


def test_a_reset_floor_is_explained_and_fresh_starts_over(peer):
    scenario = crossing("a")
    scenario["shelves"] = scenario["shelves"][1:2]
    world = fleet_of(peer, scenario)
    command = ["run", world.path, "--listen=none", "--silence-timeout=2s", *LIMITS]
    node = peer.start(*command)
    peer.until(lambda: world.lifts, "the lift")
    assert peer.finish(node, signal.SIGINT) == 0

    # The robot is put back but keeps its epoch, as a drive node does when only the simulator is reset.
    for kind, bodies in (("robots", world.robots), ("shelves", world.shelves)):
        for item in scenario[kind]:
            body = bodies[item["name"]]
            (body.x, body.y), body.load = world.centre(item["at"]), None
    robot = world.machines[0]
    robot.doing, robot.status.lift = None, robot.status.DOWN
    node = peer.start(*command)
    peer.until(lambda: "waiting for robot" in node.output() and "--fresh" in node.output(), "the way out")
    assert (robot.body.x, robot.body.y) == world.centre([0, 0])
    assert peer.finish(node, signal.SIGINT) == 0
    peer.start(*command, "--fresh")
    wait_until_done(peer, world)


def test_a_node_whose_store_is_lost_waits_for_a_person(peer):
    scenario = crossing("a")
    scenario["shelves"] = scenario["shelves"][1:2]
    world, http, store = fleet_of(peer, scenario), Http(), peer.folder / "fleet.db"
    command = ["run", world.path, "--listen", http.address, "--store", store, *LIMITS]
    robot = world.machines[0]
    node = peer.start(*command)
    peer.until(lambda: world.delivered() and (robot.body.x, robot.body.y) == world.centre([0, 0]), "the way home")
    assert peer.finish(node, signal.SIGTERM) == 0
    store.unlink()

    for _ in range(2):
        node = peer.start(*command)
        peer.until(lambda: "robot a has worked under another" in http.get("/readyz")[1], "/readyz to say why")
        assert http.get("/readyz")[0] == 503 and http.metrics()['crest_alarms{kind="store_lost"}'] == 1
        assert peer.finish(node, signal.SIGTERM) == 0
        assert "--fresh" in node.output()
        # The robot restarts too, and no longer shows anything.
        robot.status.epoch, robot.trajectory = 0, None
    assert world.lifts == 1

    for word in (["--fresh"], ["--store=none"]):
        robot.status.epoch = max(robot.status.epoch, 5 << 32)
        world.shelves["s1"].x, world.shelves["s1"].y = world.centre(scenario["shelves"][0]["at"])
        node = peer.start(*command, *word)
        peer.until(lambda: world.delivered() and (robot.body.x, robot.body.y) == world.centre([0, 0]), "the job")
        assert peer.finish(node, signal.SIGTERM) == 0


def test_simulated_robots_finish_a_job_in_a_namespace(peer):
    scenario = peer.folder / "site.json"
    scenario.write_text(json.dumps(crossing("agv-7", "0001", "c")))
    jobs = peer.collect(JobList, "/hall/fleet/jobs", LATCHED)
    shared = [scenario, *LIMITS[:2], "--turn-rate=6", "--lift-time=200ms", "--ros-args", "-r", "__ns:=/hall"]
    robots = peer.start("sim-robots", *shared)
    node = peer.start("run", *shared, "-r", "crest:__node:=fleet", "-p", "listen:=none")
    peer.until(lambda: jobs and jobs[-1].jobs[0].state == Job.DONE, "the job to be done")
    assert jobs[-1].jobs[0].delivered == 4
    assert peer.node.count_publishers("/hall/robot_0001/odom") == 1
    assert peer.finish(robots, signal.SIGINT) == peer.finish(node, signal.SIGINT) == 0
