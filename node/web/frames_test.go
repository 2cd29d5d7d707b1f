package web

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func largeView() *fleet.View {
	view := &fleet.View{Robots: make([]fleet.RobotView, 1000), Shelves: make([]fleet.ShelfView, 20000), Jobs: make([]fleet.JobView, 5000)}
	for i := range view.Robots {
		view.Robots[i] = fleet.RobotView{Name: fmt.Sprint("r", i), State: fleet.RobotDriving, X: float64(i % 300), Y: float64(i / 4)}
	}
	for i := range view.Shelves {
		view.Shelves[i] = fleet.ShelfView{Name: fmt.Sprint("s", i), State: fleet.ShelfResting, At: cell(i%300, i/300), Goal: cell(i%300, i/300)}
	}
	for i := range view.Jobs {
		view.Jobs[i] = fleet.JobView{ID: uint64(i + 1), Key: fmt.Sprint("order-", i), State: fleet.JobRunning, Total: 1, RemainingSeconds: 9.5}
		view.Jobs[i].Moves = []string{view.Shelves[i].Name + " → P1 → storage"}
		view.Shelves[i].State, view.Shelves[i].Goal = fleet.ShelfPending, cell(0, 0)
	}
	return view
}

func TestAFrameHoldsOnlyWhatChanged(t *testing.T) {
	before, after := largeView(), largeView()
	before.Closed, before.Alarms, after.Alarms = []warehouse.Cell{cell(1, 1)}, []fleet.Notice{{Kind: "k"}}, []fleet.Notice{{Kind: "k"}}
	after.Robots[3].X, after.Robots[4].Load, after.Robots[5].Route = 3.25, "s7", []warehouse.Cell{cell(5, 1)}
	after.Robots = append(after.Robots, fleet.RobotView{Name: "new"})
	after.Shelves[7].State = fleet.ShelfCarried

	if first := difference(nil, before); len(first.Robots) != 1000 || len(first.Poses) != 4000 || len(first.Shelves) != 20000 {
		t.Errorf("the first frame has %d robots and %d shelves", len(first.Robots), len(first.Shelves))
	}
	f := difference(before, after)
	if !slices.Equal(f.Poses, []int{3, 325, 0, 0, 1000, 0, 0, 0}) || len(f.Robots) != 2 || f.Robots[0].Index != 4 || len(f.Shelves) != 1 || f.Shelves[0].Index != 7 {
		t.Errorf("poses %v, robots %+v, shelves %+v", f.Poses, f.Robots, f.Shelves)
	}
	text, err := json.Marshal(f)
	if err != nil || !strings.Contains(string(text), `"closed":[]`) || strings.Contains(string(text), `"alarms"`) {
		t.Errorf("a list that emptied must be sent, and one that stayed must not: %s, %v", text, err)
	}
}

func TestADeletionSendsNothingElseAgain(t *testing.T) {
	before, after := largeView(), largeView()
	after.Robots = append(slices.Delete(after.Robots, 2, 4), before.Robots[2])
	after.Shelves = slices.Delete(after.Shelves, 5, 6)
	after.Shelves[7].State = fleet.ShelfCarried
	f := difference(before, after)
	if !slices.Equal(f.GoneRobots, []int{2, 3}) || len(f.Robots) != 1 || f.Robots[0].Index != 998 || len(f.Poses) != 4 {
		t.Errorf("gone %v, robots %+v", f.GoneRobots, f.Robots)
	}
	if !slices.Equal(f.GoneShelves, []int{5}) || len(f.Shelves) != 1 || f.Shelves[0].Index != 7 || f.Shelves[0].Name != "s8" {
		t.Errorf("gone %v, shelves %+v", f.GoneShelves, f.Shelves)
	}
}

func TestAFrameHoldsOnlyTheJobsThatChanged(t *testing.T) {
	before, after := largeView(), largeView()
	after.Jobs = append(slices.Delete(after.Jobs, 1, 2), fleet.JobView{ID: 5001, WaitsFor: make([]uint64, 400)})
	after.Jobs[2].Blocked, after.Jobs[3].RemainingSeconds = make([]fleet.BlockedMove, 500), 9.1
	f := difference(before, after)
	if !slices.Equal(f.GoneJobs, []int{1}) || len(f.Jobs) != 2 {
		t.Fatalf("%v are gone, and %d are sent", f.GoneJobs, len(f.Jobs))
	}
	if job := f.Jobs[0]; job.Index != 2 || job.ID != 4 || job.BlockedCount != 500 || len(job.Blocked) != blockedInFrame {
		t.Errorf("the blocked job is %+v", job)
	}
	if job := f.Jobs[1]; job.Index != 4999 || job.WaitsCount != 400 || len(job.WaitsFor) != waitsInFrame {
		t.Errorf("the new job is %+v", job)
	}
}

// BenchmarkFrame is what one dashboard costs the node, ten times a second, while 1,000 robots all move.
func BenchmarkFrame(b *testing.B) {
	before, after := largeView(), largeView()
	for i := range after.Robots {
		after.Robots[i].X += 0.1
	}
	after.Jobs[0].State = fleet.JobDone
	for name, shown := range map[string]*fleet.View{"first": nil, "next": before} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				text, err := json.Marshal(difference(shown, after))
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(len(text)), "bytes/frame")
			}
		})
	}
}
