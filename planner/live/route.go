package live

import (
	"math"
	"time"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// Route tells the parts of a robot's route apart. Step 0 is the last confirmed one.
type Route struct {
	// Steps is 0 for a robot off the floor.
	Steps int
	// Cleared is the last step that is final, and Work the last before the way home.
	Cleared, Work int
}

// Route returns the extent of a robot's route.
func (p *Planner) Route(robot int) Route {
	r := &p.schedule.Robots[robot]
	return Route{Steps: len(r.Route), Cleared: r.Cleared, Work: r.Work}
}

// Step returns one step of a robot's route.
func (p *Planner) Step(robot, index int) Step {
	r := &p.schedule.Robots[robot]
	planned := r.Route[index]
	step := Step{Cell: p.schedule.Grid.At(planned.Cell), Shelf: int(planned.Shelf), Finish: time.Duration(r.Finish(index)) * p.tick}
	switch planned.Kind {
	case schedule.Lift:
		step.Action = Lift
	case schedule.Place:
		step.Action = Place
	}
	return step
}

// WaitsFor returns the other robot that must leave the cell of a robot's first uncleared step, or None.
func (p *Planner) WaitsFor(robot int) int {
	if route := p.Route(robot); route.Cleared+1 < route.Steps {
		if ahead := p.schedule.Ahead(robot); ahead != robot {
			return ahead
		}
	}
	return None
}

// Clear makes a robot's first uncleared step final, if every earlier visit to its cell is confirmed over.
// It reports whether it did. Times play no part in this.
//
// Deprecated: this leaves safety to the optimiser. Use node/fleet, or keep the clearances yourself and call Hear.
func (p *Planner) Clear(robot int) bool {
	if route := p.Route(robot); route.Cleared+1 >= route.Steps || p.schedule.Ahead(robot) != None {
		return false
	}
	p.schedule.Clear(robot)
	return true
}

// Confirm records that a robot has finished step 1, which must be cleared. It becomes step 0.
//
// Deprecated: like Clear.
func (p *Planner) Confirm(robot int) { p.retimer.Confirm(p.schedule, robot) }

// TakeBack ends a robot's clearance at step 0. The robot must be known to stand there, and to stay.
//
// Deprecated: like Clear.
func (p *Planner) TakeBack(robot int) { p.schedule.Robots[robot].Cleared = 0 }

// Progress is what has been measured of one robot.
type Progress struct {
	// Yaw is its heading, in radians anticlockwise from the right as the floor is drawn.
	Yaw float64
	// Done is how much of step 1 is behind it, from 0 to 1. The turn before a move does not count.
	Done float64
	// Delay is how much longer it is expected to stand still.
	Delay time.Duration
	// DrivePace and LiftPace are its times divided by the nominal ones. 0 means 1.
	DrivePace, LiftPace float64
}

// Retime gives every step its expected time from now. These are the availability and release times that
// planning then uses. An error means that the routes are unsound, and that the Planner must be made anew.
func (p *Planner) Retime(progress []Progress) error {
	p.StartRetime(progress)
	return p.ContinueRetime(math.MaxInt)
}

// Retiming reports whether a re-timing has started and not ended. Meanwhile steps may be cleared,
// confirmed and taken back, but Review, Repair and Assign must not be called.
func (p *Planner) Retiming() bool { return p.retimer.Running() }

// ContinueRetime times about so many more steps. Its error is that of Retime.
func (p *Planner) ContinueRetime(steps int) error { return p.retimer.Continue(p.schedule, steps) }

// StartRetime begins a Retime that is done in parts, so that a large fleet is cleared in between.
func (p *Planner) StartRetime(progress []Progress) {
	for robot, measured := range progress {
		r := &p.schedule.Robots[robot]
		if len(r.Route) == 0 {
			continue
		}
		r.Timing = p.paced(measured)
		p.overhead += int64(len(r.Route)/stepsInUnit + 1)
		r.Route[0].Heading = grid.Heading(int(math.Round(measured.Yaw/(math.Pi/2))) & 3)
		for i := 1; i < len(r.Route) && r.Route[i].Cell == r.Route[0].Cell; i++ {
			r.Route[i].Heading = r.Route[0].Heading
		}
		p.due[robot] = p.ticks(measured.Delay)
		if r.Cleared > 0 {
			p.due[robot] += schedule.Time(float64(p.schedule.Duration(r, 1)) * (1 - min(max(measured.Done, 0), 1)))
		}
	}
	p.retimer.Start(p.schedule, p.due)
}

func (p *Planner) paced(measured Progress) schedule.Timing {
	scale := func(nominal schedule.Time, pace float64) schedule.Time {
		if pace <= 0 {
			return nominal
		}
		return max(schedule.Time(math.Round(float64(nominal)*min(pace, 100))), 1)
	}
	lift := scale(p.nominal.Lift, measured.LiftPace)
	return schedule.Timing{
		// A move as long as the gap would let two robots swap cells.
		Move: min(scale(p.nominal.Move, measured.DrivePace), p.schedule.Gap-1),
		Turn: scale(p.nominal.Turn, measured.DrivePace), Reverse: scale(p.nominal.Reverse, measured.DrivePace),
		Lift: lift, Place: lift, Stop: p.nominal.Stop,
	}
}
