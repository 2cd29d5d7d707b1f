package live

import (
	"slices"

	"crest/planner"
	"crest/planner/internal/schedule"
	"crest/planner/warehouse"
)

// Duty is what a robot can be asked to do.
type Duty uint8

const (
	// Working robots get errands.
	Working Duty = iota
	// Resting robots put their shelf down and go home.
	Resting
	// Immobile robots get no further step, and their cleared cells are walls.
	Immobile
)

// Demand is what is wanted of one shelf.
type Demand struct {
	Goal warehouse.Cell
	// Priority puts the shelf before all of a lower one.
	Priority int32
	// Job is the job that the move belongs to, or 0. A lower one is older.
	Job uint64
	// Stuck, if set, says why it must not be lifted.
	Stuck string
}

// Conditions are all that planning must respect besides the routes. Every cell must be on the floor.
type Conditions struct {
	Duties  []Duty
	Demands []Demand
	Closed  []warehouse.Cell
}

// Review adapts the routes to new conditions, which it keeps. Call it straight after Retime.
// It drops the uncleared errands that they rule out, finds the ways home again, and sets aside
// the shelves that cannot be delivered. No clearance changes.
func (p *Planner) Review(conditions Conditions) {
	s := p.schedule
	before, earlier := p.known, p.conditions.Demands
	p.conditions = Conditions{slices.Clone(conditions.Duties), slices.Clone(conditions.Demands), slices.Clone(conditions.Closed)}
	p.overhead += int64(s.Grid.Size()/cellsInUnit + len(s.Shelves)/shelvesInUnit)
	defer p.remember()
	clear(p.hopeless)
	grew := p.closeCells()
	p.withdrawRuledOut(earlier)
	p.regroup()
	p.setGoals()
	sameWork := slices.EqualFunc(before, s.Shelves, func(a, b schedule.Shelf) bool {
		return a.At == b.At && a.Goal == b.Goal && a.Fixed == b.Fixed
	})
	overdue, keepable := p.findOverdue(earlier), !grew && p.followsShelfPlan() && len(p.knownRobots) == len(s.Robots)
	switch p.aged = true; {
	case keepable && sameWork:
		// A shelf plan is dear, so it outlives any change that leaves it possible.
		p.postponed = nil
	case keepable && (overdue || p.config.Strategies&planner.Direct != 0) && p.postpone(before, earlier):
	case overdue && p.config.Strategies&planner.Direct != 0:
		p.overrule()
	default:
		p.restart()
	}
}

// want changes some demands. Call it like Review, and only after one.
func (p *Planner) want(changes map[int]Demand) {
	conditions := p.conditions
	conditions.Demands = slices.Clone(conditions.Demands)
	for shelf, demand := range changes {
		conditions.Demands[shelf] = demand
	}
	p.Review(conditions)
}

// remember notes the schedule as the strategy has seen it, since others may change it before the next review.
func (p *Planner) remember() {
	p.known, p.knownRobots = slices.Clone(p.schedule.Shelves), slices.Clone(p.conditions.Duties)
}

// closeCells sets the schedule's closed cells, and reports whether any is newly closed.
func (p *Planner) closeCells() (grew bool) {
	s := p.schedule
	was := slices.Clone(s.Closed)
	clear(s.Closed)
	for _, cell := range p.conditions.Closed {
		s.Closed[s.Grid.Index(cell)] = true
	}
	for robot, r := range s.Robots {
		if len(r.Route) > 0 && !p.canMove(robot) {
			for _, step := range r.Route[:r.Cleared+1] {
				s.Closed[step.Cell] = true
			}
		}
	}
	for cell, closed := range s.Closed {
		grew = grew || closed && !was[cell] && !s.IsHome[cell]
	}
	return grew
}

func (p *Planner) canMove(robot int) bool {
	return p.conditions.Duties[robot] != Immobile && len(p.schedule.Robots[robot].Route) > 0
}

// withdrawRuledOut reroutes the robots that would enter a closed cell, and withdraws those for which that is not enough.
func (p *Planner) withdrawRuledOut(earlier []Demand) {
	s := p.schedule
	var withdrawn []int
	for robot := range s.Robots {
		r := &s.Robots[robot]
		if len(r.Route) == 0 {
			continue
		}
		var crosses, unwanted bool
		for _, step := range r.Route[r.Cleared+1:] {
			if step.Kind == schedule.Drive || step.Kind == schedule.Carry {
				crosses = crosses || s.Closed[step.Cell]
				unwanted = unwanted || !p.canMove(robot)
			}
			if step.Kind == schedule.Lift || step.Kind == schedule.Carry {
				demand := p.conditions.Demands[step.Shelf]
				unwanted = unwanted || p.conditions.Duties[robot] != Working || demand.Stuck != "" ||
					earlier != nil && earlier[step.Shelf].Goal != demand.Goal
			}
		}
		if unwanted || crosses && !s.Reroute(robot, -schedule.Never) {
			withdrawn = append(withdrawn, robot)
		}
	}
	s.Withdraw(withdrawn, p.canMove)
}
