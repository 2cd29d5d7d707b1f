package bench

import (
	"math"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// oneMove has a robot beside a shelf on [1, 0].
func oneMove(to warehouse.Cell, rows ...string) *warehouse.Scenario {
	floor, _ := warehouse.ParseFloor(rows...)
	return &warehouse.Scenario{
		Floor: floor, Robots: []warehouse.Robot{{Name: "r"}}, Shelves: []warehouse.Shelf{{Name: "s", At: warehouse.Cell{X: 1}, To: &to}},
	}
}

func TestTheSecondsBoundCountsCellsLiftsStopsAndTurns(t *testing.T) {
	usual := drive.DefaultLimits()
	heavy := drive.Limits{Speed: 2, Acceleration: 0.25, TurnRate: 1, TurnAcceleration: 1, LiftTime: time.Second}
	for name, test := range map[string]struct {
		scenario *warehouse.Scenario
		limits   drive.Limits
		want     float64
	}{
		"straight":           {oneMove(warehouse.Cell{X: 4}, "....."), usual, 1 + 3 + 4 + 1},
		"round a corner":     {oneMove(warehouse.Cell{X: 4, Y: 1}, ".....", "....."), usual, 1 + 4 + 4 + 2 + 1.422},
		"round a wall":       {oneMove(warehouse.Cell{X: 4}, "..@..", "....."), usual, 1 + 5 + 4 + 1},
		"never at top speed": {oneMove(warehouse.Cell{X: 2}, "..."), heavy, 0.5 + 4 + 2},
		"no move":            {oneMove(warehouse.Cell{X: 1}, "..."), usual, 0},
	} {
		if got := SecondsBound(test.scenario, test.limits); math.Abs(got-test.want) > 0.001 {
			t.Errorf("%s: got %.3f s, want %.3f", name, got, test.want)
		}
	}
}

func TestALiveRunIsAccountedFor(t *testing.T) {
	config := configOf(t, "none,default", corridor("open", false))
	config.Live = &Live{Limits: drive.DefaultLimits(), Faults: sim.NoFaults, Base: sim.Ideal}
	config.Live.Limits.LiftTime = 20 * time.Second
	runs, err := Measure(t.Context(), config)
	if err != nil || len(runs) != 2 {
		t.Fatalf("%d runs: %v", len(runs), err)
	}
	for _, run := range runs {
		var sum float64
		for _, part := range timeSpent {
			sum += spentOn(part.share)(run)
		}
		lifting := seconds(run) * run.Simulated.Lifting
		if run.SecondsBound != 45 || seconds(run) < 45 || math.Abs(sum-seconds(run)) > 0.1 || math.Abs(lifting-40) > 2 {
			t.Errorf("%s: the parts add up to %.1f s, of which %.1f are lifts: %+v", run.Method, sum, lifting, run)
		}
	}
	report, out := Report{Runs: runs, Live: config.Live}, &strings.Builder{}
	if report.WriteMarkdown(out) != nil || report.WriteCSV(out) != nil || report.WriteBreakdown(out) != nil {
		t.Fatal("cannot write the report")
	}
	for _, want := range []string{"Seconds ÷ bound", "20s for a lift", "seconds_bound,seconds,seconds_ratio", "× the bound</text>"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, out)
		}
	}
}

func TestARunKeepsToTheLanesOfItsScenario(t *testing.T) {
	scenario := oneMove(warehouse.Cell{X: 4}, ".....", ".....")
	if err := scenario.Floor.Mark(warehouse.Markings{Lanes: []warehouse.Lane{{From: warehouse.Cell{X: 3}, To: warehouse.Cell{X: 2}}}}); err != nil {
		t.Fatal(err)
	}
	runs, err := Measure(t.Context(), configOf(t, "default", Instance{Scenario: func() (*warehouse.Scenario, error) { return scenario, nil }}))
	if err != nil || runs[0].Cost != 6 {
		t.Errorf("got %+v and %v, want a detour of two cells", runs, err)
	}
}
