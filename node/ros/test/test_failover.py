"""Two nodes on one etcd, whose leader fails while jobs keep coming.

CREST_FAILOVERS=20 is the long form: so many failures, with three members and the default lease, each against the clock.
"""

import itertools
import json
import math
import os
import random
import signal
import subprocess
import time
from collections.abc import Iterator
from typing import Any

import pytest
from crest.msg import Trajectory
from crest.srv import GetFleet
from direct import LIMITS, DirectRobot
from etcd import Etcd, Wire
from harness import LATCHED, Http, Peer, binary
from world import REACH, World, crossing

FAILOVERS = int(os.environ.get("CREST_FAILOVERS", "0"))
SHUTTLES = {"s0": ([1, 1], [5, 3]), "s1": ([5, 1], [1, 3]), "s2": ([2, 2], [4, 2])}


class Node:
    """A fleet node that keeps its address and its wire to etcd across restarts."""

    def __init__(self, world: World, etcd: Etcd) -> None:
        self.world, self.http = world, Http()
        self.wire = Wire([client.address for client in etcd.clients])
        self.start()

    def start(self) -> None:
        store, lease = f"etcd://{','.join(self.wire.addresses)}/site", [] if FAILOVERS else ["--etcd-ttl=2s"]
        self.process = self.world.peer.start("run", self.world.path, "--listen", self.http.address, "--store", store, *lease, *LIMITS)

    def is_ready(self) -> bool:
        return self.http.get("/readyz")[0] == 200

    def follows(self, leader: "Node") -> bool:
        return f"the leader is at http://{leader.http.address}" in self.http.get("/readyz")[1]


class Orders:
    """Sends shelves to and fro with the command-line client, and sees them arrive by their true positions."""

    def __init__(self, world: World, nodes: list[Node]) -> None:
        self.world, self.servers = world, ",".join(node.http.address for node in nodes)
        self.goals = {shelf: itertools.cycle(reversed(ends)) for shelf, ends in SHUTTLES.items()}
        self.due: dict[str, list[list[int]]] = {shelf: [] for shelf in SHUTTLES}
        self.client: subprocess.Popen[str] | None = None
        self.acknowledged: list[dict[str, Any]] = []
        self.depth = 2
        world.machines.append(self)

    def step(self, _: float) -> None:
        lifted = [robot.load for robot in self.world.robots.values()]
        for name, due in self.due.items():
            shelf = self.world.shelves[name]
            if due and shelf not in lifted and math.dist((shelf.x, shelf.y), self.world.centre(due[0])) < REACH:
                due.pop(0)
        if self.client and self.client.poll() is not None:
            output, errors = self.client.communicate()
            assert self.client.returncode == 0, errors
            self.acknowledged.append(json.loads(output))
            self.client = None
        if min(map(len, self.due.values())) < self.depth:
            self.submit()

    def submit(self) -> None:
        """One at a time keeps each shelf's jobs in order."""
        if self.client:
            return
        shelf = min(self.due, key=lambda name: len(self.due[name]))
        self.due[shelf].append(goal := next(self.goals[shelf]))
        job = self.world.peer.folder / "job.json"
        job.write_text(json.dumps([{"shelf": shelf, "to": goal}]))
        command = [str(binary()), "job", "submit", str(job), "--queue", "--json", "--server", self.servers]
        self.client = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def finish(self, leader: Node) -> None:
        self.depth = 0
        self.world.peer.until(lambda: not self.client and not any(self.due.values()), "every shelf to arrive")

        def jobs() -> list[dict[str, Any]]:
            return json.loads(leader.http.get("/api/v1/jobs")[1]).get("jobs", [{"state": "unknown"}])

        self.world.peer.until(lambda: all(job["state"] == "done" for job in jobs()), "every job to be done")
        assert [job["id"] for job in self.acknowledged] == list(range(1, len(self.acknowledged) + 1))
        # The node remembers only the latest.
        kept = [(job["id"], job["key"]) for job in jobs()]
        assert kept == [(job["id"], job["key"]) for job in self.acknowledged[-len(kept) :]]


@pytest.fixture
def etcd(peer: Peer) -> Iterator[Etcd]:
    etcd = Etcd(peer.folder, 3 if FAILOVERS else 1)
    yield etcd
    etcd.close()


@pytest.fixture
def world(peer: Peer) -> World:
    scenario = crossing("a", "b", "c")
    scenario["shelves"] = [{"name": name, "at": at} for name, (at, _) in SHUTTLES.items()]
    return World(peer, scenario)


@pytest.fixture
def nodes(world: World, etcd: Etcd) -> Iterator[list[Node]]:
    nodes = [Node(world, etcd), Node(world, etcd)]
    yield nodes
    for node in nodes:
        node.wire.close()


