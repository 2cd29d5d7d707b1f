package link

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/planner/warehouse"
)

const reportPeriod = 50 * time.Millisecond

// aisle is a link to a robot on a row of 40 cells of 1 m, with a limit from the tenth on.
type aisle struct {
	Link
	now time.Duration
}

func newAisle(t *testing.T, limit float64, cells int) *aisle {
	floor := warehouse.NewFloor(40, 1)
	slow := warehouse.Rectangle{Min: warehouse.Cell{X: 10}, Max: warehouse.Cell{X: 9 + cells}}
	if err := floor.Mark(warehouse.Markings{Areas: []warehouse.Area{{Name: "slow", SpeedLimit: limit, Rectangles: []warehouse.Rectangle{slow}}}}); err != nil {
		t.Fatal(err)
	}
	return &aisle{Link: New(&Site{Floor: floor, Motion: NewMotion(drive.DefaultLimits(), 1)}, 1, 0, warehouse.Cell{}, 0)}
}

func (a *aisle) report(stamp time.Duration, column, aside float64) {
	a.TakeOdometry("", stamp, drive.Pose{X: column + 0.5, Y: aside + 0.5})
}

// cross drives from column 9 to 30 with a noisy pose, which spoil may change, and returns the findings.
func (a *aisle) cross(speed float64, spoil func(stamp *time.Duration, column *float64)) (findings []Speeding) {
	random := rand.New(rand.NewPCG(1, 2))
	for x := 9.0; x < 30; x += speed * reportPeriod.Seconds() {
		a.now += reportPeriod
		stamp, column := a.now, x+0.02*random.NormFloat64()
		if spoil != nil {
			spoil(&stamp, &column)
		}
		a.report(stamp, column, 0.02*random.NormFloat64())
		if found, ok := a.TakeSpeeding(a.now); ok {
			findings = append(findings, found)
		}
	}
	return findings
}

func TestSpeedingIsFoundOnceAMinute(t *testing.T) {
	for _, c := range []struct {
		limit, speed    float64
		cells, findings int
	}{{0.5, 1, 1, 1}, {0.8, 1, 4, 1}, {0.1, 0.2, 20, 2}, {0.1, 0.1, 20, 0}, {1, 1.05, 20, 0}} {
		findings := newAisle(t, c.limit, c.cells).cross(c.speed, nil)
		if len(findings) != c.findings {
			t.Errorf("%+v gives %+v", c, findings)
		}
		for _, found := range findings {
			if found.Limit != c.limit || math.Abs(found.Speed/c.speed-1) > 0.1 || found.Cell.X < 10 || found.Cell.X > 9+c.cells {
				t.Errorf("%+v gives %+v", c, found)
			}
		}
	}
}

func TestBadOdometryIsNoSpeeding(t *testing.T) {
	for name, spoil := range map[string]func(*time.Duration, *float64){
		"no stamps":          func(stamp *time.Duration, _ *float64) { *stamp = 0 },
		"stamps in seconds":  func(stamp *time.Duration, _ *float64) { *stamp = stamp.Truncate(time.Second) },
		"a clock that wraps": func(stamp *time.Duration, _ *float64) { *stamp %= 7 * time.Second },
		"a jump": func(stamp *time.Duration, column *float64) {
			if *stamp > 10*time.Second {
				*column += 0.9
			}
		},
		"a pose that flickers": func(stamp *time.Duration, column *float64) { *column += 0.6 * float64(*stamp/reportPeriod%2) },
	} {
		if findings := newAisle(t, 0.3, 20).cross(0.3, spoil); len(findings) > 0 {
			t.Errorf("%s gives %+v", name, findings)
		}
	}
}

func clearanceFrom(column int) (steps []ledger.Step) {
	for x := column; x <= column+3; x++ {
		steps = append(steps, ledger.Step{Cell: warehouse.Cell{X: x}, Action: ledger.Move})
	}
	return steps
}

func TestALimitIsNeitherSlownessNorAStall(t *testing.T) {
	a := newAisle(t, 0.1, 3)
	for x, column := 0.0, 0; column < 16; a.now += reportPeriod {
		// It brakes and speeds up at 1 m/s², outside the moves from column 9 to 13.
		x += min(math.Sqrt(0.1*0.1+2*max(9-x, x-13, 0)), 1) * reportPeriod.Seconds()
		if a.report(a.now, x, 0); x >= float64(column+1) {
			a.Pass(clearanceFrom(column), a.now)
			column++
		}
		a.Observe(clearanceFrom(column), a.now)
		if p := a.Progress(clearanceFrom(column), a.now); p.Delay > 0 || p.DrivePace > 1.02 {
			t.Fatalf("on column %.2f the planner is told %+v", x, p)
		}
	}

	a.report(a.now, 11.5, 0)
	a.Observe(clearanceFrom(11), a.now)
	if a.Observe(clearanceFrom(11), a.now+4*time.Second); a.Standstill() == 0 {
		t.Error("4 s without a move under a limit are no standstill")
	}
}
