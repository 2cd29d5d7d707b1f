package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

type outcome struct {
	status         int
	stdout, stderr string
}

// invoke runs a command line whose arguments have no spaces.
func invoke(ctx context.Context, line string) outcome {
	var stdout, stderr strings.Builder
	status := execute(ctx, "", strings.Fields(line), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// succeed runs a command line that must end with status 0.
func succeed(t *testing.T, line string) outcome {
	t.Helper()
	got := invoke(t.Context(), line)
	if got.status != statusDone {
		t.Fatalf("crest %s: status %d: %s", line, got.status, got.stderr)
	}
	return got
}

// enterFolder moves the test into a new folder with the given files.
func enterFolder(t *testing.T, contents map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range contents {
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func TestExitStatusesAndMessages(t *testing.T) {
	const robot = "robots: [{name: a, at: [0, 0]}]\n"
	enterFolder(t, map[string]string{
		"ok.yaml":    "grid: [..., ...]\n" + robot + "shelves: [{name: s, at: [1, 0], to: [2, 1]}]",
		"wall.yaml":  "grid: [..@]\n" + robot + "shelves: [{name: s, at: [1, 0], to: [2, 0]}]",
		"stuck.yaml": "grid: [....]\n" + robot + "shelves: [{name: s, at: [1, 0], to: [3, 0]}, {name: t, at: [2, 0]}]",
		"jump.json":  `{"version": 1, "robots": [{"name": "a", "path": [[0, 0], [2, 0]]}]}`,
		"bad.yaml":   "sede: 1",
	})
	for line, want := range map[string]string{
		"--version":                           "0 crest " + release,
		"check ok.yaml":                       "0 ok: floor 3 x 2",
		"check ok.yaml --ros-args -r a:=b":    "0 ok: floor 3 x 2",
		"plan stuck.yaml":                     "1 unsolvable",
		"plan ok.yaml --time-limit 1ns":       "1 out of time",
		"verify ok.yaml jump.json":            `1 invalid plan: jump at step 1 on cell [2, 0]: robot "a"`,
		"plna":                                `2 unknown command "plna"`,
		"help job submit":                     "0 crest job submit FILE",
		"help":                                "0 Available Commands",
		"help plna":                           `2 unknown command "plna"`,
		"verify ok.yaml jump.json --rules x":  `2 unknown --rules "x"`,
		"plan":                                "2 SCENARIO is missing",
		"plan ok.yaml plan.json":              `2 unexpected argument "plan.json"`,
		"plan ok.yaml --fast":                 "2 unknown flag: --fast",
		"plan ok.yaml --rules loose":          "2 use one of paper, robust",
		"plan ok.yaml --lift-steps -1":        "2 use a whole number",
		"plan ok.yaml --config bad.yaml":      `2 bad.yaml:1: unknown key "sede"`,
		"plan absent.yaml":                    "2 absent.yaml: cannot read it",
		"plan wall.yaml":                      "2 wall.yaml:3: the goal of shelf",
		"plan ok.yaml -o ok.yaml":             "2 would replace the input",
		"plan ok.yaml -o absent/plan.json":    "2 cannot write it",
		"plan ok.yaml --shelf-plan jump.json": "2 this is not a shelf plan",
		"verify ok.yaml ok.yaml":              "2 ok.yaml:1: not valid JSON",
		"generate r2r-xs":                     "2 unknown layout",
		"generate r2r-m --robots 3":           "2 --robots is for a map",
	} {
		got := invoke(t.Context(), line)
		status, message, _ := strings.Cut(want, " ")
		said, other := got.stdout, got.stderr
		if got.status != statusDone {
			said, other = other, said
		}
		if fmt.Sprint(got.status) != status || !strings.Contains(said, message) || got.status != statusDone && other != "" {
			t.Errorf("crest %s: got %+v, want %s", line, got, want)
		}
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s lacks a summary or an example", cmd.CommandPath())
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand(""))
}

func TestROSArgumentsAreSplitOff(t *testing.T) {
	own, ros := splitROSArguments(strings.Fields("run --ros-args -r a:=b -- site.yaml --ros-args -p seed:=1"))
	ctx := context.WithValue(t.Context(), rosArgumentsKey{}, ros)
	if !slices.Equal(own, []string{"run", "site.yaml"}) || strings.Join(rosArguments(ctx), " ") != "--ros-args -r a:=b -- --ros-args -p seed:=1" {
		t.Errorf("got %q and %q", own, ros)
	}
}

func TestVersions(t *testing.T) {
	if got := describeVersion("9.8.7"); !strings.HasPrefix(got, "9.8.7") {
		t.Errorf("a linked version gave %q", got)
	}
	manifest, err := os.ReadFile("../../package.xml")
	if err != nil || !strings.Contains(string(manifest), "<version>"+release+"</version>") {
		t.Error(errors.Join(err, errors.New("package.xml must have the version "+release)))
	}
}