def settle(peer: Peer, nodes: list[Node]) -> tuple[Node, Node]:
    """Returns the leader and the standby."""

    def roles() -> tuple[Node, Node] | None:
        return next(((a, b) for a, b in (nodes, nodes[::-1]) if a.is_ready() and b.follows(a)), None)

    leader, standby = peer.until(roles, "a leader and a standby")
    return leader, standby


def spin(peer: Peer, seconds: float) -> None:
    end = time.monotonic() + seconds
    peer.until(lambda: time.monotonic() > end, "time to pass")


def wake(peer: Peer, former: Node, leader: Node, robot: DirectRobot, before: int) -> None:
    """The late subscriber is a robot that has restarted: it holds no trajectory, and would follow any."""
    peer.until(lambda: robot.status.revision >> 32 > before >> 32, "a trajectory of the new leader")
    heard: list[Any] = []
    late = peer.node.create_subscription(Trajectory, "/a/trajectory", heard.append, LATCHED)
    former.process.child.send_signal(signal.SIGCONT)
    peer.until(lambda: former.follows(leader) and len(heard) > 1, "the former leader to stand by")
    assert all(trajectory.revision >> 32 > before >> 32 for trajectory in heard)
    peer.node.destroy_subscription(late)


def fail_over(peer: Peer, nodes: list[Node], orders: Orders, robot: DirectRobot, how: str) -> float:
    """Returns the seconds until the standby was ready."""
    leader, standby = settle(peer, nodes)
    orders.submit()
    before, began = robot.status.revision, time.monotonic()
    if how == "killed":
        leader.process.kill()
    elif how == "frozen":
        leader.process.child.send_signal(signal.SIGSTOP)
    elif how == "cut off":
        leader.wire.whole.clear()
    else:
        assert peer.finish(leader.process, signal.SIGTERM) == 0
    peer.until(standby.is_ready, f"a takeover from a leader that was {how}")
    took = time.monotonic() - began
    if how == "frozen":
        wake(peer, leader, standby, robot, before)
    elif how == "cut off":
        assert not leader.is_ready()
        # A node that was killed would linger in the graph.
        if all(node.process in peer.processes[:2] for node in nodes):
            peer.until(lambda: peer.node.count_services("/crest/pause") == 1, "one node to offer services")
        leader.wire.whole.set()
    else:
        leader.start()
    return took


def lose_a_member(peer: Peer, world: World, nodes: list[Node], etcd: Etcd) -> None:
    leader, _ = settle(peer, nodes)
    terms, lifts = leader.http.metrics()["crest_etcd_terms_total"], world.lifts
    peer.until(etcd.leader, "etcd to have a leader").kill()
    spin(peer, 10)
    assert leader.is_ready() and leader.http.metrics()["crest_etcd_terms_total"] == terms and world.lifts > lifts


def test_a_standby_takes_over_and_nothing_is_lost(peer: Peer, world: World, etcd: Etcd, nodes: list[Node]) -> None:
    robots, draw = [DirectRobot(world, name) for name in world.robots], random.Random(0)
    settle(peer, nodes)
    orders = Orders(world, nodes)
    assert peer.node.count_services("/crest/pause") <= 1 and peer.node.count_services("/crest/get_parameters") <= 1
    [publisher] = peer.node.get_publishers_info_by_topic("/a/trajectory")
    assert publisher.qos_profile.lifespan.nanoseconds == 10**9
    rival = peer.start("run", world.path, "--listen=none", f"--store=etcd://{etcd.clients[0].address}/other")
    assert peer.finish(rival) == 1 and "another fleet node is already running" in rival.output()

    failures = list(itertools.islice(itertools.cycle(["cut off", "frozen", "killed"]), FAILOVERS or 3))
    seconds: dict[str, list[float]] = {}
    for how in failures + ["stopped"] * (FAILOVERS // 5):
        lifts = world.lifts
        if FAILOVERS:
            peer.until(lambda lifts=lifts: world.lifts > lifts, "work to go on")
            spin(peer, draw.random())
        seconds.setdefault(how, []).append(fail_over(peer, nodes, orders, robots[0], how))
    if FAILOVERS:
        lose_a_member(peer, world, nodes, etcd)

    orders.finish(settle(peer, nodes)[0])
    for how, times in seconds.items():
        print(f"{how}: ready after {min(times):.1f} to {max(times):.1f} s, {len(times)} times")
    print(f"{len(orders.acknowledged)} jobs, {world.lifts} lifts")
    assert peer.call(GetFleet, "/crest/get_fleet").ready
    assert not any("later fleet node" in process.output() for process in peer.processes)
    assert not FAILOVERS or max(map(max, seconds.values())) < 10
