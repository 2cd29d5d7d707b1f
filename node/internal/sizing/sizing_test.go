package sizing

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// draw makes a site of a picture. R is a robot, s a shelf that stays and C a charger. P is a station, with its queue
// of two below it, and m a shelf that goes to the cell opposite, across the floor's centre.
func draw(t *testing.T, rows ...string) *warehouse.Scenario {
	t.Helper()
	site, m := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows))}, warehouse.Markings{}
	for y, row := range rows {
		for x, mark := range row {
			at, name := warehouse.Cell{X: x, Y: y}, fmt.Sprintf("%c-%d-%d", mark, x, y)
			switch mark {
			case '@':
				site.Floor.SetWall(at, true)
			case 'R':
				site.Robots = append(site.Robots, warehouse.Robot{Name: name, At: at})
			case 's':
				site.Shelves = append(site.Shelves, warehouse.Shelf{Name: name, At: at})
			case 'm':
				site.Shelves = append(site.Shelves, warehouse.Shelf{Name: name, At: at, To: &warehouse.Cell{X: len(row) - 1 - x, Y: len(rows) - 1 - y}})
			case 'C':
				m.Chargers = append(m.Chargers, warehouse.Location{Name: name, At: at})
			case 'P':
				m.Stations = append(m.Stations, warehouse.Station{Name: name, At: at, Queue: []warehouse.Cell{{X: x, Y: y + 1}, {X: x, Y: y + 2}}})
			}
		}
	}
	if err := site.Floor.Mark(m); err != nil {
		t.Fatal(err)
	}
	return site
}

var (
	hall = []string{
		"....R...........",
		"P.....s.s.s.s...",
		"......s.s.s.s...",
		"................",
		"......s.s.s.s...",
		"......s.s.s.s..C",
		"................",
	}
	// The only way between the shelves and the stations is one cell wide.
	tunnel = []string{
		"....@@@@@@@@......R...",
		"P...@@@@@@@@..s.s.s.s.",
		"....@@@@@@@@..s.s.s.s.",
		"......................",
		"P...@@@@@@@@..s.s.s.s.",
		"....@@@@@@@@..s.s.s.s.",
		"....@@@@@@@@..........",
	}
	packed = []string{"..R...", ".mmmm.", ".mmmm.", ".mmmm.", ".mmmm.", "......"}
	bare   = []string{"..R.......", ".m........", "..........", ".m........", "..........", ".........."}
)

func configOf(site *warehouse.Scenario, robots ...int) Config {
	config := Config{
		Site: site, Robots: robots, Options: sim.Options{Config: fleet.DefaultConfig(), Faults: sim.NoFaults, Base: sim.Ideal},
		Progress: func(int) {}, Ended: func(Fleet) {},
	}
	if len(site.Floor.Markings().Stations) > 0 {
		config.Options.Picks = sim.Picks{For: 10 * time.Minute, Dwell: time.Second, Return: true}
	}
	return config
}

func TestEachBottleneckIsNamedOnASiteThatHasIt(t *testing.T) {
	for want, test := range map[Bottleneck]struct {
		rows   []string
		robots int
		adjust func(*sim.Options)
	}{
		Robots:   {hall, 2, nil},
		Stations: {hall, 6, func(o *sim.Options) { o.Picks.Dwell = 30 * time.Second }},
		Traffic:  {tunnel, 8, nil},
		Shelves:  {packed, 6, nil},
		Work:     {bare, 6, nil},
		Chargers: {hall, 4, func(o *sim.Options) {
			o.Batteries, o.WarmUp, o.Picks.For = sim.Batteries{Life: 12 * time.Minute, ChargeTime: 7 * time.Minute}, 12*time.Minute, 30*time.Minute
		}},
	} {
		t.Run(string(want), func(t *testing.T) {
			t.Parallel()
			config := configOf(draw(t, test.rows...), 1, test.robots)
			if test.adjust != nil {
				test.adjust(&config.Options)
			}
			report, err := Sweep(t.Context(), config)
			if err != nil {
				t.Fatal(err)
			}
			if one, many := report.Fleets[0], report.Fleets[1]; one.Bottleneck != Robots || many.Bottleneck != want || many.Failure != "" {
				t.Errorf("one robot: %+v\nmany: %+v", one, many)
			}
		})
	}
}

func TestALongDwellIsNoDeadlockAndFewVisitsAreFlagged(t *testing.T) {
	config := configOf(draw(t, hall...), 2)
	config.Options.Picks.Dwell, config.Options.Picks.For = 6*time.Minute, 20*time.Minute
	report, err := Sweep(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	if f := report.Fleets[0]; f.Failure != "" || f.Bottleneck != Stations || !strings.Contains(f.Evidence, "few visits") {
		t.Errorf("got %+v", f)
	}
}

func TestTheDefaultSweepGrowsUntilMoreRobotsDoNotHelp(t *testing.T) {
	config := configOf(draw(t, hall...))
	config.Options.Picks.Dwell = 20 * time.Second
	first, err := Sweep(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	last := first.Fleets[len(first.Fleets)-1]
	if first.Recommended < 3 || last.Robots > 16 || last.Bottleneck != Stations {
		t.Errorf("got %+v", first)
	}
	if again, _ := Sweep(t.Context(), config); !reflect.DeepEqual(first, again) {
		t.Errorf("one seed gave\n%+v\nand\n%+v", first, again)
	}
}

func TestTheSmallestFleetThatWillDoIsRecommended(t *testing.T) {
	fleets := []Fleet{{Robots: 5, PerHour: 100}, {Robots: 8, Failure: "deadlock"}, {Robots: 10, PerHour: 190}, {Robots: 20, PerHour: 200}, {Robots: 40, PerHour: 150}}
	for target, want := range map[float64]int{0: 10, 100: 5, 195: 20, 201: 0} {
		report := Report{Fleets: fleets, Target: target}
		if report.recommend(); report.Recommended != want || report.Failures() != 1 {
			t.Errorf("for a target of %g: %d, want %d: %s", target, report.Recommended, want, report.Advice)
		}
	}
}

func TestAnInterruptedSweepKeepsWhatEnded(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config := configOf(draw(t, hall...))
	config.Ended = func(Fleet) { cancel() }
	if report, err := Sweep(ctx, config); !errors.Is(err, context.Canceled) || !report.Unfinished || report.Recommended != 0 || len(report.Fleets) == 0 {
		t.Errorf("got %+v and %v", report, err)
	}
}

func TestTheChartKeepsASitesNameAsText(t *testing.T) {
	const name = `<script>"a" & b`
	var image strings.Builder
	if err := (Report{Unit: "moves", Fleets: []Fleet{{Robots: 1, Failure: "deadlock"}}}).WriteSVG(&image, name); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Title string `xml:"title"`
	}
	if err := xml.Unmarshal([]byte(image.String()), &parsed); err != nil || !strings.HasPrefix(parsed.Title, name) || strings.Contains(image.String(), "NaN") {
		t.Errorf("%v in\n%s", err, &image)
	}
}

func TestNearlyFullStationsAreNamedBeforeRobotsLoseMuch(t *testing.T) {
	fleets := []Fleet{{Robots: 48, PerHour: 1000, Usage: sim.Usage{Loaded: 0.85, Queueing: 0.15, StationsBusy: 0.92}}}
	if diagnose(fleets, true); fleets[0].Bottleneck != Stations {
		t.Errorf("got %+v", fleets[0])
	}
}
