package live

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
)

// Blocked says why a shelf cannot reach its goal as things are. It is empty if it can.
func (p *Planner) Blocked(shelf int) string {
	return cmp.Or(p.blocked[shelf], p.noCell[shelf], p.unmet[shelf])
}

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
	p.fixShelves(walls, served)
	forbidden := p.forbiddenCells(walls, served)
	p.forbidden, p.regions = forbidden, s.Grid.Regions(func(c grid.Cell) bool { return !forbidden[c] })
	p.overhead += int64(s.Grid.Size()/cellsInUnit + len(s.Shelves)/shelvesInUnit)
	claimed, leads := make([]bool, s.Grid.Size()), map[[2]int32]string{}
	for i, demand := range p.conditions.Demands {
		shelf, goal := &s.Shelves[i], s.Grid.Index(demand.Goal)
		stays := shelf.At == None || demand.waitsForVisit()
		if shelf.At != goal && !shelf.Fixed && !stays {
			p.blocked[i] = cmp.Or(p.whyNoWay(shelf.At, goal, leads), p.whyRobotCannot(i), p.hopeless[i])
		}
		if shelf.Goal, shelf.Robot = None, None; p.blocked[i] == "" && !demand.Gone {
			if claimed[goal] = !demand.waitsForVisit(); !stays {
				shelf.Goal = goal
			}
			if demand.HasRobot && p.whyRobotCannot(i) == "" {
				shelf.Robot = int32(demand.Robot)
			}
		}
		if p.blocked[i] != was[i] {
			p.reblocked[i] = true
		}
		if demand.Area != "" {
			p.open[i] = true
		}
		if shelf.At != None && demand.Visit.Station == "" {
			p.setUnmet(i, "")
		}
	}
	for i, demand := range p.conditions.Demands {
		shelf, from := &s.Shelves[i], s.Grid.Index(demand.From)
		if demand.waitsForVisit() && shelf.At != None && !shelf.Fixed && !claimed[from] && p.hopeless[i] == "" && p.whyNoWay(shelf.At, from, leads) == "" {
			shelf.Goal, claimed[from] = from, true
		}
	}
	p.settleBlocked(forbidden, claimed)
}

// fixShelves finds the shelves that no robot can lift.
func (p *Planner) fixShelves(walls, served []bool) {
	s := p.schedule
	for i, demand := range p.conditions.Demands {
		shelf := &s.Shelves[i]
		switch {
		case demand.Gone:
			shelf.At, p.blocked[i] = None, ""
		case shelf.At == None:
			p.blocked[i] = ""
		case demand.Stuck != "":
			p.blocked[i] = demand.Stuck
		case walls[shelf.At]:
			p.blocked[i] = p.describeWall("its cell", shelf.At)
		case !served[shelf.At]:
			p.blocked[i] = "no working robot can reach it"
		default:
			p.blocked[i] = ""
		}
		shelf.Fixed = p.blocked[i] != "" || demand.Gone
	}
}

// whyNoWay says what keeps a shelf from a goal, whatever others are moved, or is empty. leads remembers that for
// pairs of regions.
func (p *Planner) whyNoWay(at, goal grid.Cell, leads map[[2]int32]string) string {
	g, pair := p.schedule.Grid, [2]int32{p.regions[at], p.regions[goal]}
	switch {
	case p.forbidden[goal]:
		return p.describeWall("its goal", goal)
	case !g.MayPlace(goal):
		return fmt.Sprintf("no shelf may be put down on its goal %s", p.floor.Describe(g.At(goal)))
	case pair[0] == pair[1]:
		return ""
	}
	if _, known := leads[pair]; !known {
		leads[pair] = p.whatParts(at, goal)
	}
	return leads[pair]
}

// whatParts says what lies between cells of two regions. It is empty if lanes lead from the one to the other.
func (p *Planner) whatParts(at, goal grid.Cell) string {
	g, isHold := p.schedule.Grid, map[grid.Cell]bool{}
	for _, h := range p.holds {
		isHold[h.home], isHold[h.stop] = true, true
	}
	leads := func(passable func(grid.Cell) bool) bool {
		return g.Nearest(at, passable, func(c grid.Cell) bool { return c == goal }) != None
	}
	switch {
	case g.HasLanes() && leads(func(c grid.Cell) bool { return !p.forbidden[c] }):
		return ""
	case !leads(func(c grid.Cell) bool { return !isHold[c] }) && leads(func(grid.Cell) bool { return true }):
		return "every way to its goal leads over a robot's home, or a cell to which one was sent, and no shelf may enter those"
	case g.HasLanes():
		return "every way to its goal is shut by one-way lanes, closed cells, stopped robots or stuck shelves"
	}
	return "every way to its goal is shut by closed cells, stopped robots or stuck shelves"
}

// whyRobotCannot is empty unless a shelf's demand names a robot that could not take it.
func (p *Planner) whyRobotCannot(shelf int) string {
	s, demand := p.schedule, p.conditions.Demands[shelf]
	if !demand.HasRobot {
		return ""
	}
	switch roads := p.roadsOf(demand.Robot); {
	case roads == nil:
		return "the robot that its job names is not at work"
	case s.Shelves[shelf].At != None && !slices.Contains(roads, p.roads[s.Shelves[shelf].At]):
		return "the robot that its job names cannot reach it"
	}
	return ""
}

