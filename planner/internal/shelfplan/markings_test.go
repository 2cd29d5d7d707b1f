package shelfplan

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"crest/planner/internal/floors"
	"crest/planner/internal/grid"
	"crest/planner/internal/shelfplan/pebble"
	"crest/planner/warehouse"
)

var markedInstances = flag.Int("marked", 600, "how many random marked floors each property test tries")

// scatter puts shelves on random cells, with random goals on which they may be put down. Some stay.
func scatter(floor *warehouse.Floor, shelves int, random *rand.Rand) Problem {
	p := Problem{Grid: grid.New(floor)}
	p.Forbidden = make([]bool, p.Grid.Size())
	p.Forbidden[random.IntN(p.Grid.Size())] = random.IntN(3) == 0
	var starts, goals []grid.Cell
	for _, cell := range random.Perm(p.Grid.Size()) {
		if c := grid.Cell(cell); p.usable(c) && (p.Grid.MayPlace(c) || random.IntN(4) == 0) {
			starts = append(starts, c)
		}
	}
	p.Starts = starts[:min(shelves, len(starts))]
	staying := random.IntN(1 + len(p.Starts)/2)
	goals = slices.DeleteFunc(slices.Clone(starts[staying:]), func(c grid.Cell) bool { return !p.Grid.MayPlace(c) })
	random.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
	p.Goals = slices.Concat(p.Starts[:staying], goals)
	shelves = min(len(p.Starts), len(p.Goals))
	p.Starts, p.Goals = p.Starts[:shelves], p.Goals[:shelves]
	return p
}

// tinyProblem has lanes, no-place cells or both, by its seed.
func tinyProblem(seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	lanes, areas := 1+random.IntN(4), 1+random.IntN(2)
	switch seed % 3 {
	case 0:
		areas = 0
	case 1:
		lanes = 0
	}
	return scatter(floors.Marked(3+random.IntN(2), 2+random.IntN(2), random.IntN(3), lanes, areas, random), 2+random.IntN(4), random)
}

// solvable tries every single move. A shelf that has entered a no-place cell must make the next one too.
func solvable(p Problem) bool {
	type state struct {
		at      [8]grid.Cell
		carried int
	}
	first, last := state{carried: grid.None}, state{carried: grid.None}
	copy(first.at[:], p.Starts)
	copy(last.at[:], p.Goals)
	seen := map[state]bool{first: true}
	for queue := []state{first}; len(queue) > 0 && !seen[last]; queue = queue[1:] {
		at := queue[0].at[:len(p.Starts)]
		for shelf, from := range at {
			for _, to := range p.Grid.Next[from] {
				next := queue[0]
				if to == grid.None || p.Forbidden[to] || slices.Contains(at, to) || next.carried != grid.None && next.carried != shelf {
					continue
				}
				if next.at[shelf], next.carried = to, shelf; p.Grid.MayPlace(to) {
					next.carried = grid.None
				}
				if !seen[next] {
					seen[next], queue = true, append(queue, next)
				}
			}
		}
	}
	return seen[last]
}

// checkMarked is replay, and also demands that no other shelf moves during a passage.
func checkMarked(t *testing.T, seed uint64, p Problem, paths []Trajectory) (moves int) {
	t.Helper()
	movers := map[int32]int{}
	for _, path := range paths {
		for _, step := range path.Steps[1:] {
			movers[step]++
		}
	}
	for shelf, path := range paths {
		for i := 1; i < len(path.Cells); i++ {
			if step := path.Steps[i]; !p.Grid.MayPlace(path.Cells[i]) && (path.Steps[i+1] != step+1 || movers[step]+movers[step+1] != 2) {
				t.Fatalf("seed %d: the passage of shelf %d at step %d is not in one piece", seed, shelf, step)
			}
		}
	}
	if fault := Validate(p, paths); fault != nil {
		t.Fatalf("seed %d: Validate refuses the plan: %+v", seed, fault)
	}
	return replay(t, p, paths)
}

func TestMarkedFloorsAgreeWithBruteForce(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(*markedInstances) {
		p := tinyProblem(seed)
		want := solvable(p)
		paths, err := Solve(context.Background(), p, Options{Seed: seed, Effort: Effort(min(seed%8, 1))})
		var stuck *StuckError
		if verdicts[want]++; want && err != nil || !want && !errors.As(err, &stuck) {
			t.Fatalf("seed %d: solvable is %v, but Solve gives %v", seed, want, err)
		}
		if want {
			checkMarked(t, seed, p, paths)
		} else if FeasibleNearby(p, func(c grid.Cell) bool { return slices.Contains(p.Starts, c) }) {
			t.Fatalf("seed %d: FeasibleNearby proves what is false", seed)
		}
	}
	if t.Log(verdicts); min(verdicts[true], verdicts[false]) < *markedInstances/5 {
		t.Errorf("the verdicts are lopsided: %v", verdicts)
	}
}

