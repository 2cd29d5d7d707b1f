package schedule

import (
	"math"
	"slices"

	"crest/planner/internal/grid"
)

// This file lets a schedule follow a ledger that is kept elsewhere. No Mark may be open.

// Unchanged is a robot's Kept while the ledger has all of its route.
const Unchanged = math.MaxInt32

// Pass forgets so many steps at the start of a route, whoever was to come before them. It leaves the shelves to SetResting.
func (s *Schedule) Pass(robot, steps int) {
	r := &s.Robots[robot]
	for _, step := range r.Route[:steps] {
		s.dropVisit(step.Cell, s.firstVisit(robot, step.Cell))
	}
	r.Route, r.Work = r.Route[steps:], max(r.Work-steps, 0)
	if r.Kept != Unchanged {
		r.Kept = max(r.Kept-steps, 0)
	}
	// An action that is over must not outweigh what a person later says of its shelf.
	if first := &r.Route[0]; first.Kind.isAction() {
		first.Arrive, first.Shelf, first.Kind = r.Finish(0), first.Holds(), Drive
		if first.Shelf != grid.None {
			first.Kind = Carry
		}
		at := s.firstVisit(robot, first.Cell)
		s.visits.Get(first.Cell)[at].kind, s.visits.Get(first.Cell)[at].rests = first.Kind, grid.None
		s.refreshResting(first.Cell, at)
	}
}

func (s *Schedule) firstVisit(robot int, c grid.Cell) int {
	return slices.IndexFunc(s.visits.Get(c), func(v visit) bool { return v.robot == int32(robot) })
}

func (s *Schedule) dropVisit(c grid.Cell, at int) {
	s.visits.Set(c, slices.Delete(s.visits.Get(c), at, at+1))
	s.refreshResting(c, at)
}

// Hold makes the steps of a route final up to one, and no further. It reports false if another robot was to come first.
func (s *Schedule) Hold(robot, cleared int) bool {
	r, at := &s.Robots[robot], 0
	for i, step := range r.Route[:cleared+1] {
		if at++; i == 0 || !step.Kind.isAction() {
			at = 0
		}
		first := &s.visits.Get(step.Cell)[at]
		if first.robot != int32(robot) {
			return false
		}
		first.from = -Never
	}
	r.Cleared, r.Work, r.Kept = cleared, max(r.Work, cleared), max(r.Kept, cleared)
	return true
}

// Uproot takes a robot off the floor, and returns the cells on which it was to lift or place.
func (s *Schedule) Uproot(robot int) (acted []grid.Cell) {
	r := &s.Robots[robot]
	for _, step := range r.Route {
		if s.release(robot, step.Cell); step.Kind.isAction() {
			acted = append(acted, step.Cell)
		}
	}
	r.Route, r.Work, r.Cleared, r.Kept, r.Available = nil, 0, 0, 0, false
	s.noteSpot(r)
	return acted
}

// Plant gives an uprooted robot a route that is all cleared, ahead of all other visits. If it ends loaded, the robot
// puts the shelf down there, unless that is in a station. The caller must keep searches off those cells until the other visits are gone.
func (s *Schedule) Plant(robot int, route []Step) {
	r, last := &s.Robots[robot], len(route)-1
	if end := route[last]; end.Holds() != grid.None && !s.InStation(end.Cell) {
		route = append(route, Step{Cell: end.Cell, Shelf: end.Shelf, Arrive: end.Arrive + r.Timing.action(end.Kind), Kind: Place, Heading: end.Heading})
	}
	r.Route, r.Work, r.Cleared, r.Kept = route, len(route)-1, last, last
	for i := len(route) - 1; i >= 0; i-- {
		route[i].Depart = r.departure(i)
		added := visit{from: -Never, to: route[i].Depart, robot: int32(robot), rests: grid.None, kind: route[i].Kind}
		if added.kind == Place {
			added.rests = route[i].Shelf
		}
		s.visits.Set(route[i].Cell, slices.Insert(s.visits.Get(route[i].Cell), 0, added))
		s.refreshResting(route[i].Cell, 0)
	}
	s.noteSpot(r)
}

// SetResting says which shelf, or None, is on a cell now.
func (s *Schedule) SetResting(c grid.Cell, shelf int32) {
	s.resting.Set(c, shelf)
	s.refreshResting(c, 0)
}

// Misled appends the robots that count on the shelf deck of a cell being other than it will be.
func (s *Schedule) Misled(robots []int, c grid.Cell) []int {
	misled := false
	for i, v := range s.visits.Get(c) {
		rests := s.restingIn(c, i)
		misled = misled || v.kind == Carry && rests != grid.None || v.kind == Lift && rests != s.stepOf(c, i).Shelf
		if misled && v.kind != Drive {
			robots = append(robots, int(v.robot))
		}
	}
	return robots
}

// stepOf returns the step that made a visit.
func (s *Schedule) stepOf(c grid.Cell, at int) Step {
	visits := s.visits.Get(c)
	robot, earlier := visits[at].robot, 0
	for _, v := range visits[:at] {
		if v.robot == robot {
			earlier++
		}
	}
	route := s.Robots[robot].Route
	return route[slices.IndexFunc(route, func(step Step) bool {
		if step.Cell == c {
			earlier--
		}
		return earlier < 0
	})]
}

// Visitors appends the robots that are to come to a cell after the one that holds it.
func (s *Schedule) Visitors(robots []int, c grid.Cell) []int {
	visits := s.visits.Get(c)
	for _, v := range visits {
		if v.robot != visits[0].robot {
			robots = append(robots, int(v.robot))
		}
	}
	return robots
}

// FindShelves sets where each shelf will be, after facts have overruled errands.
func (s *Schedule) FindShelves() {
	for cell, shelf := range s.Occupant {
		if shelf != grid.None {
			s.Shelves[shelf].At = grid.Cell(cell)
		}
	}
	for robot := range s.Robots {
		if r := &s.Robots[robot]; r.IsVisiting() {
			s.Shelves[r.Route[len(r.Route)-1].Shelf].At = grid.None
		}
	}
}

// Followers returns for each step of a route after one how many moves into its cell come later. It is 0 for an action.
func (s *Schedule) Followers(robot, after int) []int {
	tail := s.Robots[robot].Route[after+1:]
	followers, own := make([]int, len(tail)), map[grid.Cell]int{}
	for i, step := range slices.Backward(tail) {
		if step.Kind.isAction() {
			continue
		}
		skip := own[step.Cell]
		own[step.Cell]++
		for _, v := range slices.Backward(s.visits.Get(step.Cell)) {
			if v.kind.isAction() {
				continue
			}
			if v.robot == int32(robot) {
				if skip--; skip < 0 {
					break
				}
			}
			followers[i]++
		}
	}
	return followers
}
