package history

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

func at(x int) warehouse.Cell { return warehouse.Cell{X: x} }

func shelfOn(index int, name string, x int) *fleet.State {
	return &fleet.State{Shelves: []fleet.ShelfRecord{{Index: index, Name: name, At: at(x)}}}
}

// drive has a robot go a cell a second for 200 s, with a shelf from cell 50 to cell 130. Another waits on cell 300.
func (n *node) drive(speed int) {
	changes := map[int]*fleet.State{
		0: shelfOn(0, "s", 50), 70: {Fleet: &fleet.FleetRecord{Closed: []warehouse.Cell{at(7)}}}, 80: shelfOn(1, "new", 3),
		100: {Fleet: &fleet.FleetRecord{}}, 130: shelfOn(0, "s", 130), 140: {ForgottenShelves: []int{1}},
	}
	for second := range 201 {
		glance := fleet.Glance{Delivered: second / 130, Robots: []fleet.RobotGlance{
			{Name: "r", State: fleet.RobotDriving, X: float64(second)}, {Name: "w", State: fleet.RobotWaiting, X: 300}, {Name: "off", State: fleet.RobotRemoved},
		}}
		if second >= 50 && second < 130 {
			glance.Robots[0].Load = "s"
		}
		n.pass(time.Second/time.Duration(speed), speed, glance, changes[second])
		switch second {
		case 0:
			accepted := entry("job_accepted", 1, "wms")
			accepted.Order = OrderOf(fleet.JobRequest{Moves: []fleet.Move{{Shelf: "s"}}})
			n.enter(accepted)
		case 130:
			n.enter(entry("job_done", 1, ""))
		}
	}
}

func TestMotionAndFiguresAreInTheRobotsTimeAndOutlastARestart(t *testing.T) {
	for _, speed := range []int{1, 50} {
		n := newNode(t, DefaultLimits(), newMemory())
		n.drive(speed)
		before := func(seconds time.Duration) time.Time {
			return n.time.Add(-seconds * time.Second / time.Duration(speed))
		}
		for range 2 {
			checkMotion(t, n.motion(before(135), before(10)))
			buckets, err := n.Shift(t.Context(), before(300), n.time, time.Hour)
			must(t, err)
			want := []Bucket{{n.time.Truncate(time.Hour), 200, 1, 0, 1, 130, 130, map[fleet.RobotState]float64{"driving": 200, "waiting": 200}}}
			if !reflect.DeepEqual(buckets, want) {
				t.Errorf("at speed %d the shift is %+v", speed, buckets)
			}
			heat, err := n.Heat(t.Context(), before(300), n.time)
			must(t, err)
			if c := heat.Cells; len(c) != 201 || c[0] != (HeatCell{at(1), 1, 0}) || c[200] != (HeatCell{at(300), 0, 200}) {
				t.Errorf("at speed %d the heat is %+v", speed, heat)
			}
			if jobs := n.allJobs(); !reflect.DeepEqual(jobs[0].Robots, []string{"r"}) {
				t.Errorf("the job is %+v", jobs[0])
			}
			n.flush()
			n.restart()
		}
	}
}

// checkMotion has seconds 65 to 190 of drive.
func checkMotion(t *testing.T, m Motion) {
	t.Helper()
	if len(m.Robots) != 2 || m.Duration != 125 {
		t.Fatalf("the motion is %+v", m)
	}
	samples := m.Robots[0].Track.Samples()
	for _, s := range samples {
		if math.Abs(s.X-s.Time-65) > 0.02 || samples[0].Time != 0 || samples[len(samples)-1].Time != 125 {
			t.Fatalf("the track is %v", samples)
		}
	}
	goal, added := at(130), at(3)
	m.Robots, m.Clock = nil, nil
	if want := (Motion{
		Duration: 125, Shelves: []MotionShelf{{"s", at(50), goal, false}, {"new", added, added, true}}, Carries: []Carry{{0, 0, 0, 65, &goal}},
		Placements: []Placement{{15, 1, &added}, {75, 1, nil}}, Closures: []Closure{{5, []warehouse.Cell{at(7)}}, {35, []warehouse.Cell{}}},
	}); !reflect.DeepEqual(m, want) {
		t.Errorf("the motion is %+v, want %+v", m, want)
	}
}

func TestTheTimeInWhichNoNodeRanIsCutOut(t *testing.T) {
	n := newNode(t, DefaultLimits(), newMemory())
	start := n.time
	n.drive(1)
	n.flush()
	n.time = n.time.Add(10 * time.Minute)
	n.restart()
	n.drive(1)
	if m := n.motion(start, n.time); m.Duration != 400 || len(m.Carries) != 2 || m.Carries[1].Lift != 250 || !m.Clock[len(m.Clock)-1].At.Equal(n.time) {
		t.Errorf("the motion is %+v", m)
	}
}

// Each of 1,000 robots changes its course every 3 s on average, among 10,000 shelves. An operation is a minute.
func BenchmarkMotionOfAThousandRobots(b *testing.B) {
	random, disk, now := rand.New(rand.NewPCG(1, 1)), newMemory(), time.Now()
	h := Open(Config{Shared: disk, Local: disk}, nil, nil)
	robots, courses, changes := make([]fleet.RobotGlance, 1000), make([][2]float64, 1000), &fleet.State{}
	for i := range 10_000 {
		changes.Shelves = append(changes.Shelves, fleet.ShelfRecord{Index: i, Name: fmt.Sprint("s", i), At: warehouse.Cell{X: i % 100, Y: i / 100}})
		robots[i%1000] = fleet.RobotGlance{Name: fmt.Sprint("r", i%1000), State: fleet.RobotDriving}
	}
	var passed time.Duration
	for b.Loop() {
		for step := range 240 {
			for i := range robots {
				if random.IntN(12) == 0 {
					courses[i] = [2]float64{}
					courses[i][random.IntN(2)] = random.Float64()/2 - 0.25
				}
				robots[i].X, robots[i].Y = robots[i].X+courses[i][0], robots[i].Y+courses[i][1]
			}
			h.observe(Sample{now.Add(passed), passed, fleet.Glance{Robots: robots}, changes})
			if changes, passed = nil, passed+250*time.Millisecond; step%20 == 19 {
				h.pack(false)
			}
		}
	}
	b.ReportMetric(float64(h.archive.streams[motionStream][0].size)/1024, "KiB/minute")
}
