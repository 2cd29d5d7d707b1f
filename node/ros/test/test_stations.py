"""Robots bring shelves to a station, and a warehouse system releases them."""

from crest.msg import Event, Outcome, Place, Trip, Visit
from crest.srv import (
    GetFleet,
    GetShelf,
    GetStations,
    Release,
    SetFacing,
    SetStation,
    SubmitTrips,
)
from direct import LIMITS, DirectRobot
from harness import LATCHED
from world import World

SITE = {
    "version": 1,
    "grid": ["......"] * 6,
    "areas": {"storage": [[4, 1, 4, 1]]},
    "stations": [
        {"name": "P1", "at": [0, 1], "queue": [[0, 2], [0, 3]]},
        {"name": "P2", "at": [5, 4], "queue": [[5, 5]]},
    ],
    "chargers": [{"name": "C1", "at": [5, 0]}],
    "robots": [{"name": "a", "at": [2, 5]}, {"name": "b", "at": [3, 0]}],
    "shelves": [{"name": "s", "at": [2, 3]}, {"name": "t", "at": [3, 2]}],
}


def test_robots_make_visits(peer):
    world = World(peer, SITE)
    for name in world.robots:
        DirectRobot(world, name)
    events = peer.collect(Event, "/crest/events", LATCHED)
    peer.start("run", world.path, "--listen=none", *LIMITS)
    peer.until(lambda: peer.call(GetFleet, "/crest/get_fleet").ready, "readiness")
    assert [(each.place.name, each.state) for each in stations(peer).chargers] == [("C1", "free")]
    outcome = submit(peer, "s", Visit(station="P1", face="back")).outcome
    assert outcome.cause == Outcome.INVALID and "no turn cell" in outcome.reason

    first = submit(peer, "s", Visit(station="P1")).job.job.id
    await_presentation(world, "s", first)
    assert peer.call(SetStation, "/crest/set_station", name="P2", open=False, instead="P1").outcome.cause == Outcome.OK
    second = submit(peer, "t", Visit(station="P2")).job.job.id
    assert release(peer, second, "t") == (Outcome.CONFLICT, False)
    assert release(peer, first, "s", to=[Place(name="storage")]) == (Outcome.OK, False)

    await_presentation(world, "t", second)
    assert release(peer, first, "s") == (Outcome.OK, True)
    peer.until(lambda: any(event.type == "done" for event in events), "the first job")
    assert place(world, "s") == world.centre([4, 1]) and place(world, "t") == world.centre([0, 1])
    assert [event.type for event in events if event.job == first] == ["fetched", "queued", "arrived", "released", "stored", "done"]
    assert release(peer, second, "t", visit=1) == (Outcome.OK, False)
    peer.until(lambda: sum(event.type == "done" for event in events) == 2, "the second job")
    assert place(world, "t") == world.centre([3, 2])

    assert peer.call(SetFacing, "/crest/set_facing", shelf="s", facing="north").outcome.cause == Outcome.OK
    shelf = peer.call(GetShelf, "/crest/get_shelf", name="s")
    assert (shelf.facing, shelf.visited) == ("north", 1)


def stations(peer):
    return peer.call(GetStations, "/crest/get_stations")


def submit(peer, shelf, visit):
    return peer.call(SubmitTrips, "/crest/submit_trips", trips=[Trip(shelf=shelf, via=[visit])])


def release(peer, job, shelf, **fields):
    answer = peer.call(Release, "/crest/release", station="P1", job=job, shelf=shelf, **fields)
    return answer.outcome.cause, answer.repeated


def place(world, shelf):
    return world.shelves[shelf].x, world.shelves[shelf].y


def await_presentation(world, shelf, job):
    world.peer.until(lambda: stations(world.peer).stations[0].job == job, f"shelf {shelf} to be presented")
    assert stations(world.peer).stations[0].shelf == shelf and place(world, shelf) == world.centre([0, 1])
