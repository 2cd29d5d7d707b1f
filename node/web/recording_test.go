package web

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"crest/node/internal/track"
	"crest/planner/warehouse"
)

func TestATraceGivesCarriesAndWaits(t *testing.T) {
	r, err := recordTrace(testScenario(t), "run.jsonl", strings.NewReader("\uFEFF"+`{"t": 0, "robots": [{"name": "a", "x": 0, "y": 0}]}
{"t": 5, "robots": []}

{"t": 6, "robots": [{"name": "a", "x": 1, "y": 1, "shelf": "s"}]}
{"t": 8, "robots": [{"name": "a", "x": 2.98, "y": 1}]}
{"t": 9, "robots": [{"name": "a", "x": 2.98, "y": 1, "shelf": "t"}]}`))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := r.Robots[0].Track.Samples(), []track.Sample{{}, {Time: 5}, {Time: 6, X: 1, Y: 1}, {Time: 8, X: 2.98, Y: 1}, {Time: 9, X: 2.98, Y: 1}}; !slices.Equal(got, want) {
		t.Errorf("track %v, want %v", got, want)
	}
	if c := r.Carries; len(c) != 2 || c[0].Lift != 6 || c[0].Place != 8 || *c[0].To != cell(3, 1) || c[1].Shelf != 1 || c[1].To != nil {
		t.Errorf("carries: %+v", c)
	}
}

func TestWhatCannotBeReplayedIsRefusedWithItsPlace(t *testing.T) {
	trace := func(text string) error {
		return WriteTraceReplay(io.Discard, "run.jsonl", testScenario(t), strings.NewReader(text))
	}
	plan := func(name string, carry warehouse.Carry) error {
		robot := warehouse.RobotPlan{Name: name, Path: []warehouse.Cell{cell(0, 0)}, Carries: []warehouse.Carry{carry}}
		return WritePlanReplay(io.Discard, "plan.json", testScenario(t), &warehouse.Plan{Robots: []warehouse.RobotPlan{robot}})
	}
	for cause, err := range map[string]error{
		"run.jsonl:1: the trace is empty":              trace(""),
		"run.jsonl:2: a line of a trace":               trace("{\"t\": 0}\n{\"t\": 1, \"rob"),
		"run.jsonl:1: version 2 is not supported":      trace(`{"version": 2, "t": 0}`),
		"run.jsonl:2: time goes back":                  trace("{\"t\": 2}\n{\"t\": 1}"),
		`run.jsonl:1: the scenario has no robot named`: trace(`{"t": 0, "robots": [{"name": "z"}]}`),
		`run.jsonl:1: the scenario has no shelf named`: trace(`{"t": 0, "robots": [{"name": "a", "shelf": "z"}]}`),
		`plan: the scenario has no robot named "z"`:    plan("z", warehouse.Carry{Shelf: "s"}),
		`plan: the scenario has no shelf named "z"`:    plan("a", warehouse.Carry{Shelf: "z"}),
		"cannot lift at step 2 and place at step -1":   plan("a", warehouse.Carry{Shelf: "s", Lift: 2, Place: -1}),
	} {
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want an input error with %q", err, cause)
		}
	}
}
