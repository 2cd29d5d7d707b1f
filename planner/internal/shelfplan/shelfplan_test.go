package shelfplan

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

// draw reads a problem from two pictures: a letter is a shelf, @ a wall and # a forbidden cell.
func draw(t testing.TB, starts, goals string) Problem {
	t.Helper()
	rows := strings.Fields(starts)
	floor := warehouse.NewFloor(len(rows[0]), len(rows))
	before, after := strings.Join(rows, ""), strings.Join(strings.Fields(goals), "")
	p := Problem{Forbidden: make([]bool, len(before))}
	for cell, symbol := range before {
		floor.SetWall(warehouse.Cell{X: cell % floor.Width(), Y: cell / floor.Width()}, symbol == '@')
		p.Forbidden[cell] = symbol == '#'
		if !strings.ContainsRune(".@#", symbol) {
			p.Starts, p.Goals = append(p.Starts, grid.Cell(cell)), append(p.Goals, grid.Cell(strings.IndexRune(after, symbol)))
		}
	}
	p.Grid = grid.New(floor)
	return p
}

// replay checks a plan step by step, straight from the paper's definitions. It returns the number of moves.
func replay(t *testing.T, p Problem, paths []Trajectory) (moves int) {
	t.Helper()
	at, reached := slices.Clone(p.Starts), make([]int, len(paths))
	var end int32
	for shelf, path := range paths {
		if path.Cells[0] != p.Starts[shelf] || path.Steps[0] != 0 {
			t.Fatalf("shelf %d does not begin on its start at step 0", shelf)
		}
		end, moves = max(end, path.Arrival()), moves+path.Moves()
	}
	for step := int32(1); step <= end; step++ {
		before := slices.Clone(at)
		for shelf, path := range paths {
			if next := reached[shelf] + 1; next < len(path.Cells) && path.Steps[next] == step {
				to := path.Cells[next]
				if !slices.Contains(p.Grid.Next[at[shelf]][:], to) || p.Forbidden[to] || slices.Contains(before, to) || slices.Contains(at, to) {
					t.Fatalf("shelf %d may not enter %v at step %d", shelf, p.Grid.At(to), step)
				}
				at[shelf], reached[shelf] = to, next
			}
		}
	}
	if !slices.Equal(at, p.Goals) {
		t.Fatalf("the shelves end on %v, want %v", at, p.Goals)
	}
	return moves
}

func mustSolve(t *testing.T, p Problem, options Options) []Trajectory {
	t.Helper()
	paths, err := Solve(context.Background(), p, options)
	if err != nil {
		t.Fatalf("seed %d: %v", options.Seed, err)
	}
	replay(t, p, paths)
	if fault := Validate(p, paths); fault != nil {
		t.Fatalf("seed %d: Validate refuses a good plan: %+v", options.Seed, fault)
	}
	return paths
}

// shuffledProblem has walls and forbidden cells at random, and goals that legal moves lead to.
// Half of these problems have at most three spare cells.
func shuffledProblem(seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	floor := warehouse.NewFloor(2+random.IntN(5), 2+random.IntN(4))
	p, walls := Problem{Forbidden: make([]bool, floor.Width()*floor.Height())}, 12*random.IntN(4)
	var cells []grid.Cell
	for cell := range p.Forbidden {
		switch draw := random.IntN(100); {
		case cell > 1 && draw < walls:
			floor.SetWall(warehouse.Cell{X: cell % floor.Width(), Y: cell / floor.Width()}, true)
		case cell > 1 && draw < walls+5:
			p.Forbidden[cell] = true
		default:
			cells = append(cells, grid.Cell(cell))
		}
	}
	spare := 1 + random.IntN(len(cells)-1)
	if seed%2 == 0 {
		spare = min(spare, 1+random.IntN(3))
	}
	random.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	p.Grid, p.Starts = grid.New(floor), slices.Clone(cells[spare:])
	for range 1500 {
		// cells holds the spare cells first, and then each shelf's.
		hole := random.IntN(spare)
		if shelf := slices.Index(cells, p.Grid.Next[cells[hole]][random.IntN(4)]); shelf >= spare {
			cells[hole], cells[shelf] = cells[shelf], cells[hole]
		}
	}
	p.Goals = cells[spare:]
	return p
}

func TestAThousandSmallWellFormedInstancesAreSolved(t *testing.T) {
	constructed := 0
	count := func(phase string, _, _ int) {
		if phase == "constructing the shelf plan" {
			constructed++
		}
	}
	for seed := range uint64(1000) {
		effort := Quick
		if seed%15 == 0 {
			effort = Thorough
		}
		mustSolve(t, shuffledProblem(seed), Options{Seed: seed, Effort: effort, Progress: count})
	}
	if constructed < 100 || constructed > 900 {
		t.Errorf("%d plans came from the complete solver; the sample should test both solvers", constructed)
	}
}

