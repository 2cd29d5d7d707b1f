package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/planner/warehouse"
)

// TestMain lets the test binary stand in for the worker.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "serve":
		if err := Serve(context.Background(), os.Stdin, os.Stdout); err != nil {
			os.Exit(1)
		}
	case "crash":
		fmt.Fprintln(os.Stderr, "out of memory\nand a long trace")
		os.Exit(2)
	default:
		m.Run()
	}
}

// corridor has a robot on the left, and a shelf beside it that goes to the far end. It may have to pass another.
func corridor(name string, blocked bool) Instance {
	scenario := &warehouse.Scenario{
		Floor: warehouse.NewFloor(5, 1), Robots: []warehouse.Robot{{Name: "r"}},
		Shelves: []warehouse.Shelf{{Name: "s", At: warehouse.Cell{X: 1}, To: &warehouse.Cell{X: 4}}},
	}
	if blocked {
		scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: "t", At: warehouse.Cell{X: 2}})
	}
	return Instance{Layout: name, Source: name, Scenario: func() (*warehouse.Scenario, error) { return scenario, nil }}
}

func configOf(t *testing.T, methods string, instances ...Instance) Config {
	t.Helper()
	parsed, err := ParseMethods(methods)
	if err != nil {
		t.Fatal(err)
	}
	// Without this, each worker built with the race detector sleeps for a second as it ends.
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	return Config{
		Instances: instances, Methods: parsed, LiftSteps: []int{0}, Rules: warehouse.PaperRules,
		Worker: []string{os.Args[0], "serve"}, Log: func(string) {},
	}
}

func TestEveryMethodAndOverheadIsMeasured(t *testing.T) {
	config := configOf(t, "decomp,none,default", corridor("open", false))
	config.LiftSteps = []int{0, 2}
	runs, err := Measure(context.Background(), config)
	if err != nil || len(runs) != 6 {
		t.Fatalf("got %d runs and %v, want 6", len(runs), err)
	}
	for i, run := range runs {
		if run.Method != config.Methods[i%3] || run.LiftSteps != config.LiftSteps[i/3] || run.Failure != "" {
			t.Errorf("run %d is %+v", i, run)
		}
		if want := 4 + 2*run.LiftSteps; run.Cost != want || run.Bound.Cost != want || run.Travel != 1 || run.Transport != 3 {
			t.Errorf("run %d has %+v and %+v, want cost %d", i, run.Measures, run.Bound, want)
		}
		if run.StageOne != runs[0].StageOne || run.StageOne.Length != 3 || run.StageOne.Moves != 3 {
			t.Errorf("run %d has stage one %+v, want a shared one of 3 moves", i, run.StageOne)
		}
	}
}

func TestPeakMemoryIsTheRunsOwn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux hands a parent's peak down to its child")
	}
	ballast := make([]byte, 192<<20)
	for page := 0; page < len(ballast); page += 4096 {
		ballast[page] = 1
	}
	runs, err := Measure(context.Background(), configOf(t, "default", corridor("open", false)))
	if err != nil {
		t.Fatal(err)
	}
	if peak := runs[0].PeakBytes; peak < 1<<20 || peak >= int64(len(ballast)) {
		t.Errorf("the run's peak is %d bytes beside a parent of %d", peak, len(ballast))
	}
	if runs[0].StageOne != nil {
		t.Error("stage one ran, though no method needs it")
	}
	runtime.KeepAlive(ballast)
}

func TestFailedRunsAreRecordedAndTheRestGoOn(t *testing.T) {
	cases := []struct {
		change func(*Config)
		want   []string
	}{
		{func(*Config) {}, []string{`stage one: unsolvable: shelf "s"`, `unsolvable: shelf "s"`, "", ""}},
		{func(c *Config) { c.TimeLimit = time.Nanosecond }, []string{"stage one: ", "", "stage one: out of time", "out of time"}},
		{func(c *Config) { c.Worker[1] = "crash" }, slices.Repeat([]string{"exit status 2: out of memory"}, 4)},
	}
	for i, c := range cases {
		config := configOf(t, "none,default", corridor("blocked", true), corridor("open", false))
		c.change(&config)
		runs, err := Measure(context.Background(), config)
		if err != nil || len(runs) != len(c.want) {
			t.Fatalf("case %d: got %d runs and %v", i, len(runs), err)
		}
		for j, run := range runs {
			if solved := i == 0 && j >= 2; !strings.Contains(run.Failure, c.want[j]) || solved != (run.Failure == "") {
				t.Errorf("case %d, run %d: failure %q, want %q", i, j, run.Failure, c.want[j])
			}
		}
	}
}

func TestCancellingKeepsTheFinishedRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	config := configOf(t, "default,direct", corridor("open", false))
	config.Log = func(string) { cancel() }
	if runs, err := Measure(ctx, config); !errors.Is(err, context.Canceled) || len(runs) != 1 || runs[0].Failure != "" {
		t.Fatalf("got %+v and %v, want one run and context.Canceled", runs, err)
	}
}

func TestParseMethods(t *testing.T) {
	methods, err := ParseMethods("GTR+ds, paper,str+ds+gtr+direct,default")
	if got, want := fmt.Sprint(methods), "[ds+gtr decomp none str ds gtr str+ds+gtr default]"; err != nil || got != want {
		t.Errorf("got %s and %v, want %s", got, err, want)
	}
	for _, list := range []string{"", "none,", "str+", "decomp+str", "fast"} {
		if _, err := ParseMethods(list); err == nil || !strings.Contains(err.Error(), "unknown method") {
			t.Errorf("%q: got %v", list, err)
		}
	}
}
