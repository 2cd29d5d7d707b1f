"""A fleet has one node, however the second is started."""

import signal

import pytest
from crest.msg import Trajectory
from crest.srv import GetFleet
from direct import LIMITS, DirectRobot
from harness import LATCHED
from std_srvs.srv import Trigger
from world import World, crossing

# A node whose claims nobody hears is what earlier releases look like.
UNHEARD = ["-r", "/crest_claims:=/unheard"]
RENAMED = ["-r", "__node:=other"]
REFUSAL = "another fleet node is already running"


@pytest.fixture
def world(peer):
    return World(peer, crossing("a", "b"))


def run(world, store, *args):
    return world.peer.start("run", world.path, "--listen=none", "--store", world.peer.folder / store, *LIMITS, *args)


def assemble(world):
    return [DirectRobot(world, name) for name in world.robots]


def await_refusal(peer, second):
    """The second node must end with its reason, and never be seen to publish or to serve."""
    topics = ["/a/trajectory", "/b/trajectory", "/a/path", "/crest/jobs", "/crest/notices", "/crest/floor"]
    services = ["/crest/pause", "/crest/get_parameters", "/crest/set_parameters"]

    def ended():
        assert all(peer.node.count_publishers(topic) <= 1 for topic in topics)
        assert all(peer.node.count_services(service) <= 1 for service in services)
        return second.child.poll() is not None

    second.should_run = False
    peer.until(ended, "the second node to end")
    assert second.child.returncode == 1 and REFUSAL in second.output()


@pytest.mark.parametrize("first_args", [[], UNHEARD], ids=["claiming", "earlier release"])
def test_a_second_node_leaves_the_first_alone(peer, world, first_args):
    run(world, "first.db", "--ros-args", *first_args)
    other_store = peer.folder / "second.db"
    other_store.write_text("what --fresh would set aside")

    assert not peer.call(GetFleet, "/crest/get_fleet").ready
    await_refusal(peer, run(world, "second.db", "--fresh"))
    await_refusal(peer, run(world, "second.db", "--fresh", "--ros-args", *RENAMED))

    robots = assemble(world)
    peer.until(lambda: world.lifts, "the first lift")
    epochs = [robot.status.epoch for robot in robots]
    assert peer.call(Trigger, "/crest/pause").success
    await_refusal(peer, run(world, "second.db", "--fresh"))
    assert peer.call(Trigger, "/crest/resume").success
    await_refusal(peer, run(world, "second.db", "--fresh", "--ros-args", *RENAMED))

    peer.until(world.delivered, "the job to be done")
    assert [robot.status.epoch for robot in robots] == epochs
    assert list(peer.folder.glob("second.db*")) == [other_store]


def test_of_nodes_that_start_together_one_runs(peer, world):
    assemble(world)
    nodes = [run(world, f"{number}.db") for number in range(3)]
    for node in nodes:
        node.should_run = False
    peer.until(lambda: sum(node.child.poll() is None for node in nodes) <= 1, "the others to end")
    assert [node.child.poll() for node in nodes].count(1) == 2
    assert sum("not starting" in node.output() for node in nodes) == 2
    peer.until(world.delivered, "the job to be done")
    assert len(list(peer.folder.glob("*.db"))) == 1


def test_the_later_node_stops_when_an_earlier_one_is_heard_again(peer, world):
    first = run(world, "first.db")
    peer.call(GetFleet, "/crest/get_fleet")
    first.child.send_signal(signal.SIGSTOP)
    second = run(world, "second.db", "--ros-args", *RENAMED)
    peer.call(GetFleet, "/other/get_fleet")
    first.child.send_signal(signal.SIGCONT)
    assert peer.finish(second) == 1
    assert f"stopping, as {REFUSAL}" in second.output() and f"process {first.child.pid}" in second.output()
    assemble(world)
    peer.until(world.delivered, "the job to be done")


def test_only_fresh_trajectories_show_that_a_node_is_alive(peer, world):
    """The publisher stays in the graph with its last message, as that of a killed node can."""
    publisher = peer.node.create_publisher(Trajectory, "/b/trajectory", LATCHED)
    resend = peer.node.create_timer(1, lambda: publisher.publish(Trajectory()))
    second = run(world, "second.db")
    assert peer.finish(second) == 1 and "it sends trajectories on /b/trajectory" in second.output()
    resend.cancel()
    run(world, "second.db")
    peer.call(GetFleet, "/crest/get_fleet")


def test_fleets_in_two_namespaces_do_not_disturb_each_other(peer):
    worlds = {hall: World(peer, crossing("a", "b")) for hall in ("east", "west")}
    for hall, world in worlds.items():
        for name in world.robots:
            DirectRobot(world, name, f"{hall}/{name}")
        run(world, f"{hall}.db", "--ros-args", "-r", f"__ns:=/{hall}")
        peer.call(GetFleet, f"/{hall}/crest/get_fleet")
    peer.until(lambda: all(world.delivered() for world in worlds.values()), "both jobs to be done")


def test_a_node_that_is_still_listening_ends_well(peer, world):
    node = run(world, "first.db")
    peer.until(lambda: peer.node.count_subscribers("/crest_claims"), "the node to listen")
    assert peer.finish(node, signal.SIGTERM) == 0
