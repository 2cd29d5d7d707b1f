package live

import (
	"testing"
	"time"

	"crest/planner"
	"crest/planner/warehouse"
)

// Robot 1 can move, but its home is closed and no cell is spare, so it stays between robot 0 and that one's home.
func TestNoWayHomeLeadsThroughARobotThatHasNowhereToGo(t *testing.T) {
	at := func(x int) warehouse.Cell { return warehouse.Cell{X: x} }
	robots := []Robot{{Home: at(2), Clearance: []Step{{Cell: at(0), Shelf: None}}}, {Home: at(3), Clearance: []Step{{Cell: at(1), Shelf: None}}}}
	timing := Timing{Move: time.Second, Turn: 2 * time.Second, Reverse: 3 * time.Second, Lift: 2 * time.Second}
	p, err := New(warehouse.NewFloor(4, 1), robots, []Shelf{{At: at(0)}, {At: at(1)}}, Config{Strategies: planner.Direct, Timing: timing})
	if err == nil {
		err = p.Retime(make([]Progress, 2))
	}
	if err != nil {
		t.Fatal(err)
	}
	p.Review(Conditions{Duties: []Duty{Working, Working}, Demands: []Demand{{Goal: at(0)}, {Goal: at(1)}}, Closed: []warehouse.Cell{at(3)}})
	if err := p.Retime(make([]Progress, 2)); err != nil {
		t.Fatal(err)
	}
}
