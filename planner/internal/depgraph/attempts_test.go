package depgraph

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/internal/plantest"
)

// fixedWorld has zero for the times that it does not list.
type fixedWorld struct {
	starts, passed map[int32]Time
	closed         map[grid.Cell]bool
}

func (w fixedWorld) Start(shelf int32) Time        { return w.starts[shelf] }
func (w fixedWorld) PassedAt(cell grid.Cell) Time  { return w.passed[cell] }
func (w fixedWorld) Carriable(cell grid.Cell) bool { return !w.closed[cell] }

func nobodyAssigned(int32) bool { return false }

// randomWorld closes only cells that no trajectory uses.
func randomWorld(d *Graph, step Time, random *rand.Rand) fixedWorld {
	w := fixedWorld{map[int32]Time{}, map[int32]Time{}, map[grid.Cell]bool{}}
	for shelf := range int32(len(d.current)) {
		w.starts[shelf] = random.Int32N(8*step) - 2*step
	}
	queues := d.queues()
	for cell := range grid.Cell(d.grid.Size()) {
		w.passed[cell] = random.Int32N(6 * step)
		w.closed[cell] = len(queues[cell]) == 0 && random.IntN(2) == 0
	}
	return w
}

// visit names a waypoint without its id.
type visit struct {
	shelf, left int32
	time        Time
}

func (d *Graph) queues() [][]visit {
	queues := make([][]visit, d.grid.Size())
	for cell := range grid.Cell(len(queues)) {
		if d.heads.Get(cell) == grid.None {
			continue
		}
		for at := d.first(cell); d.isWaypoint(at); at = d.points[at].after {
			queues[cell] = append(queues[cell], visit{d.points[at].shelf, d.points[at].left, d.points[at].time})
		}
	}
	return queues
}

// naiveMakespan relaxes every arc of the paper's graph, not only those between neighbours in a queue.
func naiveMakespan(d *Graph, w fixedWorld, step Time) (makespan Time) {
	times := make([][]Time, len(d.current))
	for shelf := range int32(len(times)) {
		times[shelf] = slices.Repeat([]Time{w.Start(shelf)}, d.Left(shelf)+1)
		makespan = max(makespan, w.Start(shelf))
	}
	queues := d.queues()
	for changed := true; changed; {
		changed = false
		for cell, queue := range queues {
			for i, v := range queue {
				if int(v.left) == d.Left(v.shelf) {
					continue
				}
				time := times[v.shelf][v.left+1] + step
				if i == 0 {
					time = max(time, w.PassedAt(grid.Cell(cell)))
				}
				for _, earlier := range queue[:i] {
					time = max(time, times[earlier.shelf][earlier.left-1]+step)
				}
				if time > times[v.shelf][v.left] {
					times[v.shelf][v.left], makespan, changed = time, max(makespan, time), true
				}
			}
		}
	}
	return makespan
}

// checkAttempt checks what every strategy promises, whether it was kept or not.
func checkAttempt(d *Graph, w fixedWorld, shelf int32, attempt func() bool) (kept bool, err error) {
	before, makespan := d.queues(), d.estimate.makespan
	kept = attempt()
	if err := d.Check(); err != nil {
		return kept, err
	}
	after := d.queues()
	switch {
	case !kept && !reflect.DeepEqual(before, after):
		return kept, fmt.Errorf("the rollback left %v, want %v", after, before)
	case kept && d.Left(shelf) > 0 && !d.Movable(shelf):
		return kept, fmt.Errorf("shelf %d is blocked", shelf)
	case kept && naiveMakespan(d, w, d.estimate.step) > makespan:
		return kept, fmt.Errorf("the makespan grew from %d", makespan)
	}
	for cell, queue := range after {
		if len(queue) > 0 && w.closed[grid.Cell(cell)] {
			return kept, fmt.Errorf("closed cell %d is used", cell)
		}
	}
	for shelf, first := range d.current {
		for at := first + 1; at <= d.last(int32(shelf)); at++ {
			if d.points[at].time < d.earliest(at) {
				return kept, fmt.Errorf("time does not rise into cell %d of shelf %d", d.points[at].cell, shelf)
			}
		}
	}
	return kept, nil
}

