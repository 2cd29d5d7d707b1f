"""Speed limits, with a drive node that takes them and a robot that knows only the plain trajectory."""

from base import LIMITS, Base
from crest.msg import Notice
from direct import DirectRobot
from harness import LATCHED
from world import World

LIMIT = 0.5
SITE = {
    "version": 1,
    "grid": [".........", "........."],
    "robots": [{"name": "new", "at": [0, 0]}, {"name": "old", "at": [0, 1]}],
    "shelves": [{"name": "a", "at": [1, 0], "to": [8, 0]}, {"name": "b", "at": [1, 1], "to": [8, 1]}],
    "areas": {"crossing": [[4, 0, 5, 1]]},
    "speed_limits": {"crossing": LIMIT},
}


class SpeedTrap:
    """Notes a base's speeds while any part of it, or of its shelf, is on the crossing, and elsewhere."""

    def __init__(self, base):
        self.base, self.inside, self.outside = base, [], []

    def step(self, dt):
        reach = 0.45 if self.base.body.load else 0.4
        (self.inside if 4 - reach < self.base.body.x < 6 + reach else self.outside).append(abs(self.base.linear))


def test_a_drive_node_never_drives_without_its_limits_and_a_robot_that_ignores_them_is_named(peer):
    world = World(peer, SITE, sim_time=True)
    trap = SpeedTrap(Base(world, "new", "new"))
    world.machines.append(trap)
    DirectRobot(world, "old")
    notices = peer.collect(Notice, "/crest/notices", LATCHED)
    shared = [*LIMITS, "--use-sim-time=true"]
    peer.start("run", world.path, "--listen", "127.0.0.1:0", *shared)

    deaf = peer.start("drive", "new", *shared, "--topics", "limited_trajectory=/elsewhere")
    peer.until(lambda: "nothing comes on /elsewhere" in deaf.output(), "the missing limits to be named")
    assert max(trap.outside) == 0
    deaf.kill()

    peer.start("drive", "new", *shared)
    peer.until(world.delivered, "both shelves to be on their goals")
    assert 0.9 * LIMIT < max(trap.inside) <= LIMIT + 1e-6 and max(trap.outside) > 2 * LIMIT
    assert [notice.robot for notice in notices if notice.kind == "robot_speeding"] == ["old"]
