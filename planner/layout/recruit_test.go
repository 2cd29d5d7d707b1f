package layout_test

import (
	"math/rand/v2"
	"testing"

	"crest/planner"
	"crest/planner/internal/floors"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

func TestRecruitsKeepASiteWellFormed(t *testing.T) {
	grown := map[bool]int{}
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 3))
		floor := floors.Marked(5+random.IntN(5), 5+random.IntN(5), random.IntN(20), random.IntN(4), random.IntN(3), random)
		if m := floor.Markings(); seed%2 == 0 {
			m.Areas = append(m.Areas, warehouse.Area{Name: "park", Parking: true, Rectangles: []warehouse.Rectangle{{Max: warehouse.Cell{X: 4, Y: 2}}}})
			if floor.Mark(m) != nil {
				continue
			}
		}
		site, err := layout.Fill(floor, 2, 3, seed)
		if err != nil || planner.Check(site) != nil {
			continue
		}
		robots := layout.Recruit(site, 1000, seed)
		if len(robots) > 2 {
			grown[floor.HasParking()]++
		}
		for count := 1; count <= len(robots); count++ {
			if site.Robots = robots[:count]; planner.Check(site) != nil {
				t.Fatalf("seed %d, %d robots: %v", seed, count, planner.Check(site))
			}
		}
	}
	if min(grown[true], grown[false]) < 40 {
		t.Errorf("few sites took more robots, by whether they have parking: %v", grown)
	}
}

func TestRecruitStaffsEachHallFirst(t *testing.T) {
	floor, err := warehouse.ParseFloor("...@...", "...@...")
	if err != nil {
		t.Fatal(err)
	}
	site := &warehouse.Scenario{Floor: floor, Robots: []warehouse.Robot{
		{Name: "a"}, {Name: "new4", At: warehouse.Cell{X: 2}}, {Name: "c", At: warehouse.Cell{X: 6}},
	}}
	if site.Robots = layout.Recruit(site, 4, 0); len(site.Robots) != 4 || site.Robots[1].Name != "c" || planner.Check(site) != nil {
		t.Errorf("got %v: %v", site.Robots, planner.Check(site))
	}
}
