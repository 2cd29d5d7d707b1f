package schedule

import (
	"fmt"
	"math"

	"crest/planner/internal/grid"
)

// Retimer propagates the robots' real progress through the order of visits, under the robust rules.
// On the way it proves that order sound: it has no cycle, and no shelf meets another.
type Retimer struct {
	// Waits is how long each robot will wait for others in its work, or on its way home if it has none.
	Waits []Time

	// timed is the last step of each robot that has its time, and turn the visit of each cell that is next.
	timed []int
	turn  grid.Paged[int32]
	// ready robots can go on. Each of the others awaits its turn on a cell, or is done.
	ready  []int
	awaits []grid.Cell
	// fetched keeps the compiler from dropping the reads of fetch.
	fetched int32
	// effort is how many more steps this call may time.
	effort  int
	running bool
	fault   error
}

// Retime gives every step its earliest time. due is when each robot will finish the step that it is on:
// step 1 if that is cleared, and otherwise step 0. After an error the schedule is unusable.
func (t *Retimer) Retime(s *Schedule, due []Time) error {
	t.Start(s, due)
	return t.Continue(s, math.MaxInt)
}

// Running reports whether a re-timing has started and not ended. Meanwhile steps may be cleared, and
// confirmed through the Retimer, but the times disagree with each other, so nothing may be planned.
func (t *Retimer) Running() bool { return t.running }

// Start begins a Retime that Continue carries out, and abandons any earlier one.
func (t *Retimer) Start(s *Schedule, due []Time) {
	if t.timed == nil || len(t.timed) != len(s.Robots) {
		t.turn, t.timed, t.Waits = grid.NewPaged[int32](s.Grid.Size(), 0), make([]int, len(s.Robots)), make([]Time, len(s.Robots))
		t.awaits = make([]grid.Cell, len(s.Robots))
	}
	t.ready, t.running, t.fault = t.ready[:0], true, nil
	t.turn.Clear()
	clear(t.timed)
	clear(t.Waits)
	for robot := range s.Robots {
		r := &s.Robots[robot]
		if len(r.Route) == 0 {
			continue
		}
		first := &r.Route[0]
		if visits := s.visits.Get(first.Cell); visits[0].robot != int32(robot) {
			t.fault = fmt.Errorf("robots %d and %d both hold cell %v", robot, visits[0].robot, s.Grid.At(first.Cell))
			return
		}
		first.Arrive = due[robot] - r.Timing.action(first.Kind)
		if r.Cleared > 0 {
			first.Arrive -= s.Duration(r, 1)
		}
		s.visits.Get(first.Cell)[0].from = -Never
		t.ready, t.awaits[robot] = append(t.ready, robot), grid.None
	}
}

// Continue times about so many more steps.
func (t *Retimer) Continue(s *Schedule, effort int) error {
	for t.effort = effort; len(t.ready) > 0 && t.fault == nil; {
		if t.effort <= 0 {
			return nil
		}
		robot := t.ready[len(t.ready)-1]
		t.ready = t.ready[:len(t.ready)-1]
		t.fault = t.advance(s, robot)
	}
	t.running = false
	for robot, r := range s.Robots {
		if next := t.timed[robot] + 1; next < len(r.Route) && t.fault == nil {
			return fmt.Errorf("robot %d would wait for ever to enter cell %v", robot, s.Grid.At(r.Route[next].Cell))
		}
	}
	return t.fault
}

// Confirm is Schedule.Confirm, which keeps a running re-timing in step.
func (t *Retimer) Confirm(s *Schedule, robot int) {
	if t.running && t.fault == nil {
		// A cleared step waits for nobody, so it can be timed out of turn.
		if t.timed[robot] == 0 {
			t.fault = t.advance(s, robot)
		}
		t.timed[robot]--
		*t.turn.At(s.Robots[robot].Route[0].Cell)--
	}
	s.Confirm(robot)
}

