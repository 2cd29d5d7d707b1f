"""Names for cells, queued jobs, and shelves and robots that come and go. It is one story, as a node is slow to start."""

from crest.msg import Job, MoveToPlace, Outcome, Place, Trajectory
from crest.srv import (
    AddRobotAt,
    ChangePlaces,
    Delete,
    GetDetails,
    GetFleet,
    SetHome,
    SetPlace,
    SetService,
    SubmitMoves,
)
from direct import LIMITS, DirectRobot
from geometry_msgs.msg import Point
from harness import LATCHED
from std_srvs.srv import Trigger
from world import Body, World

ODD = "A/1 <ü> 50%"
SITE = {
    "version": 1,
    "grid": [".......", ".......", "...@...", ".......", "......."],
    "locations": {ODD: [4, 1], "dock": [0, 2], "gate": [6, 0]},
    "areas": {"bay": [[3, 2, 4, 3]], "lot": [[5, 4, 6, 4]]},
    "parking": ["lot"],
    "robots": [{"name": "a", "at": [0, 0], "home": [0, 0]}, {"name": "b-1", "at": [6, 4]}],
    "shelves": [{"name": "s", "at": [1, 1]}],
}


def test_a_site_changes_by_its_names(peer):
    world = World(peer, SITE)
    DirectRobot(world, "a")
    leaver = DirectRobot(world, "b-1", "b_1")
    peer.start("run", world.path, "--listen=none", *LIMITS)
    peer.until(lambda: peer.call(GetFleet, "/crest/get_fleet").ready, "readiness")
    assert ([p.name for p in details(peer).locations], set(details(peer).areas)) == (list(SITE["locations"]), {"bay", "lot"})
    refusals(peer)
    closures(peer)
    delete_a_robot(peer, world, leaver)
    queue_jobs_for_a_new_shelf(peer, world)
    direct_a_robot(peer, world)
    add_a_robot_with_the_freed_topics(peer, world)


def details(peer):
    return peer.call(GetDetails, "/crest/get_details")


def succeed(peer, kind, service, /, **fields):
    answer = peer.call(kind, f"/crest/{service}", **fields)
    assert (answer.outcome.cause, answer.outcome.reason) == (Outcome.OK, "")
    return answer


def move(to):
    return [MoveToPlace(shelf="n", to=Place(name=to))]


def arrives(world, robot, cell):
    body = world.robots[robot]
    world.peer.until(lambda: (body.x, body.y) == world.centre(cell), f"{robot} to reach {cell}")


def refusals(peer):
    for kind, service, fields, words in [
        (SetPlace, "add_shelf", {"name": "n", "place": Place(name="nowhere")}, "nowhere"),
        (SetPlace, "send_robot", {"name": "a", "place": Place(name="bay")}, "is an area"),
        (SetHome, "set_home", {"name": "a"}, "edge"),
        (SetHome, "set_home", {"name": "a", "home": Place(name="dock"), "no_home": True}, "not both"),
        (ChangePlaces, "close_places", {}, "at least one"),
        (SubmitMoves, "submit_moves", {"moves": move("nowhere")}, "nowhere"),
        (SubmitMoves, "submit_moves", {"moves": move("bay"), "after": 1, "after_key": "k"}, "not both"),
    ]:
        outcome = peer.call(kind, f"/crest/{service}", **fields).outcome
        assert outcome.cause == Outcome.INVALID and words in outcome.reason
    assert peer.call(Delete, "/crest/delete_robot", name="a").outcome.cause == Outcome.CONFLICT


def closures(peer):
    places = [Place(name="bay"), Place(point=Point(x=1.5, y=0.5))]
    succeed(peer, ChangePlaces, "close_places", places=places)
    assert len(peer.call(GetFleet, "/crest/get_fleet").closed) == 4
    succeed(peer, ChangePlaces, "reopen_places", places=places)
    assert not peer.call(GetFleet, "/crest/get_fleet").closed


def delete_a_robot(peer, world, leaver):
    """The robot goes on reporting while its subscriptions end."""
    assert details(peer).robots[1].parks and leaver.odom.get_subscription_count() == 1
    succeed(peer, SetService, "set_service", robot="b-1", service=SetService.Request.REMOVED)
    succeed(peer, Delete, "delete_robot", name="b-1")
    peer.until(lambda: not leaver.odom.get_subscription_count(), "its odometry to lose its reader")
    peer.until(lambda: not peer.node.count_publishers("/b_1/trajectory"), "its trajectory to be withdrawn")
    world.machines.remove(leaver)
    (listening,) = (each for each in peer.node.subscriptions if each.topic_name == "/b_1/trajectory")
    peer.node.destroy_subscription(listening)
    del world.robots["b-1"]


def queue_jobs_for_a_new_shelf(peer, world):
    peer.call(Trigger, "/crest/pause")
    succeed(peer, SetPlace, "add_shelf", name="n", place=Place(name="gate"))
    succeed(peer, SetPlace, "correct_shelf_at", name="n", place=Place(name="dock"))
    world.shelves["n"] = Body("n", *world.centre([0, 2]))
    first = succeed(peer, SubmitMoves, "submit_moves", key="k", moves=move("bay")).job
    second = succeed(peer, SubmitMoves, "submit_moves", after_key="k", robot="a", moves=move(ODD)).job
    assert (second.state, second.job.state, list(second.waits_for)) == ("queued", Job.RUNNING, [first.job.id])
    assert (second.after, second.robot) == (first.job.id, "a")
    assert (details(peer).shelves[1].location, details(peer).shelves[1].area) == ("dock", "bay")
    peer.call(Trigger, "/crest/resume")
    peer.until(lambda: [job.state for job in details(peer).jobs] == ["done", "done"], "both jobs")
    assert (world.shelves["n"].x, world.shelves["n"].y) == world.centre([4, 1]) and details(peer).shelves[1].location == ODD
    succeed(peer, Delete, "delete_shelf", name="n")
    del world.shelves["n"]
    assert [each.shelf.name for each in details(peer).shelves] == ["s"]


def direct_a_robot(peer, world):
    succeed(peer, SetPlace, "send_robot", name="a", place=Place(name="gate"))
    arrives(world, "a", [6, 0])
    assert details(peer).robots[0].sent and details(peer).robots[0].sent_to.name == "gate"
    succeed(peer, SetHome, "set_home", name="a", home=Place(name="dock"))
    succeed(peer, SetService, "set_service", robot="a", service=SetService.Request.IN_SERVICE)
    arrives(world, "a", [0, 2])
    peer.until(lambda: details(peer).robots[0].robot.state == "idle", "the robot to rest")
    succeed(peer, SetPlace, "correct_robot_at", name="a", place=Place(name="dock"))
    assert details(peer).robots[0].home_location == "dock"


def add_a_robot_with_the_freed_topics(peer, world):
    trajectories = peer.collect(Trajectory, "/b_1/trajectory", LATCHED)
    succeed(peer, AddRobotAt, "add_robot_at", name="b 1", at=Place(name="gate"), no_home=True)
    body = world.robots["b 1"] = Body("b 1", *world.centre([6, 0]))
    DirectRobot(world, "b 1", "b_1")
    peer.until(lambda: body.y == 0.5 and trajectories, "the new robot to park")
    assert (trajectories[0].waypoints[0].x, trajectories[0].waypoints[0].y) == world.centre([6, 0])
