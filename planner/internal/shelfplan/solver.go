package shelfplan

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"crest/planner/internal/grid"
)

const noLimit = math.MaxInt64

// solver holds a plan, which may have collisions, while neighbourhoods of shelves are planned again.
type solver struct {
	search
	ctx     context.Context
	options Options
	random  *rand.Rand
	budget  budget
	// paths[s] is in the table. While it is empty, the table holds only the start of s, until escape[s].
	paths []Trajectory
	// escape[s] is a lower bound on the step at which s leaves its start.
	escape []int32
	// shortest[s] is the distance from the start of s to its goal.
	shortest []int32
}

func newSolver(ctx context.Context, p Problem, options Options) *solver {
	s := &solver{
		ctx: ctx, options: options, random: rand.New(rand.NewPCG(options.Seed, 1)),
		search: search{Problem: p, table: newTable(p.Grid.Size()), distances: grid.NewDistances(p.Grid)},
		paths:  make([]Trajectory, len(p.Starts)), shortest: make([]int32, len(p.Starts)),
	}
	s.escape = s.depths(p.Starts)
	for shelf, start := range p.Starts {
		s.table.hold(start, int32(shelf), 0, s.escape[shelf])
		if start != p.Goals[shelf] {
			s.shortest[shelf] = s.distances.To(p.Goals[shelf]).From(start)
		}
	}
	s.budget = s.budgetFor(options.Effort)
	return s
}

// depths returns, for shelves on the given cells, the distance of each from the nearest empty cell.
func (s *solver) depths(cells []grid.Cell) []int32 {
	shelfOn := make(map[grid.Cell]int, len(cells))
	for shelf, cell := range cells {
		shelfOn[cell] = shelf
	}
	depths := make([]int32, len(cells))
	var wave []int
	for shelf, cell := range cells {
		beside := s.beside(cell)
		if slices.ContainsFunc(beside[:], func(c grid.Cell) bool { _, held := shelfOn[c]; return c != grid.None && !held }) {
			depths[shelf], wave = 1, append(wave, shelf)
		}
	}
	for i := 0; i < len(wave); i++ {
		for _, cell := range s.beside(cells[wave[i]]) {
			if shelf, held := shelfOn[cell]; held && depths[shelf] == 0 {
				depths[shelf], wave = depths[wave[i]]+1, append(wave, shelf)
			}
		}
	}
	return depths
}

func (s *solver) resting(shelf int32) bool { return s.Starts[shelf] == s.Goals[shelf] }

func (s *solver) planned(shelf int32) bool { return s.paths[shelf].Cells != nil }

// take removes a shelf's trajectory from the plan and returns it.
func (s *solver) take(shelf int32) Trajectory {
	path := s.paths[shelf]
	if s.planned(shelf) {
		s.table.remove(shelf, path)
		s.table.hold(s.Starts[shelf], shelf, 0, s.escape[shelf])
		s.paths[shelf] = Trajectory{}
	}
	return path
}

// put gives a trajectory to a shelf that has none.
func (s *solver) put(shelf int32, path Trajectory) {
	s.table.release(s.Starts[shelf], shelf, 0)
	s.table.add(shelf, path)
	s.paths[shelf] = path
	s.work += len(path.Cells)
}

// route searches for a shelf that has no trajectory.
func (s *solver) route(shelf int32, p prices, limit int64) (Trajectory, bool) {
	start := s.Starts[shelf]
	if s.resting(shelf) && len(s.table.of(start)) == 2 {
		return stay(start), true
	}
	s.bias = s.random.IntN(4)
	s.table.release(start, shelf, 0)
	defer s.table.hold(start, shelf, 0, s.escape[shelf])
	return s.find(start, s.Goals[shelf], p, limit)
}

func stay(cell grid.Cell) Trajectory { return Trajectory{Cells: []grid.Cell{cell}, Steps: []int32{0}} }

// restore gives a group of shelves their old trajectories back.
func (s *solver) restore(group []int32, old []Trajectory) {
	for i, shelf := range group {
		s.take(shelf)
		s.put(shelf, old[i])
	}
}

func (s *solver) report(phase string, done, total int) {
	if s.options.Progress != nil {
		s.options.Progress(phase, done, total)
	}
}
