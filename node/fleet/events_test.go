package fleet

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestAJobHearsOfEachFailureAndWhetherItIsFinal(t *testing.T) {
	g := newRig(t, "1.A..", ".....")
	g.config.KeptJobs = 0
	submit := func(key string) uint64 {
		id, _, err := g.Submit(JobRequest{Key: key, Queue: true, Moves: []Move{{Shelf: "A", To: cell(4, 1)}}})
		g.must(err)
		return id
	}
	first := submit("first")
	g.runUntil("the shelf is lifted", func() bool { return g.robot("1").Load != "" })
	g.puppets["1"].mute = true
	g.wait(2 * g.config.SilenceTimeout)
	g.must(g.SetService("1", Removed))
	g.wait(time.Second)
	second := submit("second")
	g.must(g.Cancel(first))
	g.must(g.CorrectShelf("A", cell(4, 1)))
	g.wait(time.Second)

	var got []string
	for _, n := range g.said {
		if n.Event != "" {
			got = append(got, fmt.Sprint(n.Event, " ", n.Key, " ", n.Shelf, " ", n.Final, " ", n.Job == second))
		}
	}
	want := []string{"failed first A false false", "failed second A false true", "failed first A true false", "done second A true true"}
	if !slices.Equal(got, want) {
		t.Errorf("the events are %q, want %q", got, want)
	}
}
