package cli

import (
	"os"
	"testing"
)

const slottedSite = `grid: ["............", "............", "............"]
stations: [{name: P, at: [0, 0]}]
areas: {storage: [[2, 2, 11, 2]]}
robots: [{name: a, at: [11, 0]}]
shelves: [{name: hot, at: [10, 2]}, {name: cold, at: [9, 2]}]
`

func TestSlotProposesWritesAndSubmits(t *testing.T) {
	s := enterServedSite(t)
	for name, text := range map[string]string{"site.yaml": slottedSite, "visits.csv": "shelf,visits\nhot,900\ncold,0\n"} {
		check(t, os.WriteFile(name, []byte(text), 0o600))
	}
	s.Store.Path = "fleet.db"
	defer serveSite(t, s)()
	for _, step := range []struct {
		line   string
		status int
		text   string
	}{
		{"slot site.yaml --counts visits.csv", statusDone, "moves    1, about 1m for 1 robot\ntravel"},
		{"slot site.yaml --counts visits.csv -o -", statusDone, `{"shelf":"hot","at":[10,2],"to":[2,2]}`},
		{"slot site.yaml --counts visits.csv --time 1s", statusDone, "none fits the budget"},
		{"slot site.yaml --counts visits.csv -o visits.csv", statusBadInput, "would replace the input"},
		{"slot site.yaml --counts visits.csv --moves 0", statusBadInput, "--moves needs 1 or more"},
		{"slot site.yaml --counts visits.csv --submit", statusBadInput, "--submit takes the site from the running node"},
		{"slot site.yaml", statusBadInput, "a scenario has no counts"},
		{"slot", statusBadInput, "no visit of these shelves"},
		{"slot --store fleet.db --counts visits.csv --json", statusDone, `"moves":[{"shelf":"hot"`},
		{"slot --counts visits.csv --submit --json", statusDone, `"background":true`},
		{"job watch 1", statusDone, "done"},
		{"shelf show hot --json", statusDone, `"at":[2,2]`},
		{"slot --counts visits.csv --submit", statusDone, "none would save its own time"},
	} {
		wantOutcome(t, step.line, step.status, step.text)
	}
}
