package sim

import (
	"math"
	"slices"
	"time"

	"crest/node/fleet"
)

// meter measures planning on the real clock. Nothing that it measures reaches the simulation.
//
// To find the robots' wait it lays the measured rounds end to end on simulated time. A clearance would really have
// gone out when the planner was free, and its robot waits for as much of that as its earlier clearance does not cover.
// A robot with no route also waits while the planner, with a round on every tick, has yet to get to it.
type meter struct {
	rounds       []time.Duration
	solves       int
	longestSolve time.Duration
	busyUntil    time.Duration
	// Every tick from backlogFrom to lastRound had a round.
	backlogFrom, lastRound time.Duration
	waited                 time.Duration
	robots                 []robotMeter
}

type robotMeter struct {
	// cleared and last are waypoint numbers of the latest trajectory.
	cleared, last uint64
	// countedUntil keeps one wait from being counted twice.
	countedUntil time.Duration
}

func (m *meter) round(world *Fleet, took time.Duration) {
	if world.now > m.lastRound+world.tick() {
		m.backlogFrom = world.now
	}
	m.rounds, m.lastRound = append(m.rounds, took), world.now
	m.busyUntil = max(m.busyUntil, world.now) + took
}

func (m *meter) of(r *robot) *robotMeter {
	for len(m.robots) <= r.index {
		m.robots = append(m.robots, robotMeter{})
	}
	return &m.robots[r.index]
}

// lead is the least time until a robot must brake for a waypoint.
func lead(world *Fleet, r *robot, waypoint uint64) time.Duration {
	if waypoint <= r.reported.Reached+1 {
		return 0
	}
	return seconds(float64(waypoint-r.reported.Reached-1) * world.floor.Frame.Pitch / world.config.Limits.Speed)
}

func (m *meter) wait(r *robot, from, until time.Duration) {
	robot := m.of(r)
	if from = max(from, robot.countedUntil); until > from {
		m.waited += until - from
		robot.countedUntil = until
	}
}

func (m *meter) dispatch(world *Fleet, d *fleet.Dispatch) {
	r := world.robotsByName[d.Robot]
	if r == nil {
		return
	}
	robot, t := m.of(r), &d.Trajectory
	last := t.First + uint64(len(t.Waypoints)) - 1
	if last > robot.last && r.reported.Reached >= robot.last && m.lastRound == world.now {
		m.wait(r, max(m.backlogFrom, r.reachedAt), world.now)
	}
	if d.Extended {
		m.wait(r, world.now+lead(world, r, robot.cleared), m.busyUntil)
	}
	robot.cleared, robot.last = t.Cleared, last
}

// solve counts a long solve against every robot whose whole route would have run out meanwhile.
func (m *meter) solve(world *Fleet, took time.Duration) {
	m.solves++
	m.longestSolve = max(m.longestSolve, took)
	for _, r := range world.robots {
		m.wait(r, world.now+lead(world, r, m.of(r).last), world.now+took)
	}
}

// p99 sorts the rounds, and returns their 99th percentile and the longest.
func (m *meter) p99() (p99, longest time.Duration) {
	if len(m.rounds) == 0 {
		return 0, 0
	}
	slices.Sort(m.rounds)
	return m.rounds[int(math.Ceil(0.99*float64(len(m.rounds))))-1], m.rounds[len(m.rounds)-1]
}

func (m *meter) fill(result *Result, robots int) {
	p99, longest := m.p99()
	result.Rounds, result.Solves = len(m.rounds), m.solves
	result.PlanningP99Ms, result.PlanningMaxMs, result.SolveMaxMs = milliseconds(p99), milliseconds(longest), milliseconds(m.longestSolve)
	if robotTime := result.Seconds * float64(robots); robotTime > 0 {
		result.PlannerWaitShare = m.waited.Seconds() / robotTime
	}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
