package schedule

// A passage is a run of moves over cells where no robot may stop, with the move that leaves them. A robot enters it
// only when all its cells are free, so each of them is reserved from the arrival on the first.

import "crest/planner/internal/grid"

// isBound reports whether a step of a route follows the one before it within a passage that is not yet cleared.
func (s *Schedule) isBound(r *Robot, step int) bool {
	return s.Grid.NoStop != nil && step > r.Cleared+1 && step < len(r.Route) && s.Grid.NoStop[r.Route[step-1].Cell] &&
		!r.Route[step-1].Kind.isAction() && !r.Route[step].Kind.isAction()
}

// passage is what a search state within one, or at its end, knows of it.
type passage struct {
	// lead is the time since the arrival on its first cell, which may be put off until enterBy.
	lead, enterBy Time
	// goesOn is false at its end.
	goesOn bool
}

// outside stands for the states in no passage. It is first in nodes.passages.
var outside = passage{enterBy: Never}

// isNoWorse reports whether a state can go on in every way that another can, which is on its cell no sooner.
func (p *passage) isNoWorse(other *passage) bool {
	return !p.goesOn || other.goesOn && p.lead <= other.lead && p.enterBy >= other.enterBy
}

// enterPassage notes the passage of a state that has not waited, and could as far as the cell before goes until latest.
// Any wait is made before the passage. So it returns how long before its arrival the cell must be free, and the
// latest arrival that the cells before allow.
func (q *search) enterPassage(parent, child *node, latest Time) (lead, bound Time) {
	within := passage{goesOn: !q.Grid.MayStop(child.cell)}
	if before := q.passages[parent.passage]; before.goesOn {
		within.lead = before.lead + child.ready - parent.ready
		latest = min(latest, before.enterBy+within.lead)
	} else if !within.goesOn {
		return 0, latest
	}
	within.enterBy = latest - within.lead
	child.passage, q.passages = int32(len(q.passages)), append(q.passages, within)
	return within.lead, latest
}

// ExtendOver adds moves to the end of a robot's route, after every visit to their cells. They are one move or one
// passage, and no route may end on them.
func (s *Schedule) ExtendOver(robot int, cells ...grid.Cell) {
	r := &s.Robots[robot]
	last := len(r.Route) - 1
	before, steps := r.Route[last], make([]Step, len(cells))
	before.Arrive = r.Finish(last)
	opens := -Never
	for _, c := range cells {
		opens = max(opens, s.earliestArrival(c, len(s.visits.Get(c))))
	}
	for i, c := range cells {
		step := Step{Cell: c, Shelf: before.Holds(), Heading: s.Grid.Toward(before.Cell, c)}
		if step.Shelf != grid.None {
			step.Kind = Carry
		}
		step.Arrive = before.Arrive + s.moveTime(&r.Timing, &before, &step)
		step.Arrive = max(step.Arrive, opens)
		before, steps[i] = step, step
	}
	s.splice(robot, last, steps, r.Work)
}
