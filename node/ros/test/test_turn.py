"""A shelf that is turned for a station by a base that knows only the standard messages."""

import json
import math
import urllib.request

from base import LIMITS, Base
from harness import Http
from world import World

SITE = {
    "version": 1,
    "grid": [".....", ".....", ".....", ".....", "....."],
    "robots": [{"name": "r", "at": [4, 4]}],
    "shelves": [{"name": "a", "at": [3, 4]}],
    "stations": [{"name": "P", "at": [1, 1], "queue": [[1, 2], [1, 3]], "turn": [1, 2], "picker": "west"}],
}


def test_a_half_turn_ends_square_though_the_drive_node_is_killed_in_it(peer):
    world, http = World(peer, SITE, sim_time=True), Http()
    Base(world, "r", "r")
    shelf, shared = world.shelves["a"], [*LIMITS, "--use-sim-time=true"]
    peer.start("run", world.path, "--listen", http.address, *shared)
    first = peer.start("drive", "r", *shared)
    peer.until(lambda: http.get("/readyz")[0] == 200, "the fleet to be ready")
    job = {"moves": [{"shelf": "a", "via": [{"station": "P", "face": "front"}]}]}
    request = urllib.request.Request(f"http://{http.address}/api/v1/jobs", json.dumps(job).encode(), {"Content-Type": "application/json"})
    http.opener.open(request).close()

    peer.until(lambda: abs(shelf.yaw) > 0.4, "the shelf to turn")
    first.kill()
    assert abs(shelf.yaw) < 2.5
    peer.start("drive", "r", *shared)
    peer.until(lambda: math.dist((shelf.x, shelf.y), world.centre([1, 1])) < 0.05, "the shelf to be at the station")
    assert abs(math.remainder(shelf.yaw - math.pi, math.tau)) < 0.03
