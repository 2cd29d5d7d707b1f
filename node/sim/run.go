package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Options steer Run.
type Options struct {
	// Config is the coordinator's. Its Limits are the robots' too, and its Seed draws the faults.
	Config    fleet.Config
	Faults    Faults
	Base      Base
	Batteries Batteries
	// Picks makes the run a shift of picking, which does not wait for the scenario's moves. Job, if set, runs beside it.
	Picks Picks
	Job   *fleet.JobRequest
	// WarmUp, if set, is how much of a shift its pace and Usage leave out, in place of the first ten minutes.
	WarmUp time.Duration
	// Trace, if set, gets the robots' true positions as JSON Lines.
	Trace io.Writer
	// Progress, if set, is told once a simulated second how many of the shelves to move are truly on their goals.
	Progress func(now time.Duration, delivered, total int)
}

// Result is what a run measured. The figures down to Shift depend on the scenario and options alone,
// and the rest on the computer too.
type Result struct {
	// Seconds is simulated time.
	Seconds float64 `json:"seconds"`
	// Delivered is how many of the Moves, the shelves that start off their goals, truly rest on them.
	Delivered  int `json:"delivered"`
	Moves      int `json:"moves"`
	Lifts      int `json:"lifts"`
	Collisions int `json:"collisions"`
	Rounds     int `json:"planning_rounds"`
	Solves     int `json:"solves"`
	Restarts   int `json:"coordinator_restarts"`
	Usage
	// Cells is how far all the robots have driven.
	Cells int `json:"cells_driven"`
	// CountedPlanningSeconds is the effort by which the answers of all rounds were delayed.
	CountedPlanningSeconds float64 `json:"counted_planning_seconds"`
	// Shift is nil unless the run had Picks.
	*Shift

	// PlanningSeconds is how long all rounds really took.
	PlanningSeconds float64 `json:"planning_seconds"`
	PlanningP99Ms   float64 `json:"planning_p99_ms"`
	PlanningMaxMs   float64 `json:"planning_max_ms"`
	SolveMaxMs      float64 `json:"solve_max_ms"`
	// PlannerWaitShare is the share of all robot time that planning, at its measured speed, would have kept them standing.
	PlannerWaitShare float64 `json:"planner_wait_share"`
	RealTimeFactor   float64 `json:"real_time_factor"`
}

// Run carries out the scenario's moves with a coordinator and a simulated fleet, as fast as it can.
// It stops at the first *Violation, and that of a contact says whether an alarm came.
// The result covers the run so far, whatever the error.
func Run(ctx context.Context, scenario *warehouse.Scenario, options Options) (Result, error) {
	started := time.Now()
	s, err := newSession(ctx, scenario, options)
	if err != nil {
		return Result{}, err
	}
	var shift *Shift
	if options.Picks.For > 0 {
		shift, err = s.work()
	} else {
		err = s.finish()
	}
	if traceErr := s.world.EndTrace(); traceErr != nil {
		err = errors.Join(err, traceErr)
	}
	result := Result{Seconds: s.world.now.Seconds(), Lifts: s.world.lifts, Restarts: s.restarts, Shift: shift}
	result.Delivered, result.Moves = s.delivered()
	result.Usage = s.usage.shares()
	result.Cells = int(math.Round(s.world.driven / scenario.Floor.Frame.Pitch))
	if found := (*Violation)(nil); errors.As(err, &found) && found.Kind == Contact {
		result.Collisions = 1
	}
	s.meter.fill(&result, len(s.world.robots))
	result.RealTimeFactor = result.Seconds / max(time.Since(started), time.Nanosecond).Seconds()
	if contact := (*Violation)(nil); result.Collisions > 0 && errors.As(err, &contact) {
		s.options.Progress = nil
		contact.Message += "; " + s.awaitAlarm()
	}
	return result, err
}

// alarmWait is how long a run goes on after a contact, to see whether an alarm comes.
const alarmWait = 10 * time.Second

// incident is a contact. shelf is empty if the robot had no load.
type incident struct {
	robot, shelf string
	at           time.Duration
}

func incidentOf(r *robot, now time.Duration) incident {
	if r.load == nil {
		return incident{robot: r.name, at: now}
	}
	return incident{r.name, r.load.name, now}
}

// isNamedBy reports whether an alarm has a person look at the load, or at what an empty robot may have touched.
func (i incident) isNamedBy(n fleet.Notice) bool {
	return n.Kind == "contact_possible" && (i.shelf == "" && n.Robot == i.robot || i.shelf != "" && n.Shelf == i.shelf)
}

// awaitAlarm says whether the coordinator tells of the contact that has just been found.
func (s *session) awaitAlarm() string {
	toucher := slices.IndexFunc(s.world.robots, func(r *robot) bool { return r.contacts > 0 })
	contact := incidentOf(s.world.robots[max(toucher, 0)], s.world.now)
	for s.ctx.Err() == nil {
		after := s.world.now - contact.at
		named := s.coordinator != nil && slices.ContainsFunc(s.coordinator.View().Alarms, contact.isNamedBy)
		switch {
		case named && after == 0:
			return "the alarm contact_possible stood already"
		case named:
			return fmt.Sprintf("the alarm contact_possible came %.1f s later", after.Seconds())
		case after >= alarmWait:
			return fmt.Sprintf("no alarm named it within %v", alarmWait)
		}
		// Further violations follow from the first.
		_ = s.tick()
	}
	return "the run was stopped before an alarm named it"
}
