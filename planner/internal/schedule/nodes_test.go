package schedule

import (
	"testing"

	"crest/planner/internal/grid"
	"crest/planner/warehouse"
)

func TestTheMemoryOfALongSearchIsGivenBack(t *testing.T) {
	s := New(grid.New(warehouse.NewFloor(200, 200)), 1)
	s.AddShelf(2, 4)
	s.AddRobot(0, Timing{Move: 1}, []Step{{Cell: 0, Shelf: grid.None, Depart: Never}})
	s.Closed[4] = true
	if s.Assign(0, Errand{Shelf: 0, To: 4}) {
		t.Fatal("a shelf was taken to a closed cell")
	}
	held := cap(s.search.all)
	for range 100 {
		s.SendHome(0)
	}
	if now := cap(s.search.all); now > held/100 {
		t.Errorf("room for %d nodes is left of %d", now, held)
	}
}