// shuffle gives a problem goals that carries lead to. No shelf leaves its region, so they do not all drain into one.
func shuffle(p Problem, random *rand.Rand) Problem {
	regions := p.Grid.Regions(p.usable)
	p.Goals = slices.Clone(p.Starts)
	for range 400 * len(p.Starts) {
		shelf := random.IntN(len(p.Goals))
		for at, moves := p.Goals[shelf], 0; moves < 8; moves++ {
			if to := p.Grid.Next[at][random.IntN(4)]; to != grid.None && regions[to] == regions[at] && !slices.Contains(p.Goals, to) {
				if at = to; p.Grid.MayPlace(at) {
					p.Goals[shelf] = at
				}
			}
		}
	}
	return p
}

// tightProblem is solvable, and has from one to six spare cells on which a shelf may rest.
func tightProblem(seed uint64, lanes, areas int) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	floor := floors.Marked(4+random.IntN(3), 4+random.IntN(2), random.IntN(4), lanes, areas, random)
	p := scatter(floor, 100, random)
	p.Starts = p.Starts[:max(len(p.Starts)-1-random.IntN(6), 1)]
	return shuffle(p, random)
}

// With no help from repair or from the search over carries.
func TestTheReducedPuzzleIsSolvedOnTheMarkedFloor(t *testing.T) {
	for seed := range uint64(*markedInstances / 4) {
		p := tightProblem(seed, int(seed%7), int(seed%3)).pinned()
		y := newYard(p)
		y.usher()
		puzzle := p.reducedPuzzle()
		puzzle.Starts = slices.Clone(y.at)
		if _, obstacle := pebble.Check(puzzle); obstacle != pebble.Clear {
			if p.Grid.NoPlace == nil {
				t.Fatalf("seed %d: lanes alone give obstacle %d", seed, obstacle)
			}
			continue
		}
		moves, err := pebble.Solve(context.Background(), puzzle, constructionWork)
		if err = errors.Join(err, y.follow(context.Background(), sequenceOfMoves(puzzle, moves)[len(p.Starts):])); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		checkMarked(t, seed, tightProblem(seed, int(seed%7), int(seed%3)), p.spread(schedule(p, dropRoundTrips(p, y.sequence), 1)))
	}
}

func TestTightMarkedFloorsAreNeverCalledUnsolvable(t *testing.T) {
	for _, kind := range [][2]int{{5, 0}, {0, 2}, {4, 2}} {
		instances, late, moves := *markedInstances/100, 0, 0
		for seed := range uint64(instances) {
			p := tightProblem(seed, kind[0], kind[1])
			switch paths, err := Solve(context.Background(), p, Options{Seed: seed, Effort: Quick}); {
			case err == nil:
				moves += checkMarked(t, seed, p, paths)
			case errors.Is(err, warehouse.ErrOutOfTime) && kind[1] > 0:
				late++
			default:
				t.Fatalf("seed %d with %v lanes and areas: %v", seed, kind, err)
			}
		}
		t.Logf("%v lanes and areas: %d of %d are out of time, and the others take %d moves", kind, late, instances, moves)
	}
}

// drawMarked is draw with a third picture, in which x is a no-place cell and an arrow a lane to the next cell.
func drawMarked(t *testing.T, starts, goals, marks string) Problem {
	t.Helper()
	p := draw(t, starts, goals)
	floor, arrows := warehouse.NewFloor(p.Grid.Width, p.Grid.Height), map[rune]warehouse.Cell{'>': {X: 1}, '<': {X: -1}, 'v': {Y: 1}, '^': {Y: -1}}
	var m warehouse.Markings
	for cell, mark := range strings.Join(strings.Fields(marks), "") {
		at := p.Grid.At(grid.Cell(cell))
		if floor.SetWall(at, p.Grid.Wall[cell]); mark == 'x' {
			m.Areas = append(m.Areas, warehouse.Area{Name: at.String(), Rectangles: []warehouse.Rectangle{{Min: at, Max: at}}, NoPlace: true})
		} else if step, found := arrows[mark]; found {
			m.Lanes = append(m.Lanes, warehouse.Lane{From: at, To: warehouse.Cell{X: at.X + step.X, Y: at.Y + step.Y}})
		}
	}
	if err := floor.Mark(m); err != nil {
		t.Fatal(err)
	}
	p.Grid = grid.New(floor)
	return p
}

