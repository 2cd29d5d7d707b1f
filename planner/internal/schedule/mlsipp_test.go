package schedule

import (
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

// randomSchedule returns a small floor with some walls, robots at home and resting shelves. It need not be well-formed.
func randomSchedule(rng *rand.Rand, gap Time, timing Timing) *Schedule {
	floor := warehouse.NewFloor(4+rng.IntN(3), 4+rng.IntN(3))
	cells := rng.Perm(floor.Width() * floor.Height())
	walls := rng.IntN(4)
	for _, c := range cells[:walls] {
		floor.SetWall(warehouse.Cell{X: c % floor.Width(), Y: c / floor.Width()}, true)
	}
	s := New(grid.New(floor), gap)
	for _, c := range cells[walls+4 : walls+9] {
		s.AddShelf(grid.Cell(c), grid.Cell(c))
	}
	for _, c := range cells[walls : walls+4] {
		s.AddRobot(grid.Cell(c), timing, []Step{{Cell: grid.Cell(c), Shelf: grid.None, Depart: Never}})
	}
	return s
}

// randomErrand returns an errand to a cell that a shelf may rest on, half of the time along a random walk.
func randomErrand(rng *rand.Rand, s *Schedule) (Errand, bool) {
	errand := Errand{Shelf: int32(rng.IntN(len(s.Shelves))), To: grid.Cell(rng.IntN(s.Grid.Size()))}
	at := s.Shelves[errand.Shelf].At
	free := func(c grid.Cell) bool {
		return c != grid.None && !s.Grid.Wall[c] && !s.IsHome[c] && s.Occupant[c] == grid.None
	}
	if rng.IntN(2) == 0 {
		errand.Via, errand.To, errand.ForwardOnly = []grid.Cell{at}, at, rng.IntN(3) == 0
		for range 6 {
			if next := s.Grid.Next[errand.To][rng.IntN(4)]; free(next) {
				errand.Via, errand.To = append(errand.Via, next), next
			}
		}
	}
	return errand, free(errand.To)
}

// oracle searches over every cell and every tick. It reads only the routes, never the reservations.
type oracle struct {
	*Schedule
	Errand
	robot int
	// others are the steps that the search must keep clear of, by robot, and initial the shelves' first cells.
	others  [][]Step
	initial []grid.Cell
	horizon Time
}

type oracleState struct {
	cell     grid.Cell
	time     Time
	label    label
	waypoint int
	heading  grid.Heading
}

func (o *oracle) isFree(c grid.Cell, t Time) bool {
	for robot, route := range o.others {
		for _, step := range route {
			if robot != o.robot && step.Cell == c && t > step.Arrive-o.Gap && t < step.Depart+o.Gap {
				return false
			}
		}
	}
	return true
}

func (o *oracle) crossesSomeone(from, to grid.Cell, arrive Time) bool {
	for robot, route := range o.others {
		for i := 1; i < len(route) && robot != o.robot; i++ {
			if route[i-1].Cell == to && route[i].Cell == from && route[i].Arrive == arrive {
				return true
			}
		}
	}
	return false
}

// shelfDeck returns the shelf that rests on a cell at a time, and whether any shelf comes there later.
func (o *oracle) shelfDeck(c grid.Cell, t Time) (rests int32, later bool) {
	rests, latest := int32(slices.Index(o.initial, c)), -Never
	for _, route := range o.others {
		for _, step := range route {
			switch {
			case step.Cell != c || step.Kind == Drive:
			case step.Arrive > t:
				later = true
			case step.Arrive >= latest:
				rests, latest = grid.None, step.Arrive
				if step.Kind == Place {
					rests = step.Shelf
				}
			}
		}
	}
	return rests, later
}

// stay returns the state after standing still for a while, if nobody comes.
func (o *oracle) stay(from oracleState, duration Time) (oracleState, bool) {
	for range duration {
		if from.time++; !o.isFree(from.cell, from.time) {
			return from, false
		}
	}
	return from, true
}

func (o *oracle) successors(from oracleState, shelfAt grid.Cell) []oracleState {
	timing := o.Robots[o.robot].Timing
	var next []oracleState
	add := func(duration Time, label label) {
		if state, ok := o.stay(from, duration); ok {
			state.label = label
			next = append(next, state)
		}
	}
	add(1, from.label)
	_, later := o.shelfDeck(from.cell, from.time)
	if from.label == approaching && from.cell == shelfAt && !later {
		add(timing.Lift, carrying)
	}
	if from.label == carrying && from.cell == o.To && from.waypoint >= len(o.Via)-1 && !later {
		add(timing.Place, returning)
	}
	for heading, cell := range o.Grid.Next[from.cell] {
		state, ok := o.stay(from, timing.turn(from.heading, grid.Heading(heading)))
		state.cell, state.time = cell, state.time+timing.Move
		if timing.Turn > 0 {
			state.heading = grid.Heading(heading)
		}
		if ok && cell != grid.None && o.isFree(cell, state.time) && !o.crossesSomeone(from.cell, cell, state.time) {
			next = append(next, o.onShelfDeck(state)...)
		}
	}
	return next
}

// onShelfDeck returns the states that a move ends in, which for a loaded robot may be none or two.
func (o *oracle) onShelfDeck(state oracleState) []oracleState {
	rests, later := o.shelfDeck(state.cell, state.time)
	switch {
	case state.label != carrying:
		return []oracleState{state}
	case o.IsHome[state.cell] || rests != grid.None && rests != o.Shelf || o.Via != nil && later:
		return nil
	case o.Via == nil:
		return []oracleState{state}
	}
	var states []oracleState
	for _, waypoint := range []int{state.waypoint + 1, state.waypoint - 1} {
		if waypoint >= 0 && waypoint < len(o.Via) && o.Via[waypoint] == state.cell && (waypoint > state.waypoint || !o.ForwardOnly) {
			moved := state
			moved.waypoint = waypoint
			states = append(states, moved)
		}
	}
	return states
}

// earliestDelivery returns when the earliest place ends that leaves a way home, or Never.
func (o *oracle) earliestDelivery(starts []oracleState) Time {
	shelfAt, home := o.Shelves[o.Shelf].At, o.Robots[o.robot].Home
	explore := func(stack []oracleState, seen map[oracleState]bool, stop func(oracleState) bool) {
		for len(stack) > 0 {
			state := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			if !seen[state] && state.time <= o.horizon {
				if seen[state] = true; !stop(state) {
					stack = append(stack, o.successors(state, shelfAt)...)
				}
			}
		}
	}
	var deliveries []oracleState
	explore(starts, map[oracleState]bool{}, func(state oracleState) bool {
		if state.label == returning {
			deliveries = append(deliveries, state)
		}
		return state.label == returning
	})
	slices.SortFunc(deliveries, func(a, b oracleState) int { return int(a.time - b.time) })
	seen, arrived := map[oracleState]bool{}, false
	for _, delivery := range deliveries {
		explore([]oracleState{delivery}, seen, func(state oracleState) bool {
			arrived = arrived || state.cell == home && state.time == o.horizon
			return arrived
		})
		if arrived {
			return delivery.time
		}
	}
	return Never
}

func naiveDelivery(s *Schedule, initial []grid.Cell, robot int, errand Errand) Time {
	o := oracle{Schedule: s, Errand: errand, robot: robot, initial: initial}
	for i := range s.Robots {
		o.others = append(o.others, s.Robots[i].Route)
		o.horizon = max(o.horizon, s.Robots[i].Finish(len(s.Robots[i].Route)-1))
	}
	r := &s.Robots[robot]
	o.horizon += 40 * (1 + r.Timing.Turn)
	o.others[robot] = r.Route[:r.Work+1]
	start := oracleState{cell: r.End(), time: r.Avail()}
	if r.Timing.Turn > 0 {
		start.heading = r.Route[r.Work].Heading
	}
	starts := []oracleState{start}
	if s.StillHolds(robot, errand.Shelf) {
		start.label, start.time = carrying, r.Route[r.Work].Arrive
		starts = append(starts, start)
	}
	return o.earliestDelivery(starts)
}

func TestMLSIPPAgreesWithTimeExpandedSearch(t *testing.T) {
	found, impossible := 0, 0
	for seed := range uint64(48) {
		rng := rand.New(rand.NewPCG(seed, 1))
		lift, turn := Time(seed/2%2), Time(seed/4%2)
		s := randomSchedule(rng, Time(1+seed%2), Timing{Move: 1, Lift: lift, Place: lift, Turn: turn, Reverse: 2 * turn})
		var initial []grid.Cell
		for _, shelf := range s.Shelves {
			initial = append(initial, shelf.At)
		}
		for range 9 {
			robot := rng.IntN(len(s.Robots))
			errand, ok := randomErrand(rng, s)
			if !ok {
				continue
			}
			want, got := naiveDelivery(s, initial, robot, errand), Never
			if s.Assign(robot, errand) {
				got = s.Robots[robot].Avail()
				found++
			} else {
				impossible++
			}
			if got != want {
				t.Fatalf("seed %d: robot %d ends %+v at %d; the naive search says %d", seed, robot, errand, got, want)
			}
		}
	}
	if found < 150 || impossible < 10 {
		t.Errorf("only %d errands were possible and %d impossible", found, impossible)
	}
}
