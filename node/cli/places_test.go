package cli

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"
)

const namedSite = `version: 1
grid: ["........", "........", "........", "........"]
locations: {A-1: [4, 1], "50%/<b>": [2, 2], dock: [0, 3], "1,0": [5, 2]}
areas: {lot: [[7, 2, 7, 3]], bay: [[5, 0, 6, 0]]}
parking: [lot]
speed_limits: {bay: 0.5}
robots: [{name: a, at: [0, 0], home: [0, 0]}]
shelves: [{name: s, at: [1, 1]}]
`

func serveNamedSite(t *testing.T) (stop func()) {
	t.Helper()
	s := enterServedSite(t)
	for name, text := range map[string]string{"site.yaml": namedSite, "a1.csv": "name,to\ns,A-1\n", "bay.json": `[{"shelf": "s", "to": "bay"}]`} {
		check(t, os.WriteFile(name, []byte(text), 0o600))
	}
	return serveSite(t, s)
}

func TestTheClientChangesASiteByItsNames(t *testing.T) {
	defer serveNamedSite(t)()
	for _, step := range []struct {
		line   string
		status int
		text   string
	}{
		{"pause", statusDone, "paused"},
		{"floor", statusDone, "bay      0.5 m/s  [5, 0, 6, 0]"},
		{"close bay 3,3 dock", statusDone, "closed"},
		{"reopen [5,0] dock", statusDone, "reopened"},
		{"status --json", statusDone, `"closed":[[6,0],[3,3]]`},
		{"shelf add .. 3,3", statusDone, "added"},
		{"reopen bay 3,3", statusDone, "reopened"},
		{"close", statusBadInput, "PLACE is missing"},
		{"close A-2", statusBadInput, `named "A-2"`},

		{"shelf correct .. 50%/<b>", statusDone, "corrected"},
		{"shelf show ..", statusDone, "50%/<b> [2, 2]"},
		{"correct .. 1,0", statusDone, "corrected"},
		{"shelf list", statusDone, "1,0 [5, 2]"},
		{"correct .. 2 3", statusDone, "corrected"},
		{"shelf show .. --json", statusDone, `"at":[2,3]`},
		{"shelf delete ..", statusDone, "deleted"},
		{"shelf show ..", statusBadInput, `no shelf named ".."`},
		{"shelf add n bay", statusBadInput, "is an area"},
		{"shelf", statusBadInput, "say list, show, add, face, delete or correct"},

		{"robot add b/?% --at 3,0 --home dock", statusDone, "added"},
		{"robot show b/?%", statusDone, "dock [0, 3]"},
		{"robot home b/?% --none", statusDone, "changed"},
		{"robot list", statusDone, "parks"},
		{"robot send b/?% A-1", statusDone, "sent"},
		{"robot show b/?% --json", statusDone, `"sent_to":[4,1]`},
		{"robot delete b/?%", statusFailed, "removed"},
		{"robot service b/?% removed", statusDone, "changed"},
		{"robot delete b/?%", statusDone, "deleted"},
		{"robot home a dock", statusDone, "changed"},
		{"robot correct a 0,2", statusDone, "corrected"},
		{"robot show a --json", statusDone, `"route":[[0,2]`},
		{"robot home a", statusBadInput, "PLACE is missing"},
		{"robot add c", statusBadInput, "[at home]"},
		{"robot service a off", statusBadInput, "removed"},

		{"job submit a1.csv --key first", statusDone, "job 1: running"},
		{"job submit bay.json", statusFailed, "job 1"},
		{"job submit bay.json --queue --robot a", statusDone, "job 2: queued, 0 of 1 delivered, waits for job 1"},
		{"job submit a1.csv --after 2 --json", statusDone, `"after":2`},
		{"job submit bay.json --after-key first --json", statusDone, `"after":1`},
		{"job submit a1.csv --after-key=", statusBadInput, "a job's key"},
		{"job submit a1.csv --robot=", statusBadInput, "a robot's name"},
		{"job list", statusDone, "1          a"},
		{"status", statusDone, "job 2: queued"},
		{"resume", statusDone, "resumed"},
		{"job watch 2", statusDone, "job 2: done"},
	} {
		wantOutcome(t, step.line, step.status, step.text)
	}
}

// interrupter ends a command once it has written the text.
type interrupter struct {
	text string
	stop func()
}

func (i interrupter) Write(data []byte) (int, error) {
	if strings.Contains(string(data), i.text) {
		i.stop()
	}
	return len(data), nil
}

func TestEventsAreFollowedUntilAnInterruptionOrTheNodesEnd(t *testing.T) {
	stopNode := serveNamedSite(t)
	succeed(t, "shelf add n A-1")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	args := []string{"events", "--past"}
	if status := execute(ctx, "", args, interrupter{"shelf_added: ", interrupt}, io.Discard); status != statusDone {
		t.Errorf("an interruption gave status %d", status)
	}
	if status := execute(t.Context(), "", args, interrupter{"shelf_added: ", stopNode}, io.Discard); status != statusFailed {
		t.Errorf("the node's end gave status %d", status)
	}
}
