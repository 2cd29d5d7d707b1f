package verify_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"crest/planner/internal/assign"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func area(name string, first, last warehouse.Cell) warehouse.Area {
	return warehouse.Area{Name: name, Rectangles: []warehouse.Rectangle{{Min: first, Max: last}}}
}

// markedScenario is scenario with a lane up the second column's lower half, and rules:
//
//	a s . b    No robot may stop on the cells of s and b.
//	. D t .    No shelf may be put down on the door D.
//	y y . @    Shelf s must go to the yard y.
func markedScenario(t *testing.T) *warehouse.Scenario {
	s := scenario()
	s.Shelves[0].To, s.Shelves[0].Area = nil, "yard"
	door, aisle, corner := area("doorway", cell(1, 1), cell(1, 1)), area("aisle", cell(1, 0), cell(1, 0)), area("corner", cell(3, 0), cell(3, 0))
	door.NoPlace, aisle.NoStop, corner.NoStop = true, true, true
	if err := s.Floor.Mark(warehouse.Markings{
		Locations: []warehouse.Location{{Name: "D", At: cell(1, 1)}},
		Areas:     []warehouse.Area{area("yard", cell(0, 2), cell(1, 2)), door, aisle, corner},
		Lanes:     []warehouse.Lane{{From: cell(1, 2), To: cell(1, 1)}},
	}); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEachMarkingRefusesItsBadPlan(t *testing.T) {
	a, b := robot("a", "00 10 11 01 02", carry("s", 1, 4)), robot("b", "30 30")
	for want, bad := range map[string]*warehouse.Plan{
		`lane at step 3 on cell [1, 2]: robot "a" comes from D [1, 1], against a lane`: plan("", 0, robot("a", "00 10 11 12", carry("s", 1, 3)), b),
		`no stop at step 2 on cell [1, 0]: robot "a" waits where no robot may stop`:    plan("", 0, robot("a", "00 10 10 11 01 02", carry("s", 2, 5)), b),
		`no stop at step 5 on cell [1, 0]: robot "a" waits where no robot may stop`:    plan("", 1, robot("a", "00 10 10 20 10 10 11 01 02", carry("s", 1, 8)), b),
		`no stop at step 2 on cell [3, 0]: robot "b" ends where no robot may stop`:     plan("", 0, a, robot("b", "30 31 30")),
		`no place at step 2 on cell D [1, 1]: robot "a" places shelf "s" where none may be put down`: plan("", 0,
			robot("a", "00 10 11 01 02", carry("s", 1, 2), carry("s", 2, 4)), b),
		`undelivered at step 4 on cell [0, 1]: shelf "s" ends here, but its goal is area "yard"; robot "a" placed it at step 3`: plan("", 0,
			robot("a", "00 10 11 01 02", carry("s", 1, 3)), b),
	} {
		if _, err := verify.Plan(markedScenario(t), bad); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAShelfMustLeaveTheNoPlaceCellsOfItsArea(t *testing.T) {
	s := markedScenario(t)
	s.Shelves[0].Area = "aisle"
	_, err := verify.Plan(s, plan("", 0, robot("a", "00"), robot("b", "30")))
	if want := `undelivered at step 0 on cell [1, 0]: shelf "s" ends here, but its goal is area "aisle"`; fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestPlansThatKeepTheMarkingsAreValid(t *testing.T) {
	for name, good := range map[string]*warehouse.Plan{
		"a lift where none may stop, and a robot that stays there": plan("", 1, robot("a", "00 10 10 11 01 02", carry("s", 1, 5)), robot("b", "30 30")),
		"a wait for the way out after such a lift":                 plan("", 0, robot("a", "00 10 10 11 01 02", carry("s", 1, 5)), robot("b", "30")),
		"another cell of the area, and a move along the lane":      plan("", 0, robot("a", "00 10 11 01 02 12 11", carry("s", 1, 5)), robot("b", "30")),
	} {
		if m, err := verify.Plan(markedScenario(t), good); err != nil || m.Moved != 1 {
			t.Errorf("%s: got %+v, %v", name, m, err)
		}
	}
	if got, want := verify.LowerBound(markedScenario(t), 1), (verify.Bound{Cost: 6, Makespan: 6}); got != want {
		t.Errorf("the bound is %+v, want %+v", got, want)
	}
}

const far = 1 << 20

// distances walks the floor by its own rules.
func distances(floor *warehouse.Floor, from warehouse.Cell) func(warehouse.Cell) int32 {
	found := map[warehouse.Cell]int32{from: 0}
	for queue := []warehouse.Cell{from}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		for _, next := range []warehouse.Cell{cell(at.X+1, at.Y), cell(at.X-1, at.Y), cell(at.X, at.Y+1), cell(at.X, at.Y-1)} {
			if _, seen := found[next]; !seen && floor.IsOpen(next) && floor.Allows(at, next) {
				found[next], queue = found[at]+1, append(queue, next)
			}
		}
	}
	return func(to warehouse.Cell) int32 {
		if distance, reached := found[to]; reached {
			return distance
		}
		return far
	}
}

// twoHalls has random lanes, an area across both halls, and robots that may start on a shelf or a goal.
func twoHalls(t *testing.T, random *rand.Rand) *warehouse.Scenario {
	const width, height = 6, 7
	s := &warehouse.Scenario{Floor: warehouse.NewFloor(2*width+1, height)}
	markings := warehouse.Markings{Areas: []warehouse.Area{area("yard", cell(width-1, 0), cell(width+1, 1))}}
	for y := range height {
		s.Floor.SetWall(cell(width, y), true)
	}
	for _, left := range []int{0, width + 1} {
		pick := func(i int) warehouse.Cell { return cell(left+i%width, i/width) }
		for range 8 {
			from := pick(random.IntN(width * height))
			to := [2]warehouse.Cell{cell(left+random.IntN(width), from.Y), cell(from.X, random.IntN(height))}[random.IntN(2)]
			if to != from {
				markings.Lanes = append(markings.Lanes, warehouse.Lane{From: from, To: to})
			}
		}
		for _, i := range random.Perm(width * height)[:1+random.IntN(2)] {
			s.Robots = append(s.Robots, warehouse.Robot{At: pick(i)})
		}
		goals := random.Perm(width * height)
		for n, i := range random.Perm(width * height)[:1+random.IntN(12)] {
			goal := pick(goals[n])
			s.Shelves = append(s.Shelves, [2]warehouse.Shelf{{At: pick(i), To: &goal}, {At: pick(i), Area: "yard"}}[random.IntN(6)/5])
		}
	}
	if err := s.Floor.Mark(markings); err != nil {
		t.Fatal(err)
	}
	return s
}

// tabulatedCost is the bound's cost by a table of distances and the Hungarian method. It is far or more if a way is missing.
func tabulatedCost(s *warehouse.Scenario) (cost int) {
	var pickups, origins []warehouse.Cell
	for _, shelf := range s.Shelves {
		goals := []warehouse.Cell{shelf.Goal()}
		if shelf.Area != "" {
			goals = slices.Collect(s.Floor.AreaNamed(shelf.Area).Cells())
		}
		if slices.Contains(goals, shelf.At) {
			continue
		}
		carry, from := int32(far), distances(s.Floor, shelf.At)
		for _, goal := range goals {
			if carry = min(carry, from(goal)); s.Floor.IsOpen(goal) && !slices.Contains(origins, goal) {
				origins = append(origins, goal)
			}
		}
		cost, pickups = cost+int(carry), append(pickups, shelf.At)
	}
	for _, robot := range s.Robots {
		origins = append(origins, robot.At)
	}
	if len(pickups) > len(origins) {
		return far
	}
	trips := make([][]int32, len(pickups))
	for _, origin := range origins {
		from := distances(s.Floor, origin)
		for i, pickup := range pickups {
			trips[i] = append(trips[i], from(pickup))
		}
	}
	var solver assign.Solver
	for row, column := range solver.Solve(len(trips), len(origins), func(row int) []int32 { return trips[row] }) {
		cost += int(trips[row][column])
	}
	return cost
}

func TestLowerBoundFollowsLanesAreasAndHalls(t *testing.T) {
	compared := 0
	for seed := range uint64(400) {
		s := twoHalls(t, rand.New(rand.NewPCG(seed, 2)))
		got, want := verify.LowerBound(s, 0), tabulatedCost(s)
		if want < far {
			compared++
		}
		if want < far && got.Cost != want || got.Cost >= far || got.Makespan >= far {
			t.Fatalf("seed %d: got %+v, want a cost of %d", seed, got, want)
		}
	}
	if compared < 200 {
		t.Errorf("only %d scenarios had a way for every shelf", compared)
	}
}
