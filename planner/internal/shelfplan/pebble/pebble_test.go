package pebble

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

var sweep = flag.Int("sweep", 1, "multiply the number of random puzzles by this")

// randomPart returns a random floor's links and the cells of one connected part, at most limit of them.
// A floor grown with few neighbours to each new cell is mostly corridors.
func randomPart(random *rand.Rand, limit int) ([][4]grid.Cell, []grid.Cell) {
	side := 3 + random.IntN(2+limit/6)
	open := grid.New(warehouse.NewFloor(side, side))
	cells, thin := []grid.Cell{grid.Cell(random.IntN(open.Size()))}, random.IntN(3)
	for try := 0; len(cells) < limit && try < 40*limit; try++ {
		cell := open.Next[cells[random.IntN(len(cells))]][random.IntN(4)]
		if cell == none || slices.Contains(cells, cell) {
			continue
		}
		touching := 0
		for _, beside := range open.Next[cell] {
			if slices.Contains(cells, beside) {
				touching++
			}
		}
		if touching == 1 || thin == 0 || random.IntN(10*thin*thin) == 0 {
			cells = append(cells, cell)
		}
	}
	floor := warehouse.NewFloor(side, side)
	for cell := range grid.Cell(open.Size()) {
		floor.SetWall(open.At(cell), !slices.Contains(cells, cell))
	}
	return grid.New(floor).Next, cells
}

func partOf(t *testing.T, rows ...string) ([][4]grid.Cell, []grid.Cell) {
	floor, err := warehouse.ParseFloor(rows...)
	if err != nil {
		t.Fatal(err)
	}
	g := grid.New(floor)
	var cells []grid.Cell
	for cell := range grid.Cell(g.Size()) {
		if !g.Wall[cell] {
			cells = append(cells, cell)
		}
	}
	return g.Next, cells
}

func pick(random *rand.Rand, cells []grid.Cell, count int) []grid.Cell {
	cells = slices.Clone(cells)
	random.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	return cells[:count]
}

type arrangement [12]int8

func arrange(cells []grid.Cell) (a arrangement) {
	for pebble, cell := range cells {
		a[pebble] = int8(cell)
	}
	return a
}

// reachable lists every arrangement that moves lead to, or returns nil if there are more than limit.
func reachable(next [][4]grid.Cell, starts []grid.Cell, limit int) ([]arrangement, map[arrangement]bool) {
	list := []arrangement{arrange(starts)}
	known := map[arrangement]bool{list[0]: true}
	for i := 0; i < len(list); i++ {
		for pebble := range starts {
			for _, to := range next[list[i][pebble]] {
				if to == none || slices.Contains(list[i][:len(starts)], int8(to)) {
					continue
				}
				after := list[i]
				if after[pebble] = int8(to); !known[after] {
					known[after], list = true, append(list, after)
				}
			}
		}
		if len(list) > limit {
			return nil, nil
		}
	}
	return list, known
}

func mustSolve(t *testing.T, seed int, p Puzzle) {
	t.Helper()
	moves, err := Solve(context.Background(), p, 1<<30)
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	at := slices.Clone(p.Starts)
	for _, move := range moves {
		pebble := slices.Index(at, move.From)
		if pebble < 0 || slices.Contains(at, move.To) || !slices.Contains(p.Next[move.From][:], move.To) {
			t.Fatalf("seed %d: illegal move %v", seed, move)
		}
		at[pebble] = move.To
	}
	if !slices.Equal(at, p.Goals) {
		t.Fatalf("seed %d: pebbles end on %v, want %v", seed, at, p.Goals)
	}
}

func TestCheckAndSolveAgreeWithExhaustiveSearch(t *testing.T) {
	verdicts := map[Obstacle]int{}
	for seed := range 250 * *sweep {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		next, cells := randomPart(random, 3+random.IntN(10))
		starts := pick(random, cells, max(1, len(cells)-random.IntN(6)))
		list, known := reachable(next, starts, min(4000**sweep, 100_000))
		for try := 0; list != nil && try < 12; try++ {
			// A reachable goal, one exchange away from that, or any at all.
			goals := pick(random, cells, len(starts))
			if try%3 != 0 {
				for pebble, cell := range list[random.IntN(len(list))][:len(starts)] {
					goals[pebble] = grid.Cell(cell)
				}
			}
			if i, j := random.IntN(len(goals)), random.IntN(len(goals)); try%3 == 2 {
				goals[i], goals[j] = goals[j], goals[i]
			}
			puzzle := Puzzle{next, starts, goals}
			_, obstacle := Check(puzzle)
			if verdicts[obstacle]++; (obstacle == Clear) != known[arrange(goals)] {
				t.Fatalf("seed %d, try %d: Check says %v, and exhaustive search disagrees", seed, try, obstacle)
			}
			if obstacle == Clear {
				mustSolve(t, seed, puzzle)
			}
		}
	}
	for _, obstacle := range []Obstacle{Clear, NoHole, NoPassing, OddPermutation} {
		if verdicts[obstacle] == 0 {
			t.Errorf("no puzzle had verdict %v", obstacle)
		}
	}
}

func shuffled(random *rand.Rand, next [][4]grid.Cell, starts []grid.Cell, tries int) []grid.Cell {
	at, full := slices.Clone(starts), make([]bool, len(next))
	for _, cell := range at {
		full[cell] = true
	}
	for range tries {
		pebble := random.IntN(len(at))
		if to := next[at[pebble]][random.IntN(4)]; to != none && !full[to] {
			full[at[pebble]], full[to], at[pebble] = false, true, to
		}
	}
	return at
}

func TestShuffledFloorsAreSolved(t *testing.T) {
	for seed := range 40 * *sweep {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		next, cells := randomPart(random, 12+random.IntN(40))
		starts := pick(random, cells, max(1, len(cells)-1-random.IntN(1+random.IntN(16))))
		puzzle := Puzzle{next, starts, shuffled(random, next, starts, 50_000)}
		if pebble, obstacle := Check(puzzle); obstacle != Clear {
			t.Fatalf("seed %d: pebble %d has obstacle %v after legal moves", seed, pebble, obstacle)
		}
		mustSolve(t, seed, puzzle)
	}
}

func TestFloorsWithoutSquaresAreSolved(t *testing.T) {
	floors := [][]string{
		{".....", ".@.@.", "....."},
		{".......", ".@@.@@.", ".@@.@@.", "......."},
		{".....", ".@.@.", ".....", ".@.@.", "....."},
		{"...@@", ".@.@@", ".....", "@@.@.", "@@..."},
		{"....", ".@@.", "...."},
	}
	for _, rows := range floors {
		next, cells := partOf(t, rows...)
		for seed := range 3 * *sweep {
			random := rand.New(rand.NewPCG(uint64(seed), 2))
			starts := pick(random, cells, len(cells)-1-seed%3)
			puzzle := Puzzle{next, starts, shuffled(random, next, starts, 100_000)}
			if _, obstacle := Check(puzzle); obstacle != Clear {
				t.Fatalf("%v, seed %d: obstacle %v after legal moves", rows, seed, obstacle)
			}
			mustSolve(t, seed, puzzle)
		}
	}
}

func TestSolveStopsAtItsLimit(t *testing.T) {
	next, cells := partOf(t, "....", "....", "....")
	goals := slices.Clone(cells[:10])
	slices.Reverse(goals)
	if _, err := Solve(context.Background(), Puzzle{next, cells[:10], goals}, 20); !errors.Is(err, ErrLimit) {
		t.Fatalf("got %v, want ErrLimit", err)
	}
}
