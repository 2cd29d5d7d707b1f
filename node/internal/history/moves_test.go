package history

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"crest/node/fleet"
)

func TestAShelfAndARobotFindTheirJobsAmongManyMoves(t *testing.T) {
	const many = 50_000
	n := newNode(t, DefaultLimits(), newMemory())
	run := func(id uint64, actor, robot string, shelves ...string) {
		var request fleet.JobRequest
		var delivered []fleet.Delivered
		for _, shelf := range shelves {
			request.Moves, delivered = append(request.Moves, fleet.Move{Shelf: shelf}), append(delivered, fleet.Delivered{Job: id, Shelf: shelf, Robot: robot})
		}
		accepted := entry("job_accepted", id, actor)
		accepted.Order = OrderOf(request)
		n.enter(accepted)
		n.time = n.time.Add(time.Minute)
		n.AddMoves(delivered)
		n.enter(entry("job_done", id, ""))
		n.time = n.time.Add(time.Minute)
	}
	var shelves []string
	for i := range many {
		shelves = append(shelves, fmt.Sprint("s", i))
	}
	run(1, "day", "a", shelves...)
	run(2, "night", "b", "s1")
	// A restored store uses an ID again.
	run(2, "later", "c", "other")
	n.flush()
	n.restart()
	for _, c := range []struct {
		filter Filter
		want   []uint64
	}{
		{Filter{}, []uint64{1, 2, 3, 4, 5, 6}},
		{Filter{Shelf: "s1", Commands: true}, []uint64{1, 3}},
		{Filter{Shelf: shelves[many-1]}, []uint64{1, 2}},
		{Filter{Robot: "b"}, []uint64{3, 4}},
		{Filter{Robot: "c", Shelf: "s1"}, nil},
	} {
		var got []uint64
		for _, e := range n.events(c.filter).Records {
			got = append(got, e.ID)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%+v finds the notices %v, want %v", c.filter, got, c.want)
		}
	}
	moves, err := n.Moves(t.Context(), Filter{Shelf: "s1", Window: Window{Limit: many}})
	if err != nil || len(moves.Records) != 2 || moves.Records[0].Robot != "a" || moves.Records[1].Robot != "b" {
		t.Errorf("the moves of s1 are %+v, %v", moves, err)
	}
}
