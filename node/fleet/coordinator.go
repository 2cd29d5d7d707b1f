// Package fleet is the coordinator: a state machine with no I/O, goroutine or clock. Reports and commands
// go in; what to save and what to send come out of Advance.
//
// Order gives safety and time gives efficiency. Each cell has a queue of planned visits, and a robot is
// cleared into a cell only when every earlier visit is confirmed over. Expected times only steer planning.
package fleet

import (
	"errors"
	"fmt"
	"time"

	"crest/node/internal/outline"
	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// scenarioKey is the key of the job that holds a scenario's moves.
const scenarioKey = "scenario"

// Coordinator runs a fleet. It is not safe for concurrent use.
type Coordinator struct {
	config   Config
	floor    *warehouse.Floor
	motion   motion
	outlines outlines
	clock    clock

	robots      []*robot
	robotByName map[string]*robot
	shelves     []shelf
	shelfByName map[string]int
	// jobs are in the order of their IDs.
	jobs []*JobRecord
	// lastEnded is the highest JobRecord.Ended.
	lastEnded uint64
	record    FleetRecord
	// revision numbers every trajectory and epoch. Its upper half is the count of starts.
	revision uint64

	// planner holds the routes, and so the clearances: a cell is in at most one robot's.
	planner   *live.Planner
	occupancy occupancy
	// closed are the cells that the operator closed, that a strayed robot may touch, or where a lost shelf may rest.
	closed map[warehouse.Cell]bool
	// reviewDue is true while the routes may be at odds with the conditions. Nothing is cleared meanwhile.
	reviewDue bool
	rounds
	// jobsStale is true when a job may have ended.
	jobsStale bool

	unsaved unsaved
	notices []Notice
	tally   tally
	// defect is the first time that the planner found its own routes unsound.
	defect error
}

// New returns a coordinator whose first job is the scenario's moves. Its first Output.Save is the whole State.
func New(scenario *warehouse.Scenario, config Config) (*Coordinator, error) {
	if err := planner.Check(scenario); err != nil {
		return nil, err
	}
	state, request := &State{Fleet: &FleetRecord{Unvouched: config.CheckOrigin}}, JobRequest{Key: scenarioKey}
	for i, r := range scenario.Robots {
		state.Robots = append(state.Robots, RobotRecord{Index: i, Name: r.Name, Home: r.At, Service: InService, Clearance: []Grant{{Cell: r.At}}})
	}
	for i, s := range scenario.Shelves {
		state.Shelves = append(state.Shelves, ShelfRecord{Index: i, Name: s.Name, At: s.At, Goal: s.At})
		if s.Goal() != s.At {
			request.Moves = append(request.Moves, Move{Shelf: s.Name, To: s.Goal()})
		}
	}
	c, err := Restore(scenario.Floor, state, config)
	if err != nil {
		return nil, err
	}
	if len(request.Moves) > 0 {
		if _, _, err := c.Submit(request); err != nil {
			return nil, fmt.Errorf("%w: %w", warehouse.ErrUnsolvable, err)
		}
	}
	for _, r := range c.robots {
		c.unsaved.robots.add(r.index)
	}
	for i := range c.shelves {
		c.unsaved.shelves.add(i)
	}
	return c, nil
}

// Restore returns a coordinator that carries on from a saved State. It takes every saved clearance as
// still in use, so it does not matter how far the robots got while nobody was listening.
func Restore(floor *warehouse.Floor, state *State, config Config) (*Coordinator, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	sizes := outline.Sizes{Pitch: floor.Frame.Pitch, Shelf: config.ShelfSize, Robot: config.RobotSize}
	if err := sizes.Check(); err != nil {
		return nil, &warehouse.InputError{Reason: err.Error()}
	}
	outlines := newOutlines(sizes)
	config.ArrivalTolerance = min(config.ArrivalTolerance, outlines.widestArrival())
	c := &Coordinator{
		config: config, floor: floor, motion: newMotion(config.Limits, floor.Frame.Pitch), outlines: outlines, occupancy: newOccupancy(floor),
		robotByName: map[string]*robot{}, shelfByName: map[string]int{}, tally: newTally(),
	}
	if err := c.load(state); err != nil {
		return nil, &warehouse.InputError{Source: "saved state", Reason: err.Error()}
	}
	c.record.Starts++
	c.revision, c.unsaved.fleet, c.jobsStale = c.record.Starts<<32, true, true
	c.updateClosed()
	if c.storeIsLost() {
		c.notices = append(c.notices, c.lostStoreAlarm())
	}
	return c, nil
}

// Advance confirms progress, clears cells and resends trajectories. It does no planning, so it is quick.
// Call it after each batch of reports or a command, and at least ten times a second.
// now may start anywhere, stand still or jump.
func (c *Coordinator) Advance(now time.Duration) Output {
	c.clock.set(now, len(c.robots))
	for _, r := range c.robots {
		if r.service != Removed {
			c.track(r)
			c.watch(r)
		}
	}
	if !c.record.Assembled && c.allSeen() {
		c.record.Assembled, c.record.Unvouched, c.unsaved.fleet = true, false, true
	}
	var output Output
	for _, r := range c.robots {
		extended := c.extendClearance(r)
		if trajectory, due := c.trajectoryFor(r, extended); due {
			output.Trajectories = append(output.Trajectories, Dispatch{Robot: r.name, Trajectory: trajectory, Extended: extended})
		}
	}
	c.endFinishedJobs()
	if request := c.planner.Request(); request != nil {
		output.Solve = &Solve{request}
	}
	output.Save, output.Notices, c.notices = c.takeUnsaved(), c.notices, nil
	return output
}

func (c *Coordinator) allSeen() bool {
	for _, r := range c.robots {
		if !r.seen && r.service != Removed {
			return false
		}
	}
	return !c.storeIsLost()
}

// Settled reports whether there is nothing more to do for now: every shelf is on its goal or blocked.
func (c *Coordinator) Settled() bool {
	if c.reviewDue {
		return false
	}
	for i := range c.shelves {
		if !c.shelves[i].delivered() && c.blockedReason(i) == "" {
			return false
		}
	}
	return !c.planner.HasWork() && !c.hasErrandUnderWay()
}

// hasErrandUnderWay reports whether a robot that can move has a shelf still to put down.
func (c *Coordinator) hasErrandUnderWay() bool {
	for _, r := range c.robots {
		if r.duty() == live.Immobile {
			continue
		}
		for i := c.planner.Route(r.index).Work; i > 0; i-- {
			if c.planner.Step(r.index, i).Action == live.Place {
				return true
			}
		}
	}
	return false
}

// CheckInvariants returns an error if the coordinator has ever found its routes unsound, or if its facts
// contradict each other now. It is slow, and changes nothing.
func (c *Coordinator) CheckInvariants() error {
	problems := []error{c.defect}
	holders, resting := map[warehouse.Cell]*robot{}, map[warehouse.Cell]string{}
	for _, s := range c.shelves {
		if s.holder == nil && c.shelfOn(s.at) == live.None {
			problems = append(problems, fmt.Errorf("the occupancy of %v lacks shelf %q", s.at, s.name))
		}
		if other, taken := resting[s.at]; taken && s.holder == nil {
			problems = append(problems, fmt.Errorf("shelves %q and %q both rest on %v", other, s.name, s.at))
		} else if s.holder == nil {
			resting[s.at] = s.name
		}
	}
	for _, r := range c.robots {
		for _, step := range c.clearance(r) {
			if other := holders[step.Cell]; other != nil && other != r {
				problems = append(problems, fmt.Errorf("robots %q and %q are both cleared into %v", other.name, r.name, step.Cell))
			}
			holders[step.Cell] = r
			if c.holderOf(step.Cell) == nil {
				problems = append(problems, fmt.Errorf("the occupancy of %v lacks robot %q", step.Cell, r.name))
			}
			if name, taken := resting[step.Cell]; taken && r.load != live.None {
				problems = append(problems, fmt.Errorf("loaded robot %q is cleared into shelf %q on %v", r.name, name, step.Cell))
			}
		}
	}
	return errors.Join(problems...)
}
