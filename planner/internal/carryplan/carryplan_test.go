package carryplan

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"crest/planner/internal/floors"
	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/internal/shelfplan"
	"crest/planner/warehouse"
)

var timing = schedule.Timing{Move: 10, Turn: 24, Reverse: 35, Lift: 30, Place: 30}

// randomProblem is a floor up to four fifths full, on odd seeds with lanes and no-place cells. Its plan may be nil.
func randomProblem(seed uint64) (shelfplan.Problem, Plan) {
	random := rand.New(rand.NewPCG(seed, 1))
	marks := int(seed % 2 * 2)
	g := grid.New(floors.Marked(5+random.IntN(3), 5+random.IntN(2), random.IntN(4), marks, marks, random))
	p := shelfplan.Problem{Grid: g, Forbidden: make([]bool, g.Size())}
	p.Forbidden[random.IntN(g.Size())] = true
	for _, c := range random.Perm(g.Size()) {
		if cell := grid.Cell(c); !g.Wall[c] && !p.Forbidden[c] && g.MayPlace(cell) && random.IntN(10) < 8-2*marks {
			p.Starts = append(p.Starts, cell)
		}
	}
	p.Goals = slices.Clone(p.Starts)
	random.Shuffle(random.IntN(len(p.Goals)+1), func(i, j int) { p.Goals[i], p.Goals[j] = p.Goals[j], p.Goals[i] })
	paths, err := shelfplan.Solve(context.Background(), p, shelfplan.Options{Effort: shelfplan.Quick})
	if err != nil {
		return p, nil
	}
	return p, Split(g, paths)
}

// check makes the carries in their order, and returns what they cost.
func check(t *testing.T, seed uint64, p shelfplan.Problem, plan Plan) (price int32) {
	t.Helper()
	at := slices.Clone(p.Starts)
	for i, carry := range plan {
		if at[carry.Shelf] != carry.From() || carry.From() == carry.To() || !p.Grid.MayPlace(carry.To()) {
			t.Fatalf("seed %d: carry %d, %v, starts or ends on a wrong cell", seed, i, carry)
		}
		for _, cell := range carry.Way[1:] {
			if !slices.Contains(p.Grid.Next[at[carry.Shelf]][:], cell) || p.Forbidden[cell] || slices.Contains(at, cell) {
				t.Fatalf("seed %d: carry %d, %v, may not enter %d", seed, i, carry, cell)
			}
			at[carry.Shelf] = cell
		}
		price += pricesOf(timing).of(carry.Way)
	}
	if !slices.Equal(at, p.Goals) {
		t.Fatalf("seed %d: the shelves end on %v, want %v", seed, at, p.Goals)
	}
	return price
}

// shuffled returns the plan in a random order that keeps to its needs.
func shuffled(plan Plan, random *rand.Rand) Plan {
	keys := make([]int, len(plan))
	for i, needs := range plan.Needs() {
		for _, need := range needs {
			keys[i] = max(keys[i], keys[need])
		}
		keys[i] += 1 + random.IntN(20)
	}
	plan, _ = plan.sortedBy(keys)
	return plan
}

func TestAnImprovedPlanIsCheaperAndHoldsInAnyOrderOfItsNeeds(t *testing.T) {
	var before, after int32
	windows := 0
	for seed := range uint64(40) {
		p, plan := randomProblem(seed)
		if plan == nil {
			continue
		}
		if _, _, depth := plan.spread(0); depth > windowSlots {
			windows++
		}
		options := Options{Timing: timing, Robots: 1 + int(seed%5), Haste: 2, Seed: seed}
		better, _ := Improve(context.Background(), p, plan, options)
		before, after = before+check(t, seed, p, plan), after+check(t, seed, p, better)
		check(t, seed, p, shuffled(better, rand.New(rand.NewPCG(seed, 2))))
		if seed%10 > 0 {
			continue
		}
		if again, _ := Improve(context.Background(), p, plan, options); !reflect.DeepEqual(again, better) {
			t.Errorf("seed %d gave two plans", seed)
		}
	}
	if after > before*5/6 || windows == 0 {
		t.Errorf("the price went from %d to %d, and %d plans took several windows", before, after, windows)
	}
}

// open is a floor four cells wide and three high, with shelves that swap the ends of its top row.
func open() shelfplan.Problem {
	g := grid.New(warehouse.NewFloor(4, 3))
	return shelfplan.Problem{Grid: g, Forbidden: make([]bool, g.Size()), Starts: []grid.Cell{0, 3}, Goals: []grid.Cell{3, 0}}
}

func TestTwoShelvesSwapInThreeCarries(t *testing.T) {
	p := open()
	paths, err := shelfplan.Solve(context.Background(), p, shelfplan.Options{})
	if err != nil {
		t.Fatal(err)
	}
	plan, _ := Improve(context.Background(), p, Split(p.Grid, paths), Options{Timing: timing, Robots: 1})
	// One steps aside, the other goes straight, and the first follows with one turn.
	if price, want := check(t, 0, p, plan), pricesOf(timing); price != 3*want.carry+8*want.move+want.turn {
		t.Errorf("%v costs %d", plan, price)
	}
}

func TestMendFindsAnotherWayOrSaysThatThereIsNone(t *testing.T) {
	plan := Plan{{0, []grid.Cell{0, 4}}, {1, []grid.Cell{3, 2, 1, 0}}, {0, []grid.Cell{4, 5, 6, 7, 3}}}
	for _, c := range []struct {
		second grid.Cell
		closed []grid.Cell
		mended bool
	}{
		{3, nil, true}, {3, []grid.Cell{6}, true}, {11, nil, true}, {grid.None, nil, true},
		{3, []grid.Cell{4}, false}, {3, []grid.Cell{1}, false}, {11, []grid.Cell{11}, false}, {4, nil, false},
	} {
		p, occupant := open(), slices.Repeat([]int32{grid.None}, 12)
		if occupant[0] = 0; c.second == grid.None {
			p.Starts[1], p.Goals[1] = grid.None, grid.None
		} else {
			p.Starts[1], occupant[c.second] = c.second, 1
		}
		for _, cell := range c.closed {
			p.Forbidden[cell] = true
		}
		if mended, ok := plan.Mend(p.Grid, p.Forbidden, p.Starts, occupant); ok != c.mended {
			t.Errorf("%v: mended is %v", c, ok)
		} else if ok {
			check(t, 0, p, mended)
		}
	}
}
