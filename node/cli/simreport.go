package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"crest/node/drive"
	"crest/node/internal/bench"
	"crest/node/sim"
	"crest/planner/warehouse"
)

// simReport is what crest sim prints.
type simReport struct {
	sim.Result
	SecondsBound float64 `json:"seconds_bound,omitempty"`
	SecondsRatio float64 `json:"seconds_ratio,omitempty"`
}

// addBound is for a run that has ended well. It leaves out a shift, and a scenario whose bound would take long.
func (r *simReport) addBound(scenario *warehouse.Scenario, limits drive.Limits) {
	if r.Shift != nil || !bench.IsBoundCheap(scenario.Floor, r.Moves) {
		return
	}
	if bound := bench.SecondsBound(scenario, limits); bound > 0 {
		r.SecondsBound, r.SecondsRatio = math.Round(10*bound)/10, math.Round(1000*r.Seconds/bound)/1000
	}
}

func (r *simReport) print(w io.Writer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(w).Encode(r)
	}
	work := fmt.Sprintf("delivered   %d of %d shelves in %.1f simulated seconds\n", r.Delivered, r.Moves, r.Seconds)
	if r.Shift != nil {
		work = describeShift(r.Result)
	}
	if r.SecondsBound > 0 {
		work += fmt.Sprintf("bound       %.1f s, so it took %.2f times that\n", r.SecondsBound, r.SecondsRatio)
	}
	if usage := describeUsage(r.Usage); usage != "" {
		work += "robots      " + usage + "\n"
	}
	_, err := fmt.Fprintf(w, `%slifts       %d
collisions  %d
planning    %d rounds, p99 %.2f ms, longest %.2f ms; robots waited for it %.2f%% of their time
speed       %.0f x real time
`, work, r.Lifts, r.Collisions, r.Rounds, r.PlanningP99Ms, r.PlanningMaxMs, 100*r.PlannerWaitShare, r.RealTimeFactor)
	return err
}

// describeUsage leaves out what rounds to nothing.
func describeUsage(u sim.Usage) string {
	var parts []string
	add := func(name string, share float64) {
		if share >= 0.005 {
			parts = append(parts, fmt.Sprintf("%s %.0f%%", name, 100*share))
		}
	}
	add("driving", u.Loaded+u.Empty)
	add("stop and go", u.StopAndGo)
	add("turning", u.Turning)
	add("lifting", u.Lifting)
	add("presenting", u.Presenting)
	add("charging", u.Charging)
	add("queueing", u.Queueing)
	add("waiting", u.Waiting)
	add("idle", u.Held+u.Idle)
	return strings.Join(parts, ", ")
}