// advance times a robot's steps until one must wait for a visit that has no time yet.
func (t *Retimer) advance(s *Schedule, robot int) error {
	r := &s.Robots[robot]
	var from Time
	for i := t.timed[robot] + 1; i < len(r.Route); i++ {
		before, step := &r.Route[i-1], &r.Route[i]
		step.Arrive = r.Finish(i - 1)
		at := int(t.turn.Get(step.Cell)) + 1
		if step.Cell != before.Cell {
			opens, known := t.opening(s, robot, i)
			if !known {
				return nil
			}
			at, step.Arrive = at-1, step.Arrive+s.Duration(r, i)
			wait := max(opens-step.Arrive, 0)
			if step.Arrive += wait; i <= r.Work || r.Work == r.Cleared {
				t.Waits[robot] += wait
			}
		}
		if err := s.checkStep(robot, i, at); err != nil {
			return err
		}
		if i <= r.Cleared {
			// A cleared cell is held from now, however late its robot may come.
			from = -Never
		} else if !s.isBound(r, i) {
			from = step.Arrive
		}
		s.visits.Get(step.Cell)[at].from = from
		if i%fetchAhead == 1 {
			t.fetch(s, r.Route[i+1:min(i+1+fetchAhead, len(r.Route))])
		}
		before.Depart = r.departure(i - 1)
		t.leave(s, before)
		t.timed[robot], t.effort = i, t.effort-1
	}
	return nil
}

// opening returns when the cell of a move is free, with those of the passage that it starts. If that is not yet
// known, the robot awaits its turn.
func (t *Retimer) opening(s *Schedule, robot, move int) (opens Time, known bool) {
	r := &s.Robots[robot]
	opens = -Never
	for i := move; i == move || s.isBound(r, i) && !s.isBound(r, move); i++ {
		cell := r.Route[i].Cell
		at, visits := int(t.turn.Get(cell)), s.visits.Get(cell)
		if visits[at].robot != int32(robot) {
			t.awaits[robot] = cell
			return 0, false
		}
		if at > 0 && visits[at-1].robot != int32(robot) {
			opens = max(opens, s.opens(visits, at))
		}
	}
	return opens, true
}

const fetchAhead = 16

// fetch reads the reservations of the coming steps. On a large floor most are not in the cache, and
// here, unlike in advance, the processor can wait for many at once.
func (t *Retimer) fetch(s *Schedule, steps []Step) {
	for i := range steps {
		cell := steps[i].Cell
		t.fetched += s.visits.Get(cell)[t.turn.Get(cell)].robot
	}
}

// leave ends the visit whose turn it is on a cell, and wakes the robot that comes next if it is waiting there.
func (t *Retimer) leave(s *Schedule, step *Step) {
	visits := s.visits.Get(step.Cell)
	visits[t.turn.Get(step.Cell)].to = step.Depart
	*t.turn.At(step.Cell)++
	if next := int(t.turn.Get(step.Cell)); next < len(visits) && t.awaits[visits[next].robot] == step.Cell {
		t.ready, t.awaits[visits[next].robot] = append(t.ready, int(visits[next].robot)), grid.None
	}
}

// checkStep checks a step, which is visit at of its cell, against the shelf deck and the other robots' clearances.
func (s *Schedule) checkStep(robot, step, at int) error {
	r := &s.Robots[robot]
	this := &r.Route[step]
	visits := s.visits.Get(this.Cell)
	switch {
	case at >= len(visits) || visits[at].robot != int32(robot) || visits[at].kind != this.Kind:
		return fmt.Errorf("robot %d has no reservation for its step on cell %v", robot, s.Grid.At(this.Cell))
	case step <= r.Cleared && visits[0].robot != int32(robot):
		return fmt.Errorf("robot %d is cleared into cell %v, which robot %d holds", robot, s.Grid.At(this.Cell), visits[0].robot)
	case this.Kind == Lift && s.restingIn(this.Cell, at) != this.Shelf:
		return fmt.Errorf("robot %d would not find shelf %d on cell %v", robot, this.Shelf, s.Grid.At(this.Cell))
	case this.Kind == Carry && s.restingIn(this.Cell, at) != grid.None:
		return fmt.Errorf("robot %d would carry shelf %d into another on cell %v", robot, this.Shelf, s.Grid.At(this.Cell))
	}
	return nil
}
