package live

// A pocket is a part of the floor with no hold, which stations cut off from the rest. Only a mishap puts a robot there.

import (
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// findParts numbers the parts into which the stations cut the floor, and notes those that have parking.
func (p *Planner) findParts() {
	s := p.schedule
	p.parts, p.parkingParts = s.Grid.Regions(func(c grid.Cell) bool { return !s.InStation(c) }), map[int32]bool{}
	for cell, part := range p.parts {
		if p.floor.IsParking(s.Grid.At(grid.Cell(cell))) {
			p.parkingParts[part] = true
		}
	}
}

// isInPocket reports whether a robot that can move is cleared to a part of the floor in which it has no hold.
func (p *Planner) isInPocket(robot int) bool {
	r := &p.schedule.Robots[robot]
	if !p.canMove(robot) || r.IsVisiting() {
		return false
	}
	part, home := p.parts[r.Route[r.Cleared].Cell], p.holds[robot].home
	return part != None && (home == None && !p.parkingParts[part] || home != None && p.parts[home] != part)
}

// shutsIn reports whether a robot's only way out of a pocket leads through a station.
func (p *Planner) shutsIn(st *station) bool {
	s := p.schedule
	for robot := range s.Robots {
		if !p.isInPocket(robot) {
			continue
		}
		r, home := &s.Robots[robot], p.holds[robot].home
		getsOut := func(through *schedule.Station) bool {
			passable := func(c grid.Cell) bool {
				return s.InStation(c) && s.Berths[c].Station == through && !s.Halted[c] || !s.InStation(c) && !s.Closed[c]
			}
			isHold := func(c grid.Cell) bool { return c == home || home == None && s.IsSpot(c) }
			return s.Grid.Nearest(r.Route[r.Cleared].Cell, passable, isHold) != None
		}
		if !getsOut(nil) && getsOut(st.Station) {
			return true
		}
	}
	return false
}

// closePockets keeps a dig from leaving a shelf in one while a station's cells are ordinary floor.
func (p *Planner) closePockets() {
	s, used := p.schedule, map[int32]bool{None: true}
	if !slices.ContainsFunc(p.stations, func(st *station) bool { return st.obstructed }) {
		return
	}
	for robot, r := range s.Robots {
		if p.isInPocket(robot) {
			return
		}
		if home := p.holds[robot].home; home != None {
			used[p.parts[home]] = true
		}
		if len(r.Route) > 0 {
			used[p.parts[r.Route[r.Cleared].Cell]] = true
		}
	}
	for cell, part := range p.parts {
		s.Closed[cell] = s.Closed[cell] || !used[part] && !p.parkingParts[part]
	}
}
