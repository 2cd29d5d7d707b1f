"""Jobs and operations as ROS services."""

import math

import pytest
from crest.msg import Event, Job, JobList, Move, Notice, Outcome
from crest.srv import (
    AddRobot,
    CancelJob,
    ChangeCells,
    ClearInspections,
    CorrectPosition,
    GetFleet,
    GetJob,
    ListJobs,
    SetService,
    SubmitJob,
)
from direct import LIMITS, DirectRobot
from geometry_msgs.msg import Point
from harness import LATCHED
from std_srvs.srv import Trigger
from world import Body, World, crossing


@pytest.fixture
def world(peer):
    """One idle robot, and shelves that have no moves."""
    scenario = crossing("a")
    for shelf in scenario["shelves"]:
        shelf.pop("to", None)
    world = World(peer, scenario)
    DirectRobot(world, "a")
    peer.start("run", world.path, "--listen=none", *LIMITS)
    peer.until(lambda: fleet(peer).ready, "readiness")
    return world


def fleet(peer):
    return peer.call(GetFleet, "/crest/get_fleet")


def point(world, *cell):
    x, y = world.centre(cell)
    return Point(x=x, y=y)


def submit(world, shelf, to, key=""):
    return world.peer.call(SubmitJob, "/crest/submit_job", key=key, priority=3, moves=[Move(shelf=shelf, to=to)])


def succeed(peer, kind, service, /, **fields):
    answer = peer.call(kind, f"/crest/{service}", **fields)
    assert (answer.outcome.cause, answer.outcome.reason) == (Outcome.OK, "")
    return answer


def test_a_job_is_submitted_followed_and_cancelled(peer, world):
    jobs, notices = peer.collect(JobList, "/crest/jobs", LATCHED), peer.collect(Notice, "/crest/notices", LATCHED)
    events = peer.collect(Event, "/crest/events", LATCHED)
    assert peer.call(Trigger, "/crest/pause").success and fleet(peer).paused
    first, again = (submit(world, "s0", point(world, 1, 3), key="größe") for _ in range(2))
    assert (first.outcome.cause, first.repeated, again.repeated) == (Outcome.OK, False, True)
    assert (again.job.id, again.job.key, again.job.priority, again.job.total) == (first.job.id, "größe", 3, 1)
    peer.until(lambda: fleet(peer).robots[0].state == "paused", "the robot to be paused")
    assert world.lifts == 0

    assert peer.call(Trigger, "/crest/resume").success
    world.goals["s0"] = [1, 3]
    peer.until(lambda: any(n.kind == "job_done" and n.job == first.job.id for n in notices), "the notice")
    assert world.delivered()
    peer.until(lambda: jobs and jobs[-1].jobs[-1].state == Job.DONE, "the list of jobs")
    assert succeed(peer, GetJob, "get_job", id=first.job.id).job.delivered == 1

    second = submit(world, "s0", point(world, 6, 1)).job
    peer.until(lambda: world.robots["a"].load, "the lift")
    assert succeed(peer, CancelJob, "cancel_job", id=second.id).job.state == Job.CANCELLED
    peer.until(lambda: not world.robots["a"].load and not fleet(peer).robots[0].load, "the shelf to be put down")
    known, true = fleet(peer).shelves[0].position, world.shelves["s0"]
    assert (known.x, known.y) == (true.x, true.y)
    assert [job.state for job in succeed(peer, ListJobs, "list_jobs").jobs][-2:] == [Job.DONE, Job.CANCELLED]
    peer.until(lambda: events and events[-1].type == Event.FAILED, "the events")
    done, failed = events[-2:]
    assert (done.type, done.job, done.key, done.shelf, done.is_final) == (Event.DONE, first.job.id, "größe", "s0", True)
    assert failed.previous == done.id < failed.id and "cancelled" in failed.reason and failed.time.sec > 0


