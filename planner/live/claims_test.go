package live

import (
	"testing"

	"crest/planner/warehouse"
)

func TestRepairNeedsNoRobot(t *testing.T) {
	p, err := New(warehouse.NewFloor(3, 1), nil, []Shelf{{At: at(0, 0)}}, Config{Strategies: usual(0).Strategies, Timing: Timing{Move: 1e9}})
	if err == nil {
		err = p.Retime(nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	p.Review(Conditions{Demands: []Demand{{Goal: at(2, 0)}}})
	if p.Repair(1000); p.Statistics().Repair.Tried != 0 {
		t.Errorf("it tried %d repairs", p.Statistics().Repair.Tried)
	}
}
