package shelfplan

// Safe interval path planning (Phillips and Likhachev, 2011), with collisions allowed at a price as in
// MAPF-LNS2 (Li et al., 2022).

import (
	"crest/planner/internal/grid"
	"crest/planner/internal/minheap"
)

// prices weigh what a trajectory costs.
type prices struct {
	// step is paid for each step until the last arrival, and move for each change of cell.
	step, move int32
	// dependency is paid each time that the shelf comes to follow another shelf than on its last cell.
	dependency int32
	// collision is paid for each visit overlapped. At zero, collisions are forbidden.
	collision int32
	// greed is added to the estimate for each cell still to go. It trades quality for speed.
	greed int32
}

// node is an arrival on a cell, just before the cell's visit number gap.
type node struct {
	cell      grid.Cell
	gap, step int32
	// paid is the price so far of everything but time.
	paid   int32
	parent int32
	// until is 0 unless the node is within a passage. Then the whole passage may be put off to any step before it.
	until int32
	// rival is the previous node of the same cell and gap.
	rival  int32
	beaten bool
}

type search struct {
	Problem
	table     table
	distances *grid.Distances
	// work counts the nodes made and the waypoints planned so far.
	work int

	nodes []node
	open  minheap.Heap

	// bias is the heading tried first. Varying it spreads shelves over ways of equal cost.
	bias   int
	prices prices
	field  grid.Field
	// vacant is the step from which no other shelf needs the goal.
	vacant int32
	limit  int64
}

// find returns a cheap trajectory that costs at most limit, if it finds one.
func (s *search) find(start, goal grid.Cell, p prices, limit int64) (Trajectory, bool) {
	s.nodes, s.open = s.nodes[:0], s.open[:0]
	s.prices, s.limit, s.field = p, limit, s.distances.To(goal)
	last := int32(len(s.table.of(goal)) - 1)
	s.vacant = s.table.of(goal)[last].busy + 1
	s.reach(node{cell: start, gap: after(s.table.of(start), 0), parent: grid.None})
	defer func() { s.work += len(s.nodes) }()
	for len(s.open) > 0 && (limit == noLimit || len(s.nodes) < maxSearchNodes) {
		at := s.open.Pop()
		n := s.nodes[at]
		if n.beaten {
			continue
		}
		if n.cell == goal && n.gap == last {
			return s.trace(at), true
		}
		s.expand(at, n)
	}
	return Trajectory{}, false
}

func (s *search) expand(at int32, n node) {
	here := s.table.of(n.cell)
	deadline, leader := here[n.gap].from, leaderOf(here, n.gap)
	step := n.step + 1
	if n.until > 0 {
		step, deadline = n.step, min(deadline, n.until)
	} else if s.prices.collision > 0 && deadline != forever {
		s.reach(node{cell: n.cell, gap: n.gap + 1, step: max(deadline, n.step), paid: n.paid + s.prices.collision, parent: at})
	}
	if step >= deadline {
		return
	}
	next := &s.Grid.Next[n.cell]
	for heading := range next {
		cell := next[(heading+s.bias)&3]
		if cell == grid.None || s.forbids(cell) {
			continue
		}
		visits, paid, until := s.table.of(cell), n.paid+s.prices.move, int32(0)
		if !s.Grid.MayPlace(cell) {
			// The step that this cell saves is paid for, lest passages draw shelves off other ways.
			paid, until = paid+s.prices.step, deadline
		}
		gap := after(visits, step)
		if s.prices.collision > 0 && visits[gap].busy >= step {
			s.reach(node{cell: cell, gap: gap, step: step, paid: paid + s.prices.collision, parent: at, until: until})
		}
		for ; int(gap) < len(visits) && visits[gap].busy+1 < deadline; gap++ {
			if arrival := max(step, visits[gap].busy+1); arrival < visits[gap].from {
				follow := s.prices.follow(leader, leaderOf(visits, gap))
				s.reach(node{cell: cell, gap: gap, step: arrival, paid: paid + follow, parent: at, until: until})
			}
		}
	}
}

// leaderOf returns the shelf that uses a cell just before the given gap, or None.
func leaderOf(visits []visit, gap int32) int32 {
	if gap == 0 {
		return grid.None
	}
	return visits[gap-1].shelf
}

func (p *prices) follow(oldLeader, leader int32) int32 {
	if leader == oldLeader || leader == grid.None {
		return 0
	}
	return p.dependency
}

// reach queues a node, unless another got to the same gap no later, no dearer and in no more haste.
func (s *search) reach(n node) {
	distance := s.field.From(n.cell)
	estimate := int64(n.paid) + int64(s.prices.move*distance) + int64(s.prices.step)*int64(max(n.step+distance, s.vacant))
	if estimate > s.limit {
		return
	}
	label := &s.table.of(n.cell)[n.gap].label
	n.rival = grid.None
	// A label left by an earlier search points at no node of this cell and gap, so labels need no clearing.
	if int(*label) < len(s.nodes) && s.nodes[*label].cell == n.cell && s.nodes[*label].gap == n.gap {
		n.rival = *label
	}
	for at := n.rival; at != grid.None; at = s.nodes[at].rival {
		rival := &s.nodes[at]
		if rival.step <= n.step && rival.paid <= n.paid && rival.until >= n.until {
			return
		}
		rival.beaten = rival.beaten || n.step <= rival.step && n.paid <= rival.paid && n.until >= rival.until
	}
	*label = int32(len(s.nodes))
	s.nodes = append(s.nodes, n)
	s.open.Push((estimate+int64(s.prices.greed*distance))<<16|int64(min(distance, 1<<16-1)), *label)
}

func (s *search) trace(end int32) Trajectory {
	entered := func(n node) bool { return n.parent == grid.None || s.nodes[n.parent].cell != n.cell }
	count := 0
	for at := end; at != grid.None; at = s.nodes[at].parent {
		if entered(s.nodes[at]) {
			count++
		}
	}
	path := Trajectory{Cells: make([]grid.Cell, count), Steps: make([]int32, count)}
	for at := end; at != grid.None; at = s.nodes[at].parent {
		if n := s.nodes[at]; entered(n) {
			count--
			if path.Cells[count], path.Steps[count] = n.cell, n.step; n.until > 0 {
				path.Steps[count] = path.Steps[count+1]
			}
		}
	}
	return path
}
