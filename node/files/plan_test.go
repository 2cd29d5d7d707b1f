package files

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
)

const sitePlan = `{"version":1,"lift_steps":2,"rules":"robust","robots":[
{"name":"a","path":[[0,0],[1,0]],"carries":[{"shelf":"Kühl 1","lift":1,"place":3}]}]}
`

func TestEveryWayOfSavingGivesOnePlan(t *testing.T) {
	ways := savings(sitePlan)
	ways["floats, spaces and other keys"] = strings.NewReplacer("[1,0]", "[\n1.0 ,\t0.0]", `:3`, `:3.0`, `"name"`, `"cost":7,"name"`).Replace(sitePlan)
	for way, text := range ways {
		enter(t, "p", text)
		plan, err := Reader{}.Plan("p")
		if got := string(must(json.Marshal(plan))); err != nil || got != strings.ReplaceAll(sitePlan, "\n", "") {
			t.Errorf("%s: got %s, %v", way, got, err)
		}
	}
}

func TestBadPlansAreRefusedWithTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		sitePlan[:70]:   "p:2: not valid JSON",
		"[]":            "p: expected a JSON object",
		siteJSON:        `p: this is not a plan: robot "no" has no path`,
		"{}":            "p: this is not a plan",
		`{"version":2}`: "p: version 2 is not supported",
		strings.Replace(sitePlan, "[1,0]", "[1,0,0]", 1): "p:2: expected a cell [x, y] of whole numbers, not [1,0,0]",
		strings.Replace(sitePlan, "[1,0]", "null", 1):    "p:2: expected a cell",
		strings.Replace(sitePlan, ":3", ":3.5", 1):       "p:2: expected a whole number, not 3.5",
		strings.Replace(sitePlan, `"a"`, "1", 1):         "p:2: expected an object whose name is no number",
		`{"robots":[1]}`:                                 "p:1: expected an object, not 1",
		strings.Replace(sitePlan, "place", "drop", 1):    `p: carry 1 of robot "a" needs both lift and place`,
	} {
		_, err := parsePlan("p", []byte(text))
		wantRefusal(t, err, want)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	enter(t, "old", "precious")
	if err := errors.Join(os.Chmod("old", 0o600), os.Symlink("old", "link")); err != nil {
		t.Fatal(err)
	}
	for _, test := range []struct {
		outcome error
		want    string
	}{{io.ErrUnexpectedEOF, "precious"}, {nil, "new"}} {
		err := WriteAtomically("link", func(w io.Writer) error {
			must(io.WriteString(w, "new"))
			return test.outcome
		})
		got, mode, entries := string(must(os.ReadFile("old"))), must(os.Stat("old")).Mode(), must(os.ReadDir("."))
		if !errors.Is(err, test.outcome) || got != test.want || mode != 0o600 || len(entries) != 2 {
			t.Errorf("got %v, the content %q, the mode %v and the files %v", err, got, mode, entries)
		}
	}
	wantRefusal(t, WriteAtomically("absent/plan", nil), "absent/plan: cannot write it")
}
