package cli

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestRobotsMayStartAnywhere(t *testing.T) {
	for name, test := range map[string]struct{ site, warning, delivered string }{
		"under a shelf": {`grid: [...., ...., ....]
robots: [{name: a, at: [1, 1]}]
shelves: [{name: s, at: [1, 1], to: [3, 2]}]`, `site.yaml:2: robot "a" starts on [1, 1], which cannot be its home, so [`, "1 of 1"},
		"in the only aisle": {`grid: [..@@@.., ......., ..@@@..]
robots: [{name: a, at: [3, 1]}]
shelves: [{name: s, at: [0, 0], to: [6, 0]}]`, `site.yaml:2: robot "a" starts on [3, 1], which cannot be its home, so [`, "1 of 1"},
		"boxed into a corner": {`grid: [....., ....., .....]
robots: [{name: a, at: [0, 0]}, {name: b, at: [1, 0]}, {name: c, at: [0, 1]}]
shelves: [{name: s, at: [3, 0], to: [4, 2]}]`, "which cannot be its home, so [", "1 of 1"},
		"in two halls": {`grid: [...@..., ...@..., ...@...]
robots: [{name: a, at: [0, 0]}, {name: b, at: [6, 0]}]
shelves: [{name: s, at: [1, 1], to: [2, 2]}, {name: t, at: [5, 1], to: [4, 2]}]`, "", "2 of 2"},
		"away from a given home": {`grid: [...., ...., ....]
robots: [{name: a, at: [1, 1], home: [0, 0]}]
shelves: [{name: s, at: [1, 1], to: [3, 2]}]`, "", "1 of 1"},
	} {
		t.Run(name, func(t *testing.T) {
			enterFolder(t, map[string]string{"site.yaml": test.site})
			var got outcome
			for _, line := range []string{"check site.yaml", "plan site.yaml -o plan.json", "verify site.yaml plan.json", "sim site.yaml"} {
				got = succeed(t, line)
				if !strings.Contains(got.stderr, test.warning) || strings.Contains(got.stderr, "warning") != (test.warning != "") {
					t.Errorf("crest %s: got %q, want the warning %q", line, got.stderr, test.warning)
				}
			}
			if !strings.Contains(got.stdout, "delivered   "+test.delivered) {
				t.Errorf("got %s", got.stdout)
			}
		})
	}
}

// markedSite has a lane into the dead end at the top right.
const markedSite = `grid: [......, .....@, .....@, .....@]
locations: {A-03-12: [1, 1], End: [5, 0]}
areas: {yard: [[3, 2, 4, 3]], door: [[2, 0, 2, 1]], park: [[0, 0, 0, 1]]}
parking: [park]
no_stop: [door]
speed_limits: {door: 0.5}
lanes: [{from: [3, 1], to: A-03-12}, {from: [4, 0], to: End}]
chargers: [{name: C1, at: [0, 3]}]
robots: [{name: a, at: C1}]
shelves: [{name: s, at: A-03-12, to: yard}, {name: t, at: [4, 3], to: yard}]
`

func TestAMarkedSiteIsCheckedPlannedAndVerified(t *testing.T) {
	enterFolder(t, map[string]string{
		"site.yaml":    markedSite,
		"trapped.yaml": strings.Replace(markedSite, "at: A-03-12", "at: End", 1),
		"against.json": `{"robots": [{"name": "a", "path": [[0, 3], [0, 2], [0, 1], [1, 1], [2, 1]]}]}`,
	})
	const cutOff = "the lanes cut off 1 cell: End [5, 0]\n"
	wantOutcome(t, "check site.yaml", statusDone, cutOff+"ok: floor 6 x 4 with cells of 1 m, robots 1, shelves 2, to move 1, "+
		"locations 2, areas 3, for parking 1, no-stop 1, speed limits 1, lanes 2, chargers 1\n")
	wantOutcome(t, "check trapped.yaml", statusBadInput, cutOff)
	for _, flags := range []string{"", "--rules robust --lift-steps 2", "--method decomp"} {
		succeed(t, "plan site.yaml -o plan.json "+flags)
		wantOutcome(t, "verify site.yaml plan.json", statusDone, "shelves moved 1")
	}
	wantOutcome(t, "verify site.yaml against.json", statusFailed, `lane at step 4 on cell [2, 1]: robot "a" comes from A-03-12 [1, 1]`)
	wantOutcome(t, "generate site.yaml", statusBadInput, "this is a scenario")
	wantOutcome(t, "generate against.json", statusBadInput, "generate does not fill a scenario")
}

func TestAnImportedLayoutRuns(t *testing.T) {
	var nodes, edges []string
	for i := range 12 {
		nodes = append(nodes, fmt.Sprintf(`{"nodeId": "N%d", "nodePosition": {"x": %g, "y": %g}}`, i, 1.5*float64(i%4), 1.5*float64(i/4)))
		for j := range 12 {
			// The middle row leads only to the right.
			if i/4 == j/4 && (j == i+1 || j == i-1 && i/4 != 1) || j == i+4 || j == i-4 {
				edges = append(edges, fmt.Sprintf(`{"edgeId": "%d-%d", "startNodeId": "N%[1]d", "endNodeId": "N%[2]d"}`, i, j))
			}
		}
	}
	enterFolder(t, map[string]string{"h.lif.json": fmt.Sprintf(`{"layouts": [{"nodes": [%s], "edges": [%s]}]}`, strings.Join(nodes, ","), strings.Join(edges, ","))})
	wantOutcome(t, "import h.lif.json", statusDone, `{"from": [0, 1], "to": [3, 1]}`)
	wantOutcome(t, "import h.lif.json --pitch 0", statusBadInput, "--pitch must be from")
	wantOutcome(t, "import h.lif.json -o s.csv", statusBadInput, "a table holds only shelves")
	wantOutcome(t, "import h.lif.json -o h.lif.json", statusBadInput, "would replace the input")
	wantOutcome(t, "import h.lif.json -o site.yaml", statusDone, "floor 4 x 3 with cells of 1.5 m")
	site, err := os.ReadFile("site.yaml")
	check(t, err)
	staffed := strings.NewReplacer("robots: []", "robots: [{name: a, at: N0}]", "shelves: []", "shelves: [{name: s, at: N7, to: N5}]").Replace(string(site))
	check(t, os.WriteFile("site.yaml", []byte(staffed), 0o600))
	wantOutcome(t, "sim site.yaml", statusDone, "delivered   1 of 1")
}
