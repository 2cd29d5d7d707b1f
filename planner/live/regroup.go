package live

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/holds"
	"crest/planner/internal/regroup"
)

// hold is where a robot's routes are to end: on its stop, or else on its home, or else on any spot. Either may be None.
type hold struct{ home, stop grid.Cell }

func (h hold) cell() grid.Cell {
	if h.stop != None {
		return h.stop
	}
	return h.home
}

// resetHolds gives up every refuge, and gives the schedule the real holds.
func (p *Planner) resetHolds() {
	s := p.schedule
	clear(s.IsHome)
	for _, h := range p.holds {
		// A home stays one, so that no shelf is in the way when its robot comes back.
		for _, cell := range []grid.Cell{h.home, h.stop} {
			if cell != None {
				s.IsHome[cell] = true
			}
		}
	}
	if s.Grid.Parking != nil && !slices.Equal(p.spotsFor, s.IsHome) {
		s.Spots, p.spotsFor = holds.FindSpots(s.Grid, s.IsHome), slices.Clone(s.IsHome)
		p.overhead += int64(s.Grid.Size())
	}
	for cell, bay := range s.Grid.Bay {
		s.IsHome[cell] = s.IsHome[cell] || bay && !s.InStation(grid.Cell(cell))
	}
	for robot, h := range p.holds {
		s.SetHome(robot, h.cell())
	}
}

// regroup gives every robot that can move a way home. A robot that cannot get there is given a refuge:
// a cell that serves as its home until the next review.
func (p *Planner) regroup() {
	s := p.schedule
	fleet := regroup.Fleet{Schedule: s, CanMove: p.canMove, Seed: p.config.Seed}
	if fleet.InTurn() {
		return
	}
	for _, robot := range fleet.Stranded() {
		r := &s.Robots[robot]
		isHold := func(c grid.Cell) bool { return c == r.Home || r.Parks && s.IsSpot(c) }
		if s.Grid.Nearest(r.Last(), func(c grid.Cell) bool { return !s.Closed[c] }, isHold) == None {
			p.findRefuge(robot)
		}
	}
	if fleet.InTurn() || fleet.Together() {
		return
	}
	for _, robot := range fleet.Stranded() {
		p.findRefuge(robot)
		s.SendHome(robot)
	}
}

// findRefuge makes the nearest harmless cell a robot's home. With none, the robot stays stranded.
func (p *Planner) findRefuge(robot int) {
	s := p.schedule
	taken, wanted := make([]bool, s.Grid.Size()), make([]bool, s.Grid.Size())
	for other, r := range s.Robots {
		if other != robot && len(r.Route) > 0 {
			taken[r.Last()] = true
		}
	}
	for _, demand := range p.conditions.Demands {
		if !demand.Gone {
			wanted[s.Grid.Index(demand.Goal)] = true
		}
	}
	passable := func(c grid.Cell) bool { return !s.Closed[c] && !taken[c] }
	spare := func(c grid.Cell) bool {
		return passable(c) && !s.IsHome[c] && s.Occupant[c] == None && !wanted[c] && s.Grid.MayStop(c) && !s.InStation(c)
	}
	r := &s.Robots[robot]
	nearest := func(wanted func(grid.Cell) bool) grid.Cell {
		return s.Grid.NearestBefore(r.Last(), r.Last(), passable, func(grid.Cell) bool { return true }, wanted)
	}
	aloof := func(c grid.Cell) bool {
		return spare(c) && !slices.ContainsFunc(s.Grid.TwoWay().Next[c][:], s.InStation)
	}
	harmless := func(c grid.Cell) bool {
		return aloof(c) && s.Grid.HasBypass(c, s.Carriable) && s.Grid.HasBypass(c, passable)
	}
	refuge := grid.Cell(None)
	for _, fits := range []func(grid.Cell) bool{harmless, aloof, spare} {
		if refuge == None {
			refuge = nearest(fits)
		}
	}
	if refuge == None {
		return
	}
	if !r.Parks && r.Home != p.holds[robot].cell() {
		s.IsHome[r.Home] = false
	}
	s.SetHome(robot, refuge)
	s.IsHome[refuge] = true
}

// carryOutOfTheWay has each robot that would put its shelf down where none may rest carry it to a cell where one may.
func (p *Planner) carryOutOfTheWay() {
	s := p.schedule
	if s.Grid.NoPlace == nil {
		return
	}
	var all, failed []int
	for robot := range s.Robots {
		if !p.canMove(robot) {
			continue
		}
		if all = append(all, robot); s.Misplaces(robot) && !s.CarryClear(robot) {
			failed = append(failed, robot)
		}
	}
	if failed == nil || !slices.ContainsFunc(failed, s.HasWayClear) {
		return
	}
	// The others' routes may be all that is in the way.
	s.Withdraw(all, p.canMove)
	p.regroup()
	for progress := true; progress; {
		progress = false
		for _, robot := range all {
			progress = s.Misplaces(robot) && s.CarryClear(robot) || progress
		}
	}
}