func TestAttemptsKeepTheGraphAcyclic(t *testing.T) {
	outcomes := map[string]int{}
	for seed := range uint64(120) {
		g, plan, random := randomPlan(seed)
		d, step := build(g, plan...), 1+9*Time(seed%2)
		for d.Moves() > 0 {
			w := randomWorld(d, step, random)
			if got, want := d.Estimate(w, step), naiveMakespan(d, w, step); got != want {
				t.Fatalf("seed %d: the estimate is %d, want %d", seed, got, want)
			}
			for range 4 {
				shelf := random.Int32N(int32(len(plan)))
				name, attempt := "DS", func() bool { return d.Switch(shelf) }
				switch {
				case d.Left(shelf) == 0:
					continue
				case d.Movable(shelf):
					name, attempt = "STR", func() bool { return d.ReplanSingle(shelf, w.Start(shelf)) }
				case random.IntN(2) == 0:
					name, attempt = "GTR", func() bool { return d.ReplanGroup(shelf, nobodyAssigned) }
				}
				kept, err := checkAttempt(d, w, shelf, attempt)
				if err != nil {
					t.Fatalf("seed %d: %s on shelf %d, kept %v: %v", seed, name, shelf, kept, err)
				}
				outcomes[fmt.Sprint(name, " kept ", kept)]++
			}
			if shelf := anyMovable(d, random); shelf != grid.None {
				d.Advance(shelf, 1+random.IntN(len(slices.Collect(d.Segment(shelf)))))
			}
		}
		for shelf, path := range plan {
			if end := d.points[d.current[shelf]].cell; end != path.Cells[path.Moves()] {
				t.Fatalf("seed %d: shelf %d ends off its goal", seed, shelf)
			}
		}
	}
	if len(outcomes) != 6 {
		t.Fatalf("not every strategy was both kept and rolled back: %v", outcomes)
	}
}

func TestSwitchIsRefusedIfTheMakespanGrows(t *testing.T) {
	g := openGrid(8, 8)
	for crossing, want := range map[string]bool{"SS": true, "SSSSSSS": false} {
		d := build(g, plantest.Draw(g, 0, 1, "..EEEE"), plantest.Draw(g, 1, 0, crossing))
		d.Estimate(fixedWorld{}, 1)
		if got := d.Switch(0); got != want {
			t.Errorf("with a crossing shelf that goes %s, kept is %v", crossing, got)
		}
	}
}

func TestSwitchReversesALongSharedRunAsOneGroup(t *testing.T) {
	g := openGrid(12, 3)
	d := build(g, plantest.Draw(g, 0, 1, "..EEEEEEEEEEE"), plantest.Draw(g, 1, 0, "SEEEEEEEES"))
	d.Estimate(fixedWorld{}, 1)
	if !d.Switch(0) || len(slices.Collect(d.Segment(0))) != 11 {
		t.Fatal("the shelf was not put first on all nine shared cells")
	}
}

func TestSwitchReversesASecondArcToBreakACycle(t *testing.T) {
	g := openGrid(6, 5)
	// Shelf 0 waits for shelf 1 on its next cell, and for shelf 2 on the one after. Shelf 2 waits for shelf 1 on (1, 3).
	d := build(g, plantest.Draw(g, 0, 1, ".........EEEEE"), plantest.Draw(g, 1, 0, "SSSS"), plantest.Draw(g, 0, 3, "....EENNN"))
	d.Estimate(fixedWorld{}, 1)
	if !d.Switch(0) || len(d.switcher.swaps) != 2 || d.Check() != nil {
		t.Fatalf("reversed %d arcs, want 2 and no cycle: %v", len(d.switcher.swaps), d.Check())
	}
}

func TestAShelfOnTheWaypointCannotBeReleased(t *testing.T) {
	g := openGrid(4, 3)
	d := build(g, plantest.Draw(g, 0, 1, ".EEE"), plantest.Draw(g, 1, 1, "S"))
	d.Estimate(fixedWorld{}, 1)
	if d.Switch(0) || d.ReplanGroup(0, nobodyAssigned) {
		t.Fatal("a shelf was ordered before one that stands on its next waypoint")
	}
}

func TestReplanGroupLeavesAssignedShelvesAlone(t *testing.T) {
	g := openGrid(6, 4)
	for _, assigned := range []bool{false, true} {
		d := build(g, plantest.Draw(g, 2, 1, "..EEE"), plantest.Draw(g, 3, 0, "SSWWW"))
		d.Estimate(fixedWorld{}, 1)
		if kept := d.ReplanGroup(0, func(int32) bool { return assigned }); kept == assigned {
			t.Errorf("assigned is %v, and kept is %v", assigned, kept)
		}
	}
}
