package schedule

import "crest/planner/internal/grid"

// journal is an undo log. It records only while a Mark is open.
type journal struct {
	open    int
	changes []change
	steps   []Step
}

// change undoes one splice or, if robot is None, one change of a shelf's final cell.
type change struct {
	robot, keep, work, kept int
	// dropped is where the steps that the splice dropped begin in journal.steps.
	dropped int
	shelf   int32
	// at is the shelf's cell, or the robot's lodge.
	at grid.Cell
}

// Mark is a state to return to. Marks nest, and each must end in Keep or Rollback, the latest first.
type Mark int

// Mark starts recording commits.
func (s *Schedule) Mark() Mark {
	s.journal.open++
	return Mark(len(s.journal.changes))
}

// Keep accepts what was committed since the latest mark. An earlier mark can still undo it.
func (s *Schedule) Keep() {
	if s.journal.open--; s.journal.open == 0 {
		s.journal.changes, s.journal.steps = s.journal.changes[:0], s.journal.steps[:0]
	}
}

// Rollback undoes what was committed since the latest mark.
func (s *Schedule) Rollback(mark Mark) {
	log := &s.journal
	for len(log.changes) > int(mark) {
		last := log.changes[len(log.changes)-1]
		log.changes = log.changes[:len(log.changes)-1]
		if last.robot == grid.None {
			s.Shelves[last.shelf].At = last.at
			continue
		}
		s.replaceTail(last.robot, last.keep, log.steps[last.dropped:], last.work)
		s.Robots[last.robot].Kept, s.Robots[last.robot].lodge, log.steps = last.kept, last.at, log.steps[:last.dropped]
	}
	s.Keep()
}

// splice replaces the steps of a route that come after keep, and sets the robot's Work.
func (s *Schedule) splice(robot, keep int, tail []Step, work int) {
	if log, r := &s.journal, &s.Robots[robot]; log.open > 0 {
		log.changes = append(log.changes, change{robot: robot, keep: keep, work: r.Work, kept: r.Kept, dropped: len(log.steps), at: r.lodge})
		log.steps = append(log.steps, r.Route[keep+1:]...)
	}
	s.replaceTail(robot, keep, tail, work)
}

func (s *Schedule) moveShelf(shelf int32, to grid.Cell) {
	if s.journal.open > 0 {
		s.journal.changes = append(s.journal.changes, change{robot: grid.None, shelf: shelf, at: s.Shelves[shelf].At})
	}
	s.Shelves[shelf].At = to
}

func (s *Schedule) replaceTail(robot, keep int, tail []Step, work int) {
	r := &s.Robots[robot]
	for i := len(r.Route) - 1; i > keep; i-- {
		s.release(robot, r.Route[i].Cell)
	}
	r.Route, r.Work, r.Kept = append(r.Route[:keep+1], tail...), work, min(r.Kept, keep)
	for i := keep; i < len(r.Route); i++ {
		r.Route[i].Depart = r.departure(i)
	}
	kept := r.Route[keep]
	s.visits.Get(kept.Cell)[s.lastVisit(robot, kept.Cell)].to = kept.Depart
	var from Time
	for i := keep + 1; i < len(r.Route); i++ {
		if i == keep+1 || !s.isBound(r, i) {
			from = r.Route[i].Arrive
		}
		s.reserve(robot, r.Route[i], from)
	}
	s.noteSpot(r)
}

// departure derives when a step ends from when the next one arrives.
func (r *Robot) departure(step int) Time {
	switch {
	case step == len(r.Route)-1:
		return Never
	case r.Route[step+1].Cell == r.Route[step].Cell:
		return r.Route[step+1].Arrive
	default:
		return r.Route[step+1].Arrive - r.Timing.Move
	}
}
