package live

import (
	"slices"

	"crest/planner/internal/direct"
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
	// Finishing robots do the errands that they have, get no more, and then go home.
	Finishing
)

// Demand is what is wanted of one shelf.
type Demand struct {
	Goal warehouse.Cell
	// Priority puts the shelf before all of a lower one.
	Priority int32
	// Job is the job that the move belongs to, or 0. Among equal priorities a lower one goes first, and moves of
	// no job go before all, in the order in which they were asked for.
	Job uint64
	// Stuck, if set, says why it must not be lifted.
	Stuck string
	// Area, if set, names an area on any cell of which the shelf may end. Goal is one of them, unless it is Unchosen.
	// A Proposal then has a Choice when the shelf's turn is near, as it does if that Goal is cut off.
	Area     string
	Unchosen bool
	// Robot is the only one that may carry it, if HasRobot is true.
	Robot    int
	HasRobot bool
	// Visit comes first. From is where the shelf last rested, and where it waits for that if its Goal is elsewhere,
	// unless it is Lent: the move to its Goal is then none of the visit's business, and may be made at any time.
	Visit Visit
	From  warehouse.Cell
	Lent  bool
	// Coldness runs from 0, for a shelf that is often wanted at a station, to 1. It keeps it off the nearest cells.
	Coldness float64
	// Gone is true once the shelf has left the floor for good. Nothing else then counts.
	Gone bool
}

func (d *Demand) waitsForVisit() bool {
	return d.Visit.Pending && !d.Lent && !d.Unchosen && d.From != d.Goal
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
	p.conditions.Demands = append(p.conditions.Demands, make([]Demand, len(conditions.Demands)-len(p.conditions.Demands))...)
	p.conditions.Duties, p.conditions.Closed = slices.Clone(conditions.Duties), slices.Clone(conditions.Closed)
	p.changes++
	var recalled []int
	for shelf, demand := range conditions.Demands {
		if p.recalls(shelf, demand) {
			recalled = append(recalled, shelf)
		}
		p.setDemand(shelf, demand)
	}
	p.closeCells()
	p.resetHolds()
	p.withdrawRuledOut(recalled)
	p.unlodgeOffDuty()
	p.regroup()
	p.carryOutOfTheWay()
	p.forgetHopeless()
	p.setGoals()
	if p.direct == nil {
		p.direct = direct.New(p.schedule, p.config.Seed)
	}
	p.reviewDirect()
	p.state.want(p, recalled)
	p.state.review(p)
	p.stir()
}

func (p *Planner) reviewDirect() {
	if p.schedule.Grid.HasLanes() {
		// A shelf that a dig left where no robot is counted on to come back from would be stuck there.
		p.direct.Forbidden = p.forbidden
	}
	p.direct.Review()
}

// closeCells sets the schedule's closed cells.
func (p *Planner) closeCells() {
	s := p.schedule
	clear(s.Closed)
	for _, cell := range p.conditions.Closed {
		s.Closed[s.Grid.Index(cell)] = true
	}
	for robot, r := range s.Robots {
		if s.Robots[robot].Immobile = !p.canMove(robot); len(r.Route) > 0 && !p.canMove(robot) {
			for _, step := range r.Route[:r.Cleared+1] {
				s.Closed[step.Cell] = true
			}
		}
	}
	p.closeStations()
}

func (p *Planner) keepsErrands(robot int) bool {
	return p.conditions.Duties[robot] == Working || p.conditions.Duties[robot] == Finishing
}

func (p *Planner) mayLift(robot int, shelf int32) bool {
	return p.keepsErrands(robot) && p.conditions.Demands[shelf].Stuck == ""
}

func (p *Planner) canMove(robot int) bool {
	return p.conditions.Duties[robot] != Immobile && len(p.schedule.Robots[robot].Route) > 0
}

func (p *Planner) isShutTo(move schedule.Step) bool {
	s := p.schedule
	if move.Kind == schedule.Carry && s.InStation(move.Cell) {
		return s.Halted[move.Cell]
	}
	return s.Closed[move.Cell] || move.Kind == schedule.Carry && s.IsHome[move.Cell]
}

// isMisdirected reports whether a robot is on its way to a station where its shelf is no longer wanted, or can no longer get.
func (p *Planner) isMisdirected(robot int) bool {
	s := p.schedule
	return s.Robots[robot].IsVisiting() && s.Entry(robot) > 0 && (!p.belongs(robot) || p.stationOf(robot).obstructed)
}

// withdrawRuledOut reroutes the robots that would enter a closed cell, or carry into a new home, and withdraws those for which that is not enough.
func (p *Planner) withdrawRuledOut(recalled []int) {
	s := p.schedule
	var withdrawn []int
	for robot := range s.Robots {
		r := &s.Robots[robot]
		if len(r.Route) == 0 {
			continue
		}
		p.overhead += int64(len(r.Route) / stepsInUnit)
		crosses, unwanted := false, p.isMisdirected(robot)
		for _, step := range r.Route[r.Cleared+1:] {
			if step.Kind == schedule.Drive || step.Kind == schedule.Carry {
				crosses = crosses || p.isShutTo(step)
				unwanted = unwanted || !p.canMove(robot)
			}
			if step.Kind == schedule.Lift || step.Kind == schedule.Carry {
				_, isRecalled := slices.BinarySearch(recalled, int(step.Shelf))
				unwanted = unwanted || isRecalled || !p.mayLift(robot, step.Shelf)
			}
		}
		if unwanted || crosses && !s.Reroute(robot, -schedule.Never) {
			withdrawn = append(withdrawn, robot)
		}
	}
	s.Withdraw(withdrawn, p.canMove)
}
