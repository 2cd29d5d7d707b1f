package sim

import (
	"math"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
)

// meter measures planning on the real clock. Nothing that it measures reaches the simulation.
//
// To find the robots' wait it lays the measured rounds end to end on simulated time. A clearance would really have
// gone out when the planner was free, and its robot waits for as much of that as its earlier clearance does not cover.
// A robot with no errand also waits, even if it drives home meanwhile, while the planner goes from one round
// straight to the next and has yet to get to it.
type meter struct {
	rounds []time.Duration
	// counted is the effort of all rounds.
	counted      time.Duration
	solves       int
	longestSolve time.Duration
	busyUntil    time.Duration
	// One round followed another from backlogFrom to backlogUntil, by their counted effort.
	backlogFrom, backlogUntil time.Duration
	waited                    time.Duration
	robots                    []robotMeter
}

type robotMeter struct {
	// cleared and last are waypoint numbers of the latest trajectory, and work is that of its last lift or place, or 0.
	cleared, last, work uint64
	// countedUntil keeps one wait from being counted twice.
	countedUntil time.Duration
}

func (m *meter) round(world *Fleet, took, counted time.Duration) {
	if world.now > m.backlogUntil {
		m.backlogFrom = world.now
	}
	m.rounds, m.counted = append(m.rounds, took), m.counted+counted
	m.backlogUntil = max(m.backlogUntil, world.now) + counted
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
	last, work := t.First+uint64(len(t.Waypoints))-1, lastWork(t)
	switch reached, until := r.reported.Reached, min(m.backlogUntil, world.now); {
	case work > max(robot.work, reached) && reached >= robot.work && r.load == nil:
		m.wait(r, max(m.backlogFrom, r.unloadedAt), until)
	case last > robot.last && reached >= robot.last:
		m.wait(r, max(m.backlogFrom, r.reachedAt), until)
	}
	if d.Extended {
		m.wait(r, world.now+lead(world, r, robot.cleared), m.busyUntil)
	}
	robot.cleared, robot.last, robot.work = t.Cleared, last, work
}

func lastWork(t *drive.Trajectory) uint64 {
	for i := len(t.Waypoints) - 1; i > 0; i-- {
		if t.Waypoints[i].Action != drive.Move {
			return t.First + uint64(i)
		}
	}
	return 0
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
	var measured time.Duration
	for _, took := range m.rounds {
		measured += took
	}
	result.PlanningSeconds, result.CountedPlanningSeconds = measured.Seconds(), m.counted.Seconds()
	if robotTime := result.Seconds * float64(robots); robotTime > 0 {
		result.PlannerWaitShare = m.waited.Seconds() / robotTime
	}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }
