package sim

import (
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
)

func TestTheWaitForThePlannerIsWhatAClearanceDoesNotCover(t *testing.T) {
	world, m := NewFleet(picture("0....", "1...."), fleet.DefaultConfig(), NoFaults), meter{}
	clearTo := func(robot string, cleared uint64) {
		m.dispatch(world, &fleet.Dispatch{Robot: robot, Extended: true, Trajectory: drive.Trajectory{Cleared: cleared, Waypoints: make([]drive.Waypoint, 9)}})
	}
	expect := func(want time.Duration, why string) {
		t.Helper()
		if m.waited != want {
			t.Fatalf("%s: waited %v, want %v", why, m.waited, want)
		}
	}
	world.now = 10 * time.Second
	m.round(world, 0, 0)
	clearTo("0", 3)
	expect(0, "an instant round")

	for range 5 {
		m.round(world, 0, world.tick())
		world.now += world.tick()
	}
	clearTo("1", 1)
	expect(500*time.Millisecond, "five ticks of backlog")

	world.now += time.Minute
	m.round(world, 3*time.Second, 0)
	clearTo("0", 4)
	expect(1500*time.Millisecond, "a round of 3 s with two cells in hand")
	clearTo("0", 5)
	expect(1500*time.Millisecond, "the same round again")
}

func TestARobotThatDrivesHomeThroughABacklogOfLongRoundsWaitsForThePlanner(t *testing.T) {
	world, m := NewFleet(picture("0...."), fleet.DefaultConfig(), NoFaults), meter{}
	route := drive.Trajectory{Waypoints: make([]drive.Waypoint, 9)}
	m.dispatch(world, &fleet.Dispatch{Robot: "0", Trajectory: route})
	world.now = 10 * time.Second
	world.robots[0].unloadedAt = 11 * time.Second
	for range 3 {
		m.round(world, 0, time.Second)
		world.now += time.Second
	}
	route.Waypoints[4].Action = drive.Lift
	if m.dispatch(world, &fleet.Dispatch{Robot: "0", Trajectory: route}); m.waited != 2*time.Second {
		t.Errorf("waited %v, want the 2 s from its place to its next errand", m.waited)
	}
}
