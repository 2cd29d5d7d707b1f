package live

import (
	"slices"
	"testing"
	"time"
)

// lane has A behind three shelves.
func lane(t *testing.T) *site {
	return newSite(t, drawn(t, "UAxyz",
		"0.....@@@@",
		"......zyxA",
		"1U....@@@@",
	), usual(0))
}

func TestPutBacksAreKeptAsideForAMoveThatTheyWouldWallIn(t *testing.T) {
	for _, priority := range []int32{-1, 0, 100} {
		x := lane(t)
		x.submit(priority, moves{shelfA: at(2, 0)})
		x.round()
		behind := x.submit(0, moves{shelfU: at(9, 1)})
		x.finishAll()
		if slices.Sort(behind.shelves); !slices.Equal(behind.shelves, []int{shelfU, 2, 3, 4}) || x.lifts > 9 {
			t.Errorf("priority %d: the second job waited for shelves %v, and all took %d lifts", priority, behind.shelves, x.lifts)
		}
	}
}

func TestNoPutBackIsKeptForAMoveThatCannotBeDone(t *testing.T) {
	x := lane(t)
	dig := x.submit(100, moves{shelfA: at(2, 0)})
	x.round()
	x.closeOnly(at(1, 2))
	x.submit(0, moves{shelfU: at(9, 1)})
	if x.finish(dig); x.lifts > 7 {
		t.Errorf("%d lifts, want at most 7", x.lifts)
	}
}

func TestAForecastLeavesPutBacksToTheJobThatKeepsThemAside(t *testing.T) {
	x := lane(t)
	dig := x.submit(100, moves{shelfA: at(2, 0)})
	behind := x.submit(0, moves{shelfU: at(9, 1)})
	x.wait(5 * time.Second)
	asked, finish := x.now, x.forecast()
	x.until("the delivery of A", func() bool { return x.rests[shelfA] == at(2, 0) })
	if !within30(finish[dig.id], x.now-asked) {
		t.Errorf("the dig was expected to take %v, and its delivery took %v", finish[dig.id], x.now-asked)
	}
	if x.finishAll(); !within30(finish[behind.id], x.now-asked) {
		t.Errorf("the second job was expected to take %v, and took %v", finish[behind.id], x.now-asked)
	}
}

func TestAnIdleRobotTakesAnUrgentShelfToACellThatADigWasToUse(t *testing.T) {
	for x := 4; x < 7; x++ {
		for _, y := range []int{0, 2, 3} {
			site := newSite(t, drawn(t, "UAstuvwxy",
				"0......@@@@@@@@",
				"1......yxwvutsA",
				"2..U...@@@@@@@@",
				"3......@@@@@@@@",
				"4......@@@@@@@@",
				"5......@@@@@@@@",
				"6......@@@@@@@@",
				"7......@@@@@@@@",
				"8......@@@@@@@@",
				"9......@@@@@@@@",
			), usual(0))
			site.submit(0, moves{shelfA: at(2, 0)})
			site.wait(5 * time.Second)
			urgent := site.submit(100, moves{shelfU: at(x, y)})
			if site.finishAll(); urgent.took() > 75*time.Second {
				t.Errorf("the job for %v took %v", at(x, y), urgent.took())
			}
		}
	}
}
