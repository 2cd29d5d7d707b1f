package cli

import (
	"os"
	"strings"
	"testing"
)

func TestSizeAnswersOrSaysWhyNot(t *testing.T) {
	const room = "grid: [......, ......, ......, ......]\nrobots: [{name: a, at: [5, 0]}]\n"
	enterFolder(t, map[string]string{
		"job.yaml":   room + "shelves: [{name: s, at: [1, 1], to: [4, 2]}]",
		"still.yaml": room + "shelves: [{name: s, at: [1, 1]}]",
		"pick.yaml":  room + "shelves: [{name: s, at: [3, 1]}]\nstations: [{name: P, at: [0, 0]}]",
		"stuck.yaml": "grid: [....]\nrobots: [{name: a, at: [0, 0]}]\nshelves: [{name: s, at: [1, 0], to: [3, 0]}, {name: t, at: [2, 0]}]",
	})
	wantOutcome(t, "size job.yaml --robots 3,1 -o size.svg", statusDone, "too little work")
	if image, err := os.ReadFile("size.svg"); err != nil || !strings.Contains(string(image), "job.yaml: moves an hour") {
		t.Errorf("%v: %s", err, image)
	}
	wantOutcome(t, "size pick.yaml --picks 4m --json", statusDone, `"unit":"visits"`)
	wantOutcome(t, "size job.yaml --robots 1 --speed 0.1 --target 100", statusDone, "No fleet reaches 100 moves an hour")
	wantOutcome(t, "size stuck.yaml", statusFailed, "1 of 1 runs failed")
	for rest, want := range map[string]string{
		"job.yaml --robots 50": "the site has room for", "job.yaml --robots 0": "--robots must list", "job.yaml --target NaN": "--target must",
		"job.yaml -o size.png": "must end in .svg", "job.yaml -o absent/size.svg": "cannot write to the folder",
		"job.yaml --picks 1h": "needs a site with stations", "still.yaml": "nothing to do",
	} {
		wantOutcome(t, "size "+rest, statusBadInput, want)
	}
}
