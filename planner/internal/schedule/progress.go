package schedule

import (
	"slices"

	"crest/planner/internal/grid"
)

// Ahead returns the robot that must leave the cell of a robot's first uncleared step before it may enter,
// or None. That is the robot itself if the cell is still in its own clearance.
func (s *Schedule) Ahead(robot int) int {
	r := &s.Robots[robot]
	next := r.Route[r.Cleared+1]
	if next.Kind.isAction() {
		return grid.None
	}
	if first := int(s.visits.Get(next.Cell)[0].robot); first != robot {
		return first
	}
	if slices.ContainsFunc(r.Route[:r.Cleared], func(step Step) bool { return step.Cell == next.Cell }) {
		return robot
	}
	return grid.None
}

// Clear makes a robot's first uncleared step final. Nobody may be Ahead of it.
func (s *Schedule) Clear(robot int) {
	r := &s.Robots[robot]
	r.Cleared++
	r.Work = max(r.Work, r.Cleared)
	// Nothing may be planned ahead of a cleared visit, even before the next Retime.
	visits := s.visits.Get(r.Route[r.Cleared].Cell)
	at := 0
	for r.Route[r.Cleared-at].Kind.isAction() && at < r.Cleared {
		at++
	}
	visits[at].from = -Never
}

// Confirm records that a robot has finished step 1 of its route, and forgets step 0.
func (s *Schedule) Confirm(robot int) {
	r := &s.Robots[robot]
	left := r.Route[0].Cell
	s.resting.Set(left, s.visits.Get(left)[0].rests)
	s.visits.Set(left, slices.Delete(s.visits.Get(left), 0, 1))
	r.Route, r.Work, r.Cleared = r.Route[1:], r.Work-1, r.Cleared-1
}

// Duration is how long a step after the first takes if nothing is in the way.
func (s *Schedule) Duration(r *Robot, step int) Time {
	if kind := r.Route[step].Kind; kind.isAction() {
		return r.Timing.action(kind)
	}
	return s.moveTime(&r.Timing, &r.Route[step-1], &r.Route[step])
}
