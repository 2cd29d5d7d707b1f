package live

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
)

// Blocked says why a shelf cannot reach its goal as things are. It is empty if it can.
func (p *Planner) Blocked(shelf int) string { return p.blocked[shelf] }

// takeBlocked returns, in order, the shelves for which Blocked may have changed since the last call.
func (p *Planner) takeBlocked() []int {
	shelves := slices.Sorted(maps.Keys(p.reblocked))
	p.reblocked = map[int]bool{}
	return shelves
}

// setGoals gives the strategies an instance that they can solve. A shelf that cannot reach its goal
// stays where it is, or steps aside if it is on another's.
func (p *Planner) setGoals() {
	s := p.schedule
	was := slices.Clone(p.blocked)
	walls := p.robotWalls()
	served := p.servedCells(walls)
	for shelf := range s.Shelves {
		at, demand := s.Shelves[shelf].At, p.conditions.Demands[shelf]
		switch {
		case demand.Stuck != "":
			p.blocked[shelf] = demand.Stuck
		case walls[at]:
			p.blocked[shelf] = p.describeWall("its cell", at)
		case !served[at]:
			p.blocked[shelf] = "no working robot can reach it"
		default:
			p.blocked[shelf] = ""
		}
		s.Shelves[shelf].Fixed = p.blocked[shelf] != ""
	}
	forbidden := p.forbiddenCells(walls)
	regions := s.Grid.Regions(func(c grid.Cell) bool { return !forbidden[c] })
	p.forbidden, p.regions = forbidden, regions
	p.overhead += int64(s.Grid.Size()/cellsInUnit + len(s.Shelves)/shelvesInUnit)
	claimed := make([]bool, s.Grid.Size())
	for shelf := range s.Shelves {
		at, goal := s.Shelves[shelf].At, s.Grid.Index(p.conditions.Demands[shelf].Goal)
		switch {
		case at == goal || p.blocked[shelf] != "":
		case forbidden[goal]:
			p.blocked[shelf] = p.describeWall("its goal", goal)
		case regions[at] != regions[goal]:
			p.blocked[shelf] = "every way to its goal is shut by closed cells, stopped robots or stuck shelves"
		default:
			p.blocked[shelf] = p.hopeless[shelf]
		}
		if s.Shelves[shelf].Goal = None; p.blocked[shelf] == "" {
			s.Shelves[shelf].Goal, claimed[goal] = goal, true
		}
		if p.blocked[shelf] != was[shelf] {
			p.reblocked[shelf] = true
		}
	}
	p.settleBlocked(forbidden, claimed)
}

// settleBlocked finds a cell for each shelf that has no goal yet. Its region has one, as it holds all its shelves now.
func (p *Planner) settleBlocked(forbidden, claimed []bool) {
	s := p.schedule
	for i := range s.Shelves {
		if shelf := &s.Shelves[i]; shelf.Goal == None && !claimed[shelf.At] {
			shelf.Goal, claimed[shelf.At] = shelf.At, true
		}
	}
	for i := range s.Shelves {
		if shelf := &s.Shelves[i]; shelf.Goal == None {
			shelf.Goal = nearest(s.Grid, shelf.At, func(c grid.Cell) bool { return !forbidden[c] }, func(c grid.Cell) bool { return !claimed[c] })
			claimed[shelf.Goal] = true
		}
	}
}

// robotWalls marks the cells that no robot can count on entering: closed ones, and those where a route ends.
// It also settles which robots get errands.
func (p *Planner) robotWalls() []bool {
	s := p.schedule
	walls := make([]bool, s.Grid.Size())
	copy(walls, s.Closed)
	for robot := range s.Robots {
		r := &s.Robots[robot]
		r.Available = p.canMove(robot) && p.conditions.Duties[robot] == Working && !r.Stranded() && !s.Closed[r.Home]
		if len(r.Route) > 0 {
			walls[p.lastCell(robot)] = true
		}
	}
	return walls
}

// servedCells marks the cells that an available robot can reach from its home.
func (p *Planner) servedCells(walls []bool) []bool {
	s := p.schedule
	regions := s.Grid.Regions(func(c grid.Cell) bool { return !walls[c] })
	reached := map[int32]bool{}
	for _, r := range s.Robots {
		for _, side := range s.Grid.Next[r.Home] {
			if r.Available && side != None && regions[side] != None {
				reached[regions[side]] = true
			}
		}
	}
	served := make([]bool, len(walls))
	for cell, region := range regions {
		served[cell] = reached[region]
	}
	return served
}

// forbiddenCells marks the cells that no shelf can enter.
func (p *Planner) forbiddenCells(walls []bool) []bool {
	s := p.schedule
	forbidden := make([]bool, len(walls))
	for cell, shelf := range s.Occupant {
		forbidden[cell] = walls[cell] || s.IsHome[cell] || shelf != None && s.Shelves[shelf].Fixed
	}
	return forbidden
}

func (p *Planner) describeWall(subject string, cell grid.Cell) string {
	at := p.schedule.Grid.At(cell)
	for robot, r := range p.schedule.Robots {
		for i, step := range r.Route {
			if step.Cell == cell && (!p.canMove(robot) || i == len(r.Route)-1) {
				return fmt.Sprintf("%s %v is held by a robot that cannot move away", subject, at)
			}
		}
	}
	if p.schedule.Closed[cell] {
		return fmt.Sprintf("%s %v is closed", subject, at)
	}
	return fmt.Sprintf("%s %v is taken by a shelf that cannot be moved", subject, at)
}

// culprit returns the shelf that a solver's error names, or None.
func culprit(err error) int {
	var stuck *shelfplan.StuckError
	if errors.As(err, &stuck) {
		return stuck.Shelf
	}
	return None
}
