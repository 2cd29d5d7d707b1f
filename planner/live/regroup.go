package live

import (
	"cmp"
	"context"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan"
)

// regroup gives every robot that can move a way home. A robot that cannot get there is given a refuge:
// a cell that serves as its home until the next review.
func (p *Planner) regroup() {
	s := p.schedule
	for robot := range s.Robots {
		p.rehome(robot, p.homes[robot])
	}
	if p.sendStrandedHome() {
		return
	}
	regions := s.Grid.Regions(func(c grid.Cell) bool { return !s.Closed[c] })
	for _, robot := range p.stranded() {
		home := regions[p.homes[robot]]
		if home == None || !p.touches(p.lastCell(robot), func(c grid.Cell) bool { return regions[c] == home }) {
			p.findRefuge(robot)
		}
	}
	if p.sendStrandedHome() || p.moveTogether() {
		return
	}
	for _, robot := range p.stranded() {
		p.findRefuge(robot)
		s.SendHome(robot)
	}
}

func (p *Planner) rehome(robot int, home grid.Cell) {
	s := p.schedule
	// A real home stays one, so that no shelf is in the way when its robot can come back.
	if old := s.Robots[robot].Home; old != p.homes[robot] {
		s.IsHome[old] = false
	}
	s.Robots[robot].Home, s.IsHome[home] = home, true
}

func (p *Planner) lastCell(robot int) grid.Cell {
	route := p.schedule.Robots[robot].Route
	return route[len(route)-1].Cell
}

// touches reports whether a cell or one beside it passes a test.
func (p *Planner) touches(cell grid.Cell, test func(grid.Cell) bool) bool {
	return test(cell) || slices.ContainsFunc(p.schedule.Grid.Next[cell][:], func(c grid.Cell) bool { return c != None && test(c) })
}

// stranded lists the robots that can move, and whose routes end away from home.
func (p *Planner) stranded() []int {
	var robots []int
	for robot := range p.schedule.Robots {
		if p.canMove(robot) && p.schedule.Robots[robot].Stranded() {
			robots = append(robots, robot)
		}
	}
	return robots
}

// sendStrandedHome plans for one robot at a time while that helps, and reports whether all have a way.
func (p *Planner) sendStrandedHome() bool {
	for left := p.stranded(); len(left) > 0; {
		before := len(left)
		if left = slices.DeleteFunc(left, p.schedule.SendHome); len(left) == before {
			return false
		}
	}
	return true
}

// moveTogether brings home robots that are in each other's way. Empty robots that may not follow one
// another are the same puzzle as stage one, so its solver serves.
func (p *Planner) moveTogether() bool {
	s := p.schedule
	problem := shelfplan.Problem{Grid: s.Grid, Forbidden: slices.Clone(s.Closed)}
	var movers []int
	for robot, r := range s.Robots {
		if p.canMove(robot) && !s.Closed[p.lastCell(robot)] && !s.Closed[r.Home] {
			movers = append(movers, robot)
			problem.Starts, problem.Goals = append(problem.Starts, p.lastCell(robot)), append(problem.Goals, r.Home)
		} else if len(r.Route) > 0 {
			// It stays there, though its cell need not be closed.
			problem.Forbidden[p.lastCell(robot)] = true
		}
	}
	ways, err := shelfplan.Solve(context.Background(), problem, shelfplan.Options{Seed: p.config.Seed, Effort: shelfplan.Quick})
	if err != nil {
		return false
	}
	type move struct {
		step  int32
		robot int
		to    grid.Cell
	}
	var moves []move
	for i, way := range ways {
		for k := 1; k < len(way.Cells); k++ {
			moves = append(moves, move{way.Steps[k], movers[i], way.Cells[k]})
		}
	}
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.step, b.step) })
	for _, next := range moves {
		s.Extend(next.robot, next.to)
	}
	return p.sendStrandedHome()
}

// findRefuge makes the nearest harmless cell a robot's home. With none, the robot stays stranded.
func (p *Planner) findRefuge(robot int) {
	s := p.schedule
	taken, wanted := make([]bool, s.Grid.Size()), make([]bool, s.Grid.Size())
	for other, r := range s.Robots {
		if other != robot && len(r.Route) > 0 {
			taken[p.lastCell(other)] = true
		}
	}
	for _, demand := range p.conditions.Demands {
		wanted[s.Grid.Index(demand.Goal)] = true
	}
	passable := func(c grid.Cell) bool { return !s.Closed[c] && !taken[c] }
	spare := func(c grid.Cell) bool { return passable(c) && !s.IsHome[c] && s.Occupant[c] == None && !wanted[c] }
	refuge := nearest(s.Grid, p.lastCell(robot), passable, func(c grid.Cell) bool {
		return spare(c) && hasBypass(s.Grid, c, s.Carriable) && hasBypass(s.Grid, c, passable)
	})
	if refuge == None {
		refuge = nearest(s.Grid, p.lastCell(robot), passable, spare)
	}
	if refuge != None {
		p.rehome(robot, refuge)
	}
}