func TestMovesAreFew(t *testing.T) {
	cases := []struct {
		name, starts, goals string
		moves               int
	}{
		{"nothing to do", "ab", "ab", 0},
		{"no following", "ab..", "..ab", 4},
		{"round a resting shelf", "..... a.r.. .....", "..... ..r.a .....", 6},
		{"a resting shelf makes way and returns", "a.r.. @@.@@", "..r.a @@.@@", 6},
		{"passing at a siding", "a...b @@.@@", "b...a @@.@@", 10},
		{"round a forbidden cell", "a#. ...", ".#a ...", 4},
		{"two regions", "a.#.b", ".a#b.", 2},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			p := draw(t, c.starts, c.goals)
			if moves := replay(t, p, mustSolve(t, p, Options{})); moves != c.moves {
				t.Errorf("%d moves, want %d", moves, c.moves)
			}
		})
	}
}

func TestUnsolvableNamesTheShelfAndTheCause(t *testing.T) {
	cases := []struct {
		starts, goals string
		culprits      []int
		reason        string
	}{
		{"a.b#.", "a..#b", []int{1}, "no way"},
		{"abc", "acb", []int{1, 2}, "no spare cell"},
		{".r.a.", "ar...", []int{1}, "cannot pass"},
		{"abc .@. ...", "bac .@. ...", []int{0, 1}, "cannot pass"},
		{"abc def gh.", "abc def hg.", []int{6, 7}, "only one spare cell"},
		{"a#", ".a", []int{0}, "may not use"},
	}
	for _, c := range cases {
		p := draw(t, c.starts, c.goals)
		_, err := Solve(context.Background(), p, Options{})
		var stuck *StuckError
		if !errors.As(err, &stuck) || !errors.Is(err, warehouse.ErrUnsolvable) || errors.Is(err, warehouse.ErrOutOfTime) {
			t.Fatalf("%q: got %v, want a StuckError", c.starts, err)
		}
		if !strings.Contains(stuck.Reason, c.reason) || !slices.Contains(c.culprits, stuck.Shelf) {
			t.Errorf("%q: got %v, want one of shelves %v and %q", c.starts, err, c.culprits, c.reason)
		}
	}
}

// crowdedProblem has shelves with random starts and goals on an open square floor.
func crowdedProblem(side, shelves int) Problem {
	random := rand.New(rand.NewPCG(1, 0))
	p := Problem{Grid: grid.New(warehouse.NewFloor(side, side)), Forbidden: make([]bool, side*side)}
	starts, goals := random.Perm(side*side), random.Perm(side*side)
	for shelf := range shelves {
		p.Starts, p.Goals = append(p.Starts, grid.Cell(starts[shelf])), append(p.Goals, grid.Cell(goals[shelf]))
	}
	return p
}

func TestCrowdedFloorGetsAShortPlan(t *testing.T) {
	p, shortest := crowdedProblem(9, 50), 0
	for shelf, start := range p.Starts {
		shortest += int(p.Grid.Manhattan(start, p.Goals[shelf]))
	}
	if moves := replay(t, p, mustSolve(t, p, Options{})); moves > 2*shortest {
		t.Errorf("%d moves, where the shelves alone would need %d", moves, shortest)
	}
}

func TestShelvesLeaveALongDeadEndToChangeOrder(t *testing.T) {
	const length = 40
	floor := warehouse.NewFloor(100, 20)
	for x := range length {
		floor.SetWall(warehouse.Cell{X: x, Y: 1}, true)
	}
	p := Problem{Grid: grid.New(floor), Forbidden: make([]bool, 100*20), Starts: []grid.Cell{0, 1, 2}, Goals: []grid.Cell{2, 1, 0}}
	if moves := replay(t, p, mustSolve(t, p, Options{Effort: Quick})); moves > 3*2*(length+2) {
		t.Errorf("%d moves, which is more than one trip out and back for each shelf", moves)
	}
}

func TestOneSeedGivesOnePlan(t *testing.T) {
	for _, p := range []Problem{crowdedProblem(10, 20), crowdedProblem(4, 13)} {
		if !reflect.DeepEqual(mustSolve(t, p, Options{Seed: 7}), mustSolve(t, p, Options{Seed: 7})) {
			t.Error("two runs differ")
		}
	}
}

func TestCancellingStopsEveryPhase(t *testing.T) {
	phases := map[string]Problem{
		"shelf plan": crowdedProblem(10, 20), "improving the shelf plan": crowdedProblem(10, 20),
		"repairing the shelf plan":    crowdedProblem(4, 13),
		"constructing the shelf plan": crowdedProblem(4, 13), "shortening the shelf plan": crowdedProblem(4, 13),
	}
	for phase, p := range phases {
		ctx, cancel := context.WithCancel(context.Background())
		_, err := Solve(ctx, p, Options{Progress: func(now string, _, _ int) {
			if now == phase {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v, want context.Canceled", phase, err)
		}
	}
}

func BenchmarkPassingInACorridor(b *testing.B) {
	p := draw(b, "ab......cd @@@@.@@@@@ @@@@.@@@@@", "dc......ba @@@@.@@@@@ @@@@.@@@@@")
	for b.Loop() {
		if _, err := Solve(context.Background(), p, Options{Effort: Quick}); err != nil {
			b.Fatal(err)
		}
	}
}
