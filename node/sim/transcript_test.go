package sim

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the transcripts in testdata")

// A file in testdata has three parts between lines of "--": what it shows, a picture, and its transcript.
// The transcript tells where each shelf was lifted and put down. It has no times and names no spare cell,
// so that tuning leaves it alone.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	if must(t, err); len(paths) == 0 {
		t.Fatal("no transcripts")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			must(t, err)
			parts := strings.SplitN(string(text), "--\n", 3)
			got := transcribe(calmTrial(t, strings.Fields(parts[1])...))
			if *update {
				must(t, os.WriteFile(path, []byte(parts[0]+"--\n"+parts[1]+"--\n"+got), 0o644))
			} else if got != parts[2] {
				t.Errorf("got\n%swant\n%sIf that is as good, run with -update.", got, parts[2])
			}
		})
	}
}

func transcribe(x *trial) string {
	carriers, stories := make([]*robot, len(x.world.shelves)), make([][]string, len(x.world.shelves))
	x.until(func() bool {
		for i, s := range x.world.shelves {
			where := "a spare cell"
			if want := x.scenario.Shelves[i]; s.cell() == want.At || s.cell() == want.Goal() {
				where = s.cell().String()
			}
			if s.carrier != carriers[i] && s.carrier != nil {
				stories[i] = append(stories[i], fmt.Sprintf("robot %s lifts %s on %v", s.carrier.name, s.name, where))
			} else if s.carrier != carriers[i] {
				stories[i] = append(stories[i], fmt.Sprintf("robot %s puts %s on %v", carriers[i].name, s.name, where))
			}
			carriers[i] = s.carrier
		}
		return x.jobsEnded()
	})
	must(x.t, x.finish())
	x.until(x.allHome)
	for _, n := range x.notices {
		stories = append(stories, []string{n.Kind})
	}
	return strings.Join(slices.Concat(stories...), "\n") + "\n"
}
