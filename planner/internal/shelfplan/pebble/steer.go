package pebble

import (
	"slices"

	"crest/planner/internal/minheap"
)

// maxStates bounds the memory of one steering search.
const maxStates = 1 << 21

// steering searches for a way to bring two or three marked pebbles to a place where they can change order.
// The other pebbles are put back afterwards, so they need no names. And within one part of the board that the
// marked pebbles cut off, holes can go anywhere. So a state is just the marked cells and each part's count of holes.
type steering struct {
	*board
	marked []int32
	// estimate rates the marked cells, lower being nearer; arrived tests the board, and may finish the job.
	estimate func(cells []int32) int32
	arrived  func(cells []int32) bool

	// open holds indices of attempts, by cost.
	open     minheap.Heap
	attempts []*attempt
	visited  map[state]bool
}

type state struct {
	cells [3]int32
	holes [3][4]int32
}

// attempt is a step of a marked pebble, to be made after those of its parent.
type attempt struct {
	parent   *attempt
	from, to int32
	// side, unless it is none, is the cell beside to behind which holes are gathered first.
	side  int32
	depth int32
	moves []Move
}

func (s *steering) push(cost int32, a *attempt) {
	s.open.Push(int64(cost), int32(len(s.attempts)))
	s.attempts = append(s.attempts, a)
}

// pop lets go of the attempt, so that one that leads nowhere can be collected.
func (s *steering) pop() (a *attempt) {
	i := s.open.Pop()
	a, s.attempts[i] = s.attempts[i], nil
	return a
}

// run leaves the board in a state for which arrived holds.
func (s *steering) run() error {
	first := len(s.moves)
	s.open, s.attempts, s.visited = nil, nil, map[state]bool{}
	s.push(0, &attempt{from: none})
	for len(s.open) > 0 && len(s.open)+len(s.visited) < maxStates {
		if err := s.spent(); err != nil {
			return err
		}
		next := s.pop()
		s.forget(first)
		s.replay(next.parent)
		made := len(s.moves)
		if next.from != none && !s.step(next) {
			continue
		}
		key := s.state()
		if s.visited[key] {
			continue
		}
		s.visited[key], next.moves = true, slices.Clone(s.moves[made:])
		cells := key.cells[:len(s.marked)]
		if s.arrived(cells) {
			return nil
		}
		s.branch(next, key)
	}
	return ErrLimit
}

func (s *steering) replay(a *attempt) {
	if a != nil {
		s.replay(a.parent)
		for _, move := range a.moves {
			s.move(move.From, move.To)
		}
	}
}

func (s *steering) unmarked(cell int32) bool { return !slices.Contains(s.marked, s.on[cell]) }

func (s *steering) state() state {
	var key state
	cells := key.cells[:len(s.marked)]
	for i, pebble := range s.marked {
		cells[i] = s.at[pebble]
	}
	slices.Sort(cells)
	before := s.floods
	var counts []int32
	for i, cell := range cells {
		for j, next := range s.next[cell] {
			if !s.unmarked(next) {
				continue
			}
			if s.seen[next] <= before {
				s.flood(next, s.unmarked, nil)
				counts = append(counts, int32(len(s.wave)-len(pebblesOn(s.on, s.wave))))
			}
			key.holes[i][j] = counts[s.seen[next]-before-1]
		}
	}
	return key
}

func (s *steering) branch(parent *attempt, key state) {
	// greed prefers progress to a short manoeuvre. Gathering holes takes many moves and is seldom needed.
	const greed, gathering = 3, 8
	for i, from := range key.cells[:len(s.marked)] {
		for j, to := range s.next[from] {
			if key.holes[i][j] == 0 {
				continue
			}
			cells := key.cells
			cells[i] = to
			cost := parent.depth + greed*s.estimate(cells[:len(s.marked)])
			s.push(cost, &attempt{parent: parent, from: from, to: to, side: none, depth: parent.depth + 1})
			for _, side := range s.next[to] {
				if key.holes[i][j] > 1 && len(s.next[to]) > 2 && s.unmarked(side) {
					s.push(cost+gathering, &attempt{parent: parent, from: from, to: to, side: side, depth: parent.depth + 1})
				}
			}
		}
	}
}

// step makes an attempt's moves, and reports false if that would only repeat another attempt.
func (s *steering) step(a *attempt) bool {
	s.vacate(a.to, s.unmarked)
	if a.side != none && !s.gather(a.to, a.side) {
		return false
	}
	s.move(a.from, a.to)
	return true
}

// gather brings holes through an empty cell into the part on one side of it, and reports whether any came.
func (s *steering) gather(through, side int32) (gathered bool) {
	s.flood(side, func(c int32) bool { return c != through && s.unmarked(c) }, nil)
	inside := make([]bool, len(s.on))
	for _, cell := range s.wave {
		inside[cell] = true
	}
	for ; ; gathered = true {
		out := s.path(through, func(c int32) bool { return !inside[c] && s.unmarked(c) }, func(c int32) bool { return c != through && s.empty(c) })
		if out == nil {
			return gathered
		}
		in := s.path(through, func(c int32) bool { return inside[c] }, func(c int32) bool { return !s.empty(c) })
		if in == nil {
			return gathered
		}
		slices.Reverse(in)
		s.slide(append(in, out[1:]...))
	}
}