// settleBlocked finds a cell for each shelf that has no goal yet.
func (p *Planner) settleBlocked(forbidden, claimed []bool) {
	s := p.schedule
	for i := range s.Shelves {
		shelf := &s.Shelves[i]
		if shelf.Goal == None && shelf.At != None && !claimed[shelf.At] && (s.Grid.MayPlace(shelf.At) || shelf.Fixed || p.hopeless[i] != "") {
			shelf.Goal, claimed[shelf.At] = shelf.At, true
		}
	}
	passable, spare := func(c grid.Cell) bool { return !forbidden[c] }, func(c grid.Cell) bool { return !claimed[c] }
	for i := range s.Shelves {
		shelf := &s.Shelves[i]
		if shelf.Goal != None || shelf.At == None {
			continue
		}
		later, fits := s.Grid.Index(p.conditions.Demands[i].Goal), func(c grid.Cell) bool { return spare(c) && s.Grid.MayPlace(c) }
		if shelf.Goal = s.Grid.NearestBefore(shelf.At, later, passable, s.IsNoHome, fits); shelf.Goal == None {
			// Without the lanes and the rules there is one, as its part of the floor holds all its shelves now.
			// That leaves out the claims of the shelves that are away at stations.
			shelf.Goal = s.Grid.TwoWay().Nearest(shelf.At, passable, func(c grid.Cell) bool {
				return spare(c) || !slices.ContainsFunc(s.Shelves, func(other schedule.Shelf) bool { return other.Goal == c })
			})
		}
		claimed[shelf.Goal] = true
	}
}

// robotWalls marks the cells that no robot can count on entering: closed ones, and those where a route ends,
// unless it ends on a spot or a lodge, which the robot leaves when another needs it. A lodger's home is one.
// It also settles which robots get errands.
func (p *Planner) robotWalls() []bool {
	s := p.schedule
	walls := make([]bool, s.Grid.Size())
	copy(walls, s.Closed)
	for robot := range s.Robots {
		r := &s.Robots[robot]
		r.Available = p.canMove(robot) && p.conditions.Duties[robot] == Working && !r.Stranded() && (r.Home == None || !s.Closed[r.Home])
		if r.IsLodging() {
			walls[r.Home] = true
		} else if len(r.Route) > 0 && (!r.Parks || r.Stranded() || r.IsVisiting()) {
			walls[r.Last()] = true
		}
	}
	return walls
}

// servedCells marks the cells that an available robot can reach from its home, and come back from.
func (p *Planner) servedCells(walls []bool) []bool {
	s := p.schedule
	p.roads = s.Grid.Regions(func(c grid.Cell) bool { return !walls[c] })
	reached := map[int32]bool{}
	for robot := range s.Robots {
		for _, region := range p.roadsOf(robot) {
			reached[region] = true
		}
	}
	served := make([]bool, len(walls))
	for cell, region := range p.roads {
		served[cell] = reached[region]
	}
	return served
}

// roadsOf lists the roads on which a robot can work.
func (p *Planner) roadsOf(robot int) (regions []int32) {
	g, r := p.schedule.Grid, &p.schedule.Robots[robot]
	switch {
	case !r.Available:
		return nil
	case r.Parks && r.IsVisiting():
		for _, side := range g.Next[p.stationOf(robot).Cells[0]] {
			if side != None && p.roads[side] != None {
				regions = append(regions, p.roads[side])
			}
		}
		return regions
	case r.Parks:
		return []int32{p.roads[r.Home]}
	}
	for _, side := range g.Next[r.Home] {
		if side != None && p.roads[side] != None && leadsFrom(g, p.roads, p.roads[side], r.Home) {
			regions = append(regions, p.roads[side])
		}
	}
	return regions
}

// leadsFrom reports whether a cell can be entered from a region.
func leadsFrom(g *grid.Grid, regions []int32, region int32, c grid.Cell) bool {
	for heading := range 4 {
		if previous := g.Previous(c, heading); previous != None && regions[previous] == region {
			return true
		}
	}
	return false
}

// forbiddenCells marks the cells that no shelf can enter.
func (p *Planner) forbiddenCells(walls, served []bool) []bool {
	s := p.schedule
	forbidden := make([]bool, len(walls))
	for cell, shelf := range s.Occupant {
		forbidden[cell] = walls[cell] || s.IsHome[cell] || shelf != None && s.Shelves[shelf].Fixed || s.Grid.HasLanes() && !served[cell]
	}
	return forbidden
}

func (p *Planner) describeWall(subject string, cell grid.Cell) string {
	at := p.floor.Describe(p.schedule.Grid.At(cell))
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
	if p.schedule.Occupant[cell] == None {
		return fmt.Sprintf("no working robot has a way to %s %v and back, for the one-way lanes and what is closed", subject, at)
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
