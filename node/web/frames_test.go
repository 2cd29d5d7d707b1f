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
	view := &fleet.View{Robots: make([]fleet.RobotView, 1000), Shelves: make([]fleet.ShelfView, 18000)}
	for i := range view.Robots {
		view.Robots[i] = fleet.RobotView{Name: fmt.Sprint("r", i), State: fleet.RobotDriving, X: float64(i % 300), Y: float64(i / 4)}
	}
	for i := range view.Shelves {
		view.Shelves[i] = fleet.ShelfView{Name: fmt.Sprint("s", i), State: fleet.ShelfPending, At: cell(i%300, i/300)}
	}
	return view
}

func TestAFrameHoldsOnlyWhatChanged(t *testing.T) {
	before, after := largeView(), largeView()
	before.Closed, before.Alarms, after.Alarms = []warehouse.Cell{cell(1, 1)}, []fleet.Notice{{Kind: "k"}}, []fleet.Notice{{Kind: "k"}}
	after.Robots[3].X, after.Robots[4].Load, after.Robots[5].Route = 3.25, "s7", []warehouse.Cell{cell(5, 1)}
	after.Robots = append(after.Robots, fleet.RobotView{Name: "new"})
	after.Shelves[7].State = fleet.ShelfCarried

	if first := difference(nil, before); len(first.Robots) != 1000 || len(first.Poses) != 4000 || len(first.Shelves) != 18000 {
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

func TestAFrameKeepsEveryUnfinishedJob(t *testing.T) {
	jobs := []fleet.JobView{{ID: 1, State: fleet.JobBlocked, Blocked: make([]fleet.BlockedMove, 500)}}
	for id := range uint64(50) {
		jobs = append(jobs, fleet.JobView{ID: id + 2, State: fleet.JobDone})
	}
	summaries := summariseJobs(jobs)
	if oldest := summaries[len(summaries)-1]; len(summaries) != endedInFrame+1 || oldest.BlockedCount != 500 || len(oldest.Blocked) != blockedInFrame {
		t.Errorf("%d jobs are kept, the oldest being %+v", len(summaries), oldest)
	}
}

// BenchmarkFrame is what one dashboard costs the node, ten times a second, while 1,000 robots all move.
func BenchmarkFrame(b *testing.B) {
	before, after := largeView(), largeView()
	for i := range after.Robots {
		after.Robots[i].X += 0.1
	}
	for b.Loop() {
		text, err := json.Marshal(difference(before, after))
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(len(text)), "bytes/frame")
	}
}
