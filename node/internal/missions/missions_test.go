package missions

import (
	"slices"
	"testing"

	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

func at(x int) warehouse.Cell { return warehouse.Cell{X: x} }

// newBoard has shelves 0, 1 and 2 on their goals, which are the first cells of a row.
func newBoard() *Board {
	b := New()
	for x := range 3 {
		b.AddShelf(at(x))
	}
	return b
}

func (b *Board) send(id uint64, priority int32, s ledger.ShelfID, to int) *Job {
	job := &Job{ID: id, Priority: priority, Steps: []Step{{Kind: Deliver, Shelf: s, To: at(to)}}}
	b.SetGoal(s, at(to))
	b.Locate(s, false)
	b.Add(job)
	return job
}

func TestAJobWaitsForWhatWasMovedAsideForItAndForNothingElse(t *testing.T) {
	b := newBoard()
	dig, other := b.send(1, 0, 0, 5), b.send(2, 0, 2, 6)
	b.MoveAside(1, 0)
	b.Locate(1, false)
	b.Locate(0, true)
	b.Locate(2, true)
	if done := b.Finish(); !slices.Equal(done, []*Job{other}) || dig.CountDelivered() != 1 {
		t.Fatalf("done: %v", done)
	}
	b.Locate(1, true)
	b.Repay(1)
	if done := b.Finish(); !slices.Equal(done, []*Job{dig}) || len(dig.Steps) != 1 || b.AnyRunning() {
		t.Fatalf("done: %v", done)
	}
}

func TestAShelfThatIsMovedAsideIsAsUrgentAsTheJobsThatWaitForIt(t *testing.T) {
	b := newBoard()
	b.AddShelf(at(3))
	b.send(1, -1, 0, 5)
	urgent := b.send(2, 7, 1, 6)
	b.MoveAside(2, 0)
	b.MoveAside(2, 1)
	b.MoveAside(3, 2)
	b.TakeChanged()
	if got := b.Demand(3); got != (Demand{at(3), 7, 2}) {
		t.Errorf("through another shelf: %+v", got)
	}
	if b.Cancel(urgent); b.Demand(3) != (Demand{at(3), -1, 1}) || !b.TakeChanged()[3] {
		t.Errorf("after the cancel: %+v", b.Demand(3))
	}
}

func TestAShelfWithANewGoalNeedNotGoBack(t *testing.T) {
	b := newBoard()
	dig := b.send(1, 0, 0, 5)
	b.MoveAside(1, 0)
	b.Locate(0, true)
	if b.send(2, 0, 1, 6); !slices.Equal(b.Finish(), []*Job{dig}) {
		t.Error("the dig waits for another job's shelf")
	}
}

func TestAShelfThatLeavesItsGoalAgainHoldsItsJobUpAndIsCountedOnce(t *testing.T) {
	b := newBoard()
	b.send(1, 0, 0, 5)
	b.Locate(0, true)
	b.Locate(0, false)
	early := b.Finish()
	if b.Locate(0, true); len(early) > 0 || len(b.TakeMet()) != 1 || len(b.Finish()) != 1 {
		t.Fail()
	}
}

func TestAHoldIsItsRobotsUntilBothKindsOfLeaseEnd(t *testing.T) {
	b, first, second := New(), at(1), at(2)
	b.Lease(0, Home, &first)
	b.Lease(0, Stop, &first)
	b.Lease(0, Home, &second)
	if b.Lessee(first) != 0 || b.Lessee(second) != 0 || *b.HoldOf(0, Home) != second {
		t.Error("a new home must leave the robot its stop")
	}
	if b.Lease(0, Stop, nil); b.Lessee(first) != ledger.None || b.HoldOf(0, Stop) != nil {
		t.Error("the stop was not given up")
	}
}

func TestFreeWaysPassNoShelfAndNoHold(t *testing.T) {
	b, corridor := newBoard(), warehouse.NewFloor(7, 1)
	b.Lease(0, Home, &warehouse.Cell{X: 5})
	for _, c := range []struct {
		steps []Step
		want  bool
	}{
		{[]Step{{Kind: Deliver, Shelf: 2, To: at(4)}}, true},
		{[]Step{{Kind: Deliver, Shelf: 2, To: at(4)}, {Kind: Deliver, Shelf: 1, To: at(3)}}, true},
		{[]Step{{Kind: Deliver, Shelf: 2, To: at(3)}, {Kind: Deliver, Shelf: 1, To: at(4)}}, false},
		{[]Step{{Kind: Deliver, Shelf: 1, To: at(3)}}, false},
		{[]Step{{Kind: Deliver, Shelf: 2, To: at(6)}}, false},
	} {
		if got := b.HaveFreeWays(corridor, c.steps); got != c.want {
			t.Errorf("%v: got %v", c.steps, got)
		}
	}
}

func TestAShelfThatAnotherJobStillNeedsAsideIsLeftToThatJob(t *testing.T) {
	b := newBoard()
	first, second := b.send(1, 9, 0, 5), b.send(2, 0, 2, 6)
	b.MoveAside(1, 0)
	b.Locate(1, false)
	if b.Locate(0, true); len(b.Finish()) > 0 {
		t.Fatal("the first job did not wait")
	}
	if b.MoveAside(1, 2); !slices.Equal(b.Finish(), []*Job{first}) || b.Demand(1).Job != second.ID {
		t.Fatal("the shelf was not passed on")
	}
	if b.Locate(2, true); len(b.Finish()) > 0 {
		t.Error("the second job did not wait")
	}
}