func TestMarkingsThatAllowNoPlanAreNamed(t *testing.T) {
	for _, c := range [][4]string{
		{"..a", "a..", ">..", "no way to its goal along the lanes"},
		{"a.b @.@", "b.a @.@", "... .^.", "as the lanes run"},
		{"a..", "..a", "..x", "no shelf may be put down"},
		{"ab. @.@", ".ba @.@", ".x. ...", "could not be put back"},
		{"a.b @.@", "b.a @.@", "... .x.", "no order of carries"},
	} {
		var stuck *StuckError
		if _, err := Solve(context.Background(), drawMarked(t, c[0], c[1], c[2]), Options{}); !errors.As(err, &stuck) || !strings.Contains(stuck.Reason, c[3]) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[3])
		}
	}
}

func TestValidateKnowsTheMarkings(t *testing.T) {
	way := func(cellsAndSteps ...int32) (path Trajectory) {
		for pair := range slices.Chunk(cellsAndSteps, 2) {
			path.Cells, path.Steps = append(path.Cells, pair[0]), append(path.Steps, pair[1])
		}
		return path
	}
	for _, c := range []struct {
		starts, goals, marks, reason string
		paths                        []Trajectory
	}{
		{".a", "a.", ">.", "against a lane", []Trajectory{way(1, 0, 0, 1)}},
		{"a.", ".a", ".x", "no shelf may be put down", []Trajectory{way(0, 0, 1, 1)}},
		{"a.b @.@", "b.a @.@", "... .x.", "may not be put down on [1, 1]", []Trajectory{way(0, 0, 1, 1, 4, 2, 1, 6, 2, 7), way(2, 0, 1, 3, 0, 4)}},
		// The steps overlap, but one passage can come wholly before the other.
		{"ab....", "....ab", "..xx..", "", []Trajectory{way(0, 0, 1, 2, 2, 3, 3, 4, 4, 5), way(1, 0, 2, 1, 3, 2, 4, 3, 5, 4)}},
	} {
		fault := Validate(drawMarked(t, c.starts, c.goals, c.marks), c.paths)
		if (fault == nil) != (c.reason == "") || fault != nil && !strings.Contains(fault.Reason, c.reason) {
			t.Errorf("%q: got %+v, want %q", c.starts, fault, c.reason)
		}
	}
}

// rooms has square rooms side by side, each with a doorway to a corridor of no-place cells.
// Each room has so many shelves, which must all go to the next.
func rooms(t *testing.T, count, side, shelves int) Problem {
	floor, random := warehouse.NewFloor(count*(side+1), side+2), rand.New(rand.NewPCG(1, 0))
	for x := range floor.Width() {
		floor.SetWall(warehouse.Cell{X: x, Y: side}, x%(side+1) != side/2)
		for y := range side {
			floor.SetWall(warehouse.Cell{X: x, Y: y}, x%(side+1) == side)
		}
	}
	corridor := warehouse.Rectangle{Min: warehouse.Cell{Y: side}, Max: warehouse.Cell{X: floor.Width() - 1, Y: side + 1}}
	if err := floor.Mark(warehouse.Markings{Areas: []warehouse.Area{{Name: "corridor", Rectangles: []warehouse.Rectangle{corridor}, NoPlace: true}}}); err != nil {
		t.Fatal(err)
	}
	p := Problem{Grid: grid.New(floor), Forbidden: make([]bool, floor.Width()*floor.Height())}
	cell := func(room, i int) grid.Cell {
		return p.Grid.Index(warehouse.Cell{X: room*(side+1) + i%side, Y: i / side})
	}
	for room := range count {
		starts, goals := random.Perm(side*side), random.Perm(side*side)
		for i := range shelves {
			p.Starts, p.Goals = append(p.Starts, cell(room, starts[i])), append(p.Goals, cell((room+1)%count, goals[i]))
		}
	}
	return p
}

func TestShelvesChangeRoomsThroughDoorways(t *testing.T) {
	for _, c := range [][3]int{{2, 12, 30}, {2, 3, 7}, {5, 4, 12}} {
		p := rooms(t, c[0], c[1], c[2])
		paths, err := Solve(context.Background(), p, Options{Effort: Quick})
		if err != nil {
			t.Fatalf("%v: %v", c, err)
		}
		checkMarked(t, 0, p, paths)
	}
}

// With one spare cell the reduced puzzle allows only even permutations. A passage that closes an odd ring mends that.
func TestAPassageChangesTheParity(t *testing.T) {
	p := drawMarked(t, "abcd. efgh. ijkl. mno.@", "bacd. efgh. ijkl. mno.@", "....x ....x ....x .....")
	paths, err := Solve(context.Background(), p, Options{Effort: Quick})
	if err != nil {
		t.Fatal(err)
	}
	checkMarked(t, 0, p, paths)
}
