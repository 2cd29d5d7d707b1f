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
	m.round(world, 0)
	clearTo("0", 3)
	expect(0, "an instant round")

	for range 5 {
		world.now += world.tick()
		m.round(world, 0)
	}
	clearTo("1", 1)
	expect(500*time.Millisecond, "five ticks of backlog")

	world.now += time.Minute
	m.round(world, 3*time.Second)
	clearTo("0", 4)
	expect(1500*time.Millisecond, "a round of 3 s with two cells in hand")
	clearTo("0", 5)
	expect(1500*time.Millisecond, "the same round again")
}