def test_refusals_name_their_cause(peer, world):
    peer.call(Trigger, "/crest/pause")
    assert submit(world, "s0", point(world, 1, 3), key="k").outcome.cause == Outcome.OK
    for answer, cause, words in [
        (submit(world, "nothing", point(world, 2, 3)), Outcome.NOT_FOUND, "nothing"),
        (submit(world, "s1", point(world, 3, 2)), Outcome.INVALID, "wall"),
        (submit(world, "s1", Point(x=2.0, y=3.0)), Outcome.INVALID, "edge"),
        (submit(world, "s1", Point(x=math.nan, y=0.5)), Outcome.INVALID, "not on the floor"),
        (submit(world, "s0", point(world, 2, 3)), Outcome.CONFLICT, "s0"),
        (peer.call(GetJob, "/crest/get_job", id=99), Outcome.NOT_FOUND, "99"),
        (peer.call(SetService, "/crest/set_service", robot="a"), Outcome.INVALID, "must be 1"),
    ]:
        assert answer.outcome.cause == cause and words in answer.outcome.reason


def test_operations(peer, world):
    goal = point(world, 1, 3)
    job = submit_while_closed(peer, world, goal)
    succeed(peer, SetService, "set_service", robot="a", service=SetService.Request.OUT_OF_SERVICE)
    succeed(peer, ChangeCells, "reopen_cells", cells=[goal])
    peer.until(lambda: fleet(peer).robots[0].state == "out_of_service", "the robot to leave service")

    succeed(peer, AddRobot, "add_robot", name="agv-7", home=point(world, 0, 4))
    twin = peer.call(AddRobot, "/crest/add_robot", name="agv 7", home=point(world, 6, 0)).outcome
    assert twin.cause == Outcome.CONFLICT and "agv_7" in twin.reason
    world.robots["agv-7"] = Body("agv-7", *world.centre([0, 4]))
    DirectRobot(world, "agv-7", "agv_7")
    peer.until(lambda: world.robots["agv-7"].load, "the new robot to lift the shelf")
    peer.until(lambda: succeed(peer, GetJob, "get_job", id=job.id).job.state == Job.DONE, "the job to be done")

    world.shelves["still"].x, world.shelves["still"].y = world.centre([6, 4])
    succeed(peer, CorrectPosition, "correct_shelf", name="still", position=point(world, 6, 4))
    assert fleet(peer).shelves[-1].position == point(world, 6, 4)

    robot = world.robots["a"]
    robot.x, robot.y = world.centre([3, 0])
    succeed(peer, CorrectPosition, "correct_robot", name="a", position=point(world, 3, 0))
    succeed(peer, SetService, "set_service", robot="a", service=SetService.Request.IN_SERVICE)
    peer.until(lambda: (robot.x, robot.y) == world.centre([0, 0]), "the moved robot to go home")


def test_a_contact_alarm_is_cleared_by_a_service(peer, world):
    robot = world.machines[0]
    robot.choose = lambda: None
    robot.status.fault = "inspect: it drifted"
    (alarm,) = peer.until(lambda: fleet(peer).alarms, "the alarm")
    assert (alarm.kind, alarm.robot, alarm.shelf, alarm.position) == ("contact_possible", "a", "s0", point(world, 0, 0))
    assert peer.call(ClearInspections, "/crest/clear_inspections").outcome.cause == Outcome.INVALID
    assert peer.call(ClearInspections, "/crest/clear_inspections", shelf="nothing").outcome.cause == Outcome.NOT_FOUND
    succeed(peer, ClearInspections, "clear_inspections", shelf="s1")
    assert fleet(peer).alarms
    succeed(peer, ClearInspections, "clear_inspections", all=True)
    assert not fleet(peer).alarms


def submit_while_closed(peer, world, goal):
    peer.call(Trigger, "/crest/pause")
    job = submit(world, "s0", goal).job
    succeed(peer, ChangeCells, "close_cells", cells=[goal])
    peer.call(Trigger, "/crest/resume")
    assert list(fleet(peer).closed) == [goal]
    blocked = peer.until(lambda: succeed(peer, GetJob, "get_job", id=job.id).job.blocked, "the job to be blocked")
    assert blocked[0].shelf == "s0" and blocked[0].reason
    return job
