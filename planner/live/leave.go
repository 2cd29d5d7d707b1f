package live

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/slots"
	"crest/planner/warehouse"
)

const noWayOut = "its robot has no way out of the station to a free cell, and on to where it can wait"

// tendQueues moves the queues up, and sends on one robot that has no more to do in its station.
// It reports whether it sent one.
func (p *Planner) tendQueues() bool {
	s := p.schedule
	var done []int
	for robot := range s.Robots {
		if r := &s.Robots[robot]; r.IsVisiting() {
			belongs := p.belongs(robot)
			if r.Turns = belongs && p.conditions.Demands[loadOf(r)].Visit.Turns; !belongs && p.canMove(robot) {
				done = append(done, robot)
			}
		}
	}
	for _, st := range p.stations {
		s.MoveUp(st.Station)
		p.findHoldUp(st)
	}
	if slices.ContainsFunc(done, p.sendOn) {
		return true
	}
	for robot := range s.Robots {
		// One at the head that was tried in vain has its reason already.
		if r := &s.Robots[robot]; r.IsVisiting() && (!p.vain[int(loadOf(r))] || s.Berths[r.Last()].Index > 0) {
			reason := ""
			if st := p.stationOf(robot); st.heldUpAt != None && (st.heldUpAt < s.Berths[r.Last()].Index || !p.canMove(robot)) {
				reason = st.reason
			}
			p.setUnmet(int(loadOf(r)), reason)
		}
	}
	return false
}

// sendOn takes a robot to its shelf's next station if that has room, and otherwise has it store the shelf.
func (p *Planner) sendOn(robot int) bool {
	s, r := p.schedule, &p.schedule.Robots[robot]
	shelf := int(loadOf(r))
	demand, atHead := p.conditions.Demands[shelf], s.Berths[r.Last()].Index == 0
	hasSideExit := slices.ContainsFunc(s.Grid.Next[r.Last()][:], func(c grid.Cell) bool { return c != None && s.Carriable(c) })
	switch {
	case p.vain[shelf] || !atHead && (!hasSideExit || s.Entry(robot) > 0):
		return false
	case r.Available && p.admits(p.named[demand.Visit.Station]) && p.mayFetch(robot, shelf) && p.sendIn(robot, shelf):
		return true
	case demand.Unchosen && !demand.Visit.Pending && p.noCell[shelf] == "":
		// Its cell is chosen at the end of this round.
		return false
	case p.store(robot, shelf) || atHead && p.storeFromRefuge(robot, shelf):
		p.setUnmet(shelf, "")
		return true
	case atHead && p.isWalledInByShelves(r.Last()):
		// With its shelf down, the robot can drive under the others and dig a way for it.
		s.PutDown(robot)
		p.setUnmet(shelf, "")
		p.Review(p.conditions)
		return true
	}
	if p.vain[shelf] = true; atHead {
		p.setUnmet(shelf, noWayOut)
		p.findHoldUp(p.stationOf(robot))
	}
	return false
}

// isWalledInByShelves reports whether a shelf could get from a station to a free cell once others were moved.
func (p *Planner) isWalledInByShelves(head grid.Cell) bool {
	s := p.schedule
	passable := func(c grid.Cell) bool { return !p.forbidden[c] && !s.InStation(c) }
	free := func(c grid.Cell) bool { return s.Occupant[c] == None && s.Grid.MayPlace(c) }
	return s.Grid.Nearest(head, passable, free) != None
}

// store takes a shelf to its place if that is free, or else back to where it came from, or else out of the way.
func (p *Planner) store(robot, shelf int) bool {
	s, demand := p.schedule, p.conditions.Demands[shelf]
	from := s.Robots[robot].Last()
	try := func(to grid.Cell) bool {
		if to == None || !s.Grid.MayPlace(to) || p.forbidden[to] || !p.direct.HasWay(from, to) || !s.Leave(robot, to) {
			return false
		}
		p.landed(shelf)
		return true
	}
	if try(p.placeOf(shelf)) || try(s.Grid.Index(demand.From)) {
		return true
	}
	anywhere := &warehouse.Area{Rectangles: []warehouse.Rectangle{{Max: warehouse.Cell{X: s.Grid.Width - 1, Y: s.Grid.Height - 1}}}}
	if choices := slots.New(s.Grid, layBys{slotFloor{p}}).Choose(int32(shelf), anywhere); len(choices) == 1 && try(choices[0].Cell) {
		return true
	}
	// That may be one which no working robot could fetch it from.
	if to := s.NearestClear(from, nil); to == None || !s.Leave(robot, to) {
		return false
	}
	p.landed(shelf)
	return true
}

// layBys is the floor for a shelf that is only put out of the way.
type layBys struct{ slotFloor }

func (f layBys) IsAwaited(c grid.Cell) bool {
	return f.schedule.IsForecourt(c) || f.slotFloor.IsAwaited(c)
}

// storeFromRefuge is for a robot that cannot get home.
func (p *Planner) storeFromRefuge(robot, shelf int) bool {
	s, r := p.schedule, &p.schedule.Robots[robot]
	isHold := func(c grid.Cell) bool { return c == r.Home || r.Parks && s.IsSpot(c) && s.StandsOn(c) == None }
	passable := func(c grid.Cell) bool {
		other := s.StandsOn(c)
		return !s.Closed[c] && (other == None || s.Robots[other].Parks && !s.Robots[other].Stranded())
	}
	if s.Grid.Nearest(r.Last(), passable, isHold) != None {
		return false
	}
	p.findRefuge(robot)
	p.reconsider()
	return p.store(robot, shelf)
}

// placeOf is where a shelf should rest as things are.
func (p *Planner) placeOf(shelf int) grid.Cell {
	if demand := p.conditions.Demands[shelf]; demand.waitsForVisit() {
		return p.schedule.Grid.Index(demand.From)
	}
	return p.schedule.Grid.Index(p.conditions.Demands[shelf].Goal)
}

// landed gives a shelf that is to be put down again its goal.
func (p *Planner) landed(shelf int) {
	at := &p.schedule.Shelves[shelf]
	if goal := p.schedule.Grid.Index(p.conditions.Demands[shelf].Goal); at.At == goal && p.direct.Wanted(goal) == None {
		at.Goal = goal
		p.direct.Notice(int32(shelf))
	} else {
		p.reconsider()
	}
	p.tellStrategy()
}

func (p *Planner) reconsider() {
	p.setGoals()
	p.reviewDirect()
}

// tellStrategy follows a shelf's being taken off the floor, or put back on it, beside the strategy in charge.
func (p *Planner) tellStrategy() {
	p.state.want(p, nil)
	p.state.review(p)
	p.stir()
}
