package layout_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

func counts(s *warehouse.Scenario) string {
	moved := 0
	for _, shelf := range s.Shelves {
		if shelf.Goal() != shelf.At {
			moved++
		}
	}
	return fmt.Sprint(s.Floor.Width(), s.Floor.Height(), len(s.Robots), len(s.Shelves), moved)
}

func TestNamedLayoutsAreWellFormedAndMatchTableI(t *testing.T) {
	want := map[string]string{
		"r2r-m": "48 48 32 460 230", "s2w-m": "64 33 32 384 384", "dne-m": "47 45 32 672 403",
		"r2r-l": "96 96 100 1843 921", "s2w-l": "128 111 100 2816 2816", "dne-l": "128 111 100 2816 2816",
		"r2r-s": "16 16 4 51 25", "r2r-xl": "304 304 1000 18483 9241", "swap": "16 16 6 36 36", "dense": "12 12 4 80 80",
		"r2r-xxl": "608 608 4000 73932 36966",
	}
	for _, name := range layout.Names() {
		for seed := range uint64(3) {
			s, err := layout.Named(name, seed)
			if err := errors.Join(err, planner.Check(s)); err != nil {
				t.Fatalf("%s, seed %d: %v", name, seed, err)
			}
			if got := counts(s); got != want[name] {
				t.Errorf("%s, seed %d: width, height, robots, shelves and moves are %s, want %s", name, seed, got, want[name])
			}
		}
	}
}

func TestPillarsKeepALayoutWellFormed(t *testing.T) {
	for _, name := range layout.Names() {
		for _, every := range []int{2, 5, 8} {
			s, err := layout.Pillared(name, every, 1)
			if err != nil {
				t.Fatalf("%s, every %d: %v", name, every, err)
			}
			if err := planner.Check(s); err != nil {
				t.Errorf("%s, every %d: %v", name, every, err)
			}
			if pillar := (warehouse.Cell{X: every + every/2, Y: every + every/2}); every == 5 && s.Floor.IsOpen(pillar) {
				t.Errorf("%s has no pillar on %v", name, pillar)
			}
		}
	}
	for _, every := range []int{-1, 1, 20} {
		var input *warehouse.InputError
		if _, err := layout.Pillared("dense", every, 1); !errors.As(err, &input) {
			t.Errorf("every %d: got %v", every, err)
		}
	}
}

func TestOneSeedGivesOneScenario(t *testing.T) {
	for name, generate := range map[string]func(uint64) (*warehouse.Scenario, error){
		"Named": func(seed uint64) (*warehouse.Scenario, error) { return layout.Named("dne-m", seed) },
		"Fill": func(seed uint64) (*warehouse.Scenario, error) {
			return layout.Fill(warehouse.NewFloor(9, 9), 4, 20, seed)
		},
	} {
		first, _ := generate(1)
		again, _ := generate(1)
		other, _ := generate(2)
		if !reflect.DeepEqual(first, again) || reflect.DeepEqual(first, other) {
			t.Errorf("%s does not follow its seed", name)
		}
	}
}

func TestFillIsSolvableEvenWhenFull(t *testing.T) {
	solved := 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		floor := warehouse.NewFloor(3+random.IntN(4), 3+random.IntN(4))
		for range random.IntN(8) {
			floor.SetWall(warehouse.Cell{X: random.IntN(floor.Width()), Y: random.IntN(floor.Height())}, true)
		}
		for shelves := layout.Area(floor); shelves > 1; shelves-- {
			s, err := layout.Fill(floor, 2, shelves, seed)
			if err != nil {
				continue
			}
			if err := planner.Check(s); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if _, err := planner.SolveShelves(t.Context(), s, planner.Options{}); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			solved++
			break
		}
	}
	if solved < 40 {
		t.Errorf("only %d floors could be filled", solved)
	}
}

func TestFillRefusesWhatDoesNotFit(t *testing.T) {
	room, corridor := warehouse.NewFloor(4, 4), warehouse.NewFloor(9, 1)
	for _, test := range []struct {
		floor           *warehouse.Floor
		robots, shelves int
	}{{room, 0, 1}, {room, 15, 0}, {room, 1, 14}, {room, 1, -1}, {corridor, 1, 2}, {corridor, 3, 1}, {warehouse.NewFloor(0, 0), 1, 1}} {
		var input *warehouse.InputError
		if _, err := layout.Fill(test.floor, test.robots, test.shelves, 0); !errors.As(err, &input) {
			t.Errorf("%d robots and %d shelves on %q: got %v", test.robots, test.shelves, test.floor.Rows(), err)
		}
	}
}

func TestStaffKeepsHomesOutOfTheWay(t *testing.T) {
	floor, err := warehouse.ParseFloor("...@...@......", ".......@......", "...@...@......", "@@@@@@@@......")
	if err != nil {
		t.Fatal(err)
	}
	shelves := []warehouse.Shelf{{Name: "s", To: &warehouse.Cell{X: 6, Y: 2}}}
	for seed := range uint64(50) {
		s, err := layout.Staff(floor, 4, shelves, seed)
		if err := errors.Join(err, planner.Check(s)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}
