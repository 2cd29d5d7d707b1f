package shelfplan

import (
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/floors"
	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
	"crest/planner/warehouse"
)

func problemOf(scenario *warehouse.Scenario) Problem {
	p := Problem{Grid: grid.New(scenario.Floor)}
	for _, shelf := range scenario.Shelves {
		p.Starts, p.Goals = append(p.Starts, p.Grid.Index(shelf.At)), append(p.Goals, p.Grid.Index(shelf.Goal()))
	}
	return p
}

// fewMoves is a crowded floor with walls, on which the first few shelves trade places with each other or with holes.
func fewMoves(random *rand.Rand) (p Problem, movers int) {
	floor := warehouse.NewFloor(2+random.IntN(9), 2+random.IntN(9))
	p.Forbidden = make([]bool, floor.Width()*floor.Height())
	var cells []grid.Cell
	for i, c := range random.Perm(len(p.Forbidden)) {
		switch kind := random.IntN(10); {
		case i < 4 || kind > 2:
			cells = append(cells, grid.Cell(c))
		case kind == 0:
			p.Forbidden[c] = true
		default:
			floor.SetWall(warehouse.Cell{X: c % floor.Width(), Y: c / floor.Width()}, true)
		}
	}
	movers, holes := 1+random.IntN(3), random.IntN(1+random.IntN(len(cells)-3))
	p.Grid, p.Starts = grid.New(floor), slices.Clone(cells[holes:])
	random.Shuffle(holes+movers, func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	p.Goals = cells[holes:]
	return p, movers
}

func TestNearbyAgreesWithTheWholeFloor(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(5000) {
		p, movers := fewMoves(rand.New(rand.NewPCG(seed, 0)))
		_, obstacle := pebble.Check(p.puzzle())
		job := Problem{Grid: p.Grid, Forbidden: p.Forbidden, Starts: p.Starts[:movers], Goals: p.Goals[:movers]}
		// These floors fit the budget, so every solvable job must be proved.
		proved := FeasibleNearby(job, func(c grid.Cell) bool { return slices.Contains(p.Starts, c) })
		if verdicts[proved]++; proved != (obstacle == pebble.Clear) {
			t.Fatalf("seed %d: proved is %v, but the whole floor has obstacle %d", seed, proved, obstacle)
		}
	}
	if min(verdicts[true], verdicts[false]) < 500 {
		t.Errorf("the verdicts are lopsided: %v", verdicts)
	}
}

func TestNearbyProvesNothingOfAMalformedJob(t *testing.T) {
	p := draw(t, "ab... ..c.# .....", "ab... ..c.# .....")
	for name, job := range map[string][2][]grid.Cell{
		"a shelf stays on the goal": {{0}, {7}},
		"one goal for two":          {{0, 1}, {12, 12}},
		"one shelf twice":           {{0, 0}, {11, 12}},
		"a forbidden goal":          {{0}, {9}},
	} {
		if FeasibleNearby(Problem{p.Grid, p.Forbidden, job[0], job[1]}, func(c grid.Cell) bool { return slices.Contains(p.Starts, c) }) {
			t.Errorf("%s: proved", name)
		}
	}
}

func TestABuriedShelfIsSettledNearby(t *testing.T) {
	g := grid.New(warehouse.NewFloor(500, 500))
	job := Problem{Grid: g, Starts: []grid.Cell{g.Index(warehouse.Cell{X: 20, Y: 20})}, Goals: []grid.Cell{g.Index(warehouse.Cell{X: 41, Y: 20})}}
	looks := 0
	inBlock := func(c grid.Cell) bool {
		looks++
		return g.At(c).X <= 40 && g.At(c).Y <= 40
	}
	if proved := FeasibleNearby(job, inBlock); !proved || looks > 500 {
		t.Errorf("proved is %v after a look at %d cells", proved, looks)
	}
}

func BenchmarkFeasible(b *testing.B) {
	b.Run("chain", func(b *testing.B) {
		p := problemOf(floors.Chain(700, 100, 50_000, 3, floors.Open))
		for b.Loop() {
			if err := Feasible(p); err != nil {
				b.Fatal(err)
			}
		}
	})
	// A random shelf goes to a random cell of r2r-xl's floor with pillars, a fifth of which has shelves.
	b.Run("one-shelf", func(b *testing.B) {
		g, random := grid.New(floors.Walls(floors.Pillars).Build(floors.OneMove(304)).Floor), rand.New(rand.NewPCG(1, 0))
		var cells []grid.Cell
		for _, c := range random.Perm(g.Size()) {
			if !g.Wall[c] {
				cells = append(cells, grid.Cell(c))
			}
		}
		shelves, spare, held := cells[:len(cells)/5], cells[len(cells)/5:], make([]bool, g.Size())
		for _, c := range shelves {
			held[c] = true
		}
		for i := 0; b.Loop(); i = (i + 1) % len(shelves) {
			if !FeasibleNearby(Problem{Grid: g, Starts: shelves[i : i+1], Goals: spare[i : i+1]}, func(c grid.Cell) bool { return held[c] }) {
				b.Fatal("not proved")
			}
		}
	})
}
