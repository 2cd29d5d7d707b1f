package live_test

import (
	"fmt"
	"log"
	"time"

	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// One robot carries one shelf. A real caller confirms a step only when the robot has reported it.
func Example() {
	home, start, goal := warehouse.Cell{X: 0}, warehouse.Cell{X: 1}, warehouse.Cell{X: 2}
	timing := live.Timing{Move: time.Second, Turn: 2 * time.Second, Reverse: 3 * time.Second, Lift: 2 * time.Second}
	robots := []live.Robot{{Home: home, Clearance: []live.Step{{Cell: home, Shelf: live.None}}}}
	p, err := live.New(warehouse.NewFloor(3, 1), robots, []live.Shelf{{At: start}}, live.Config{Strategies: planner.Direct, Timing: timing})
	if err == nil {
		err = p.Retime([]live.Progress{{Delay: 10 * time.Second}})
	}
	if err != nil {
		log.Fatal(err)
	}
	p.Review(live.Conditions{Duties: []live.Duty{live.Working}, Demands: []live.Demand{{Goal: goal}}})
	p.Assign(time.Minute, 10_000)
	for p.Clear(0) {
		step := p.Step(0, 1)
		fmt.Println([]string{live.Move: "move", live.Lift: "lift", live.Place: "place"}[step.Action], step.Cell, step.Finish)
		p.Confirm(0)
	}
	// Output:
	// move [1, 0] 11s
	// lift [1, 0] 13s
	// move [2, 0] 14s
	// place [2, 0] 16s
	// move [1, 0] 20s
	// move [0, 0] 21s
}
