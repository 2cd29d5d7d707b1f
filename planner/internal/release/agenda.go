package release

// What is left of a plan of whole carries, and how it is kept while other things change.

import (
	"iter"
	"maps"
	"slices"

	"crest/planner/internal/carryplan"
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// agenda numbers the carries as its plan does.
type agenda struct {
	plan carryplan.Plan
	// followers are the carries that need each. unmet counts the needs of each that are not committed, and is None once it is.
	followers [][]int32
	unmet     []int32
	// ready is sorted.
	ready []int32
	// tails is nil until it is needed.
	tails []ticks
	// users are the carries that enter each cell.
	users map[grid.Cell][]int32
	// past are the committed carries in their order. They are given out again if they are withdrawn.
	past carryplan.Plan
	// at is where those leave each shelf, and left counts its moves after that. moves is the sum.
	at    []grid.Cell
	left  []int
	moves int
}

func newAgenda(at []grid.Cell, plan, past carryplan.Plan) agenda {
	a := agenda{
		plan: plan, past: past, at: at, left: make([]int, len(at)),
		followers: make([][]int32, len(plan)), unmet: make([]int32, len(plan)), users: map[grid.Cell][]int32{},
	}
	for i, needs := range plan.Needs() {
		for _, need := range needs {
			a.followers[need] = append(a.followers[need], int32(i))
		}
		if a.unmet[i] = int32(len(needs)); len(needs) == 0 {
			a.ready = append(a.ready, int32(i))
		}
		for _, cell := range plan[i].Way[1:] {
			a.users[cell] = append(a.users[cell], int32(i))
			a.left[plan[i].Shelf]++
			a.moves++
		}
	}
	return a
}

func (a *agenda) commit(index int32) {
	carry := a.plan[index]
	a.past, a.at[carry.Shelf], a.unmet[index] = append(a.past, carry), carry.To(), grid.None
	a.left[carry.Shelf] -= len(carry.Way) - 1
	a.moves -= len(carry.Way) - 1
	a.ready = slices.DeleteFunc(a.ready, func(other int32) bool { return other == index })
	for _, next := range a.followers[index] {
		if a.unmet[next]--; a.unmet[next] == 0 {
			a.ready = append(a.ready, next)
		}
	}
	slices.Sort(a.ready)
}

func (a *agenda) remainder() (plan carryplan.Plan) {
	for i, carry := range a.plan {
		if a.unmet[i] != grid.None {
			plan = append(plan, carry)
		}
	}
	return plan
}

// At is where committed carries leave a shelf.
func (a *agenda) At(shelf int32) grid.Cell { return a.at[shelf] }

// Left counts a shelf's moves that are not committed.
func (a *agenda) Left(shelf int32) int {
	if int(shelf) >= len(a.left) {
		return 0
	}
	return a.left[shelf]
}

// Passers yields the shelves that have yet to enter a cell.
func (a *agenda) Passers(cell grid.Cell) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for _, index := range a.users[cell] {
			if a.unmet[index] != grid.None && !yield(a.plan[index].Shelf) {
				return
			}
		}
	}
}

func (a *agenda) isNeeded(cell grid.Cell) bool {
	return slices.ContainsFunc(a.users[cell], func(index int32) bool { return a.unmet[index] != grid.None })
}

// MovesLeft is as in Plan.
func (c *Carrier) MovesLeft() int { return c.moves }

// Moves is as in Plan.
func (c *Carrier) Moves(shelf int32) bool { return c.Left(shelf) > 0 }

// Allows is as in Plan.
func (c *Carrier) Allows(shelf int32, to grid.Cell) bool {
	return !c.Moves(shelf) && !c.isNeeded(to) && c.Occupant[to] == grid.None
}

// Follow is as in Plan.
func (c *Carrier) Follow(shelf int32) bool {
	c.grow()
	if at := c.Shelves[shelf].At; at != c.at[shelf] {
		if c.Moves(shelf) || c.isNeeded(at) {
			return false
		}
		c.at[shelf] = at
		c.past = slices.DeleteFunc(c.past, func(carry carryplan.Carry) bool { return carry.Shelf == shelf })
	}
	return true
}

// Review is as in Plan. Carries that were withdrawn are given out again, and those whose way is shut get another.
func (c *Carrier) Review(forbidden []bool) bool {
	c.grow()
	c.refused = make([][]int32, len(c.Robots))
	at := make([]grid.Cell, len(c.Shelves))
	for shelf := range at {
		if at[shelf] = c.Shelves[shelf].At; at[shelf] == grid.None && c.at[shelf] != grid.None {
			c.forget(int32(shelf))
		}
	}
	past, withdrawn := c.rewind()
	plan, ok := append(withdrawn, c.remainder()...).Mend(c.Grid, forbidden, at, c.Occupant)
	if ok {
		c.agenda = newAgenda(at, plan, past)
	}
	return ok
}

// rewind parts the past. A shelf that is not where that left it, and is still wanted there, must make its last carry
// again, or all since the one on whose way it stands.
func (c *Carrier) rewind() (past, withdrawn carryplan.Plan) {
	since := map[int32]int{}
	found := map[int32]bool{}
	for i, carry := range slices.Backward(c.past) {
		shelf := c.Shelves[carry.Shelf]
		if shelf.At == c.at[carry.Shelf] || found[carry.Shelf] || !c.Moves(carry.Shelf) && shelf.Goal != c.at[carry.Shelf] {
			continue
		}
		found[carry.Shelf] = slices.Contains(carry.Way, shelf.At)
		if _, has := since[carry.Shelf]; !has || found[carry.Shelf] {
			since[carry.Shelf] = i
		}
	}
	for i, carry := range c.past {
		if first, has := since[carry.Shelf]; has && i >= first {
			withdrawn = append(withdrawn, carry)
		} else {
			past = append(past, carry)
		}
	}
	return past, withdrawn
}

// grow makes room for the shelves that were appended to the schedule.
func (c *Carrier) grow() {
	for len(c.at) < len(c.Shelves) {
		c.at, c.left, c.principal = append(c.at, grid.None), append(c.left, 0), append(c.principal, false)
	}
}

// Fork is as in Plan.
func (c *Carrier) Fork(s *schedule.Schedule) Plan {
	return &Carrier{
		Schedule: s, agenda: newAgenda(slices.Clone(c.at), c.remainder(), slices.Clone(c.past)),
		matcher: matcher{refused: make([][]int32, len(s.Robots))},
		sakes:   sakes{principal: slices.Clone(c.principal), displacedFor: maps.Clone(c.displacedFor)},
	}
}

// Attempts is as in Plan. None of the paper's strategies applies.
func (c *Carrier) Attempts() (str, ds, gtr schedule.Attempts) { return str, ds, gtr }
