package fleet

import (
	"errors"
	"fmt"
	"slices"

	"crest/node/drive"
	"crest/node/internal/ledger"
	"crest/node/internal/link"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// load takes in a saved State, and refuses one that contradicts itself or the floor.
func (c *Coordinator) load(state *State) error {
	if state == nil || state.Fleet == nil {
		return errors.New("it has no fleet record")
	}
	c.record = *state.Fleet
	c.record.Closed, c.record.ClosedStations, c.record.KnowsAsides = nil, nil, true
	for _, part := range []func(*State) error{c.loadShelves, c.loadLedger, c.loadRobots, c.loadTurns, c.loadStations, c.loadJobs, c.loadBatteries} {
		if err := part(state); err != nil {
			return err
		}
	}
	c.loadAsides(state)
	return nil
}

func (c *Coordinator) loadShelves(state *State) error {
	for _, saved := range state.Shelves {
		_, repeated := c.shelfByName[saved.Name]
		if repeated || saved.Index < c.nextKeys.shelf || !c.floor.IsOpen(saved.Goal) || c.missions.Claimant(saved.Goal) != none {
			return fmt.Errorf("shelf %q is out of order or listed twice, or its goal %v is a wall or another's", saved.Name, saved.Goal)
		}
		c.stock(saved)
	}
	return nil
}

func (c *Coordinator) loadLedger(state *State) (err error) {
	robots, places := make([]ledger.Standing, len(state.Robots)), make([]warehouse.Cell, len(state.Shelves))
	closed := slices.Clone(state.Fleet.Closed)
	for i, saved := range state.Robots {
		if robots[i], err = c.standingOf(saved); err != nil {
			return err
		}
		closed = append(closed, saved.Reach...)
	}
	for i, saved := range state.Shelves {
		places[i], closed = saved.At, append(closed, saved.MayRest...)
	}
	if err := c.checkCells(closed); err != nil {
		return err
	}
	if c.ledger, err = ledger.New(c.floor, robots, places); err != nil {
		return err
	}
	c.ledger.SetShut(state.Fleet.Closed, true)
	for s := range c.shelfIDs() {
		c.ledger.SetStuck(s, state.Shelves[s].Stuck)
		c.ledger.SetMayRest(s, state.Shelves[s].MayRest)
		c.missions.Locate(s, c.onGoal(s))
	}
	return nil
}

func (c *Coordinator) standingOf(saved RobotRecord) (ledger.Standing, error) {
	standing := ledger.Standing{Load: none}
	if saved.Load != "" {
		load, known := c.shelfByName[saved.Load]
		if !known || saved.Service == Removed {
			return standing, fmt.Errorf("robot %q holds shelf %q, which is unknown or not its to hold", saved.Name, saved.Load)
		}
		standing.Load = load
	}
	for i, grant := range saved.Clearance {
		step := ledger.Step{Cell: grant.Cell}
		if i > 0 && grant.Action != drive.Move {
			s, known := c.shelfByName[grant.Shelf]
			if !known || i != len(saved.Clearance)-1 {
				return standing, fmt.Errorf("the clearance of robot %q names an unknown shelf, or goes on after an action", saved.Name)
			}
			if step.Action, step.Shelf = ledger.Place, s; grant.Action == drive.Lift {
				step.Action = ledger.Lift
			}
		}
		standing.Clearance = append(standing.Clearance, step)
	}
	return standing, nil
}

func (c *Coordinator) loadRobots(state *State) error {
	for _, saved := range state.Robots {
		if c.robotByName[saved.Name] != nil || saved.Index < c.nextKeys.robot || !saved.Service.known() || (len(saved.Clearance) == 0) != (saved.Service == Removed) {
			return fmt.Errorf("robot %q is out of order or listed twice, or its service and clearance disagree", saved.Name)
		}
		if stop := saved.SentTo; stop != nil && (!c.floor.IsOpen(*stop) || c.missions.Lessee(*stop) != none) {
			return fmt.Errorf("robot %q is sent to %v, which is not on the floor, or is another's", saved.Name, *stop)
		}
		if saved.Parks && !c.floor.HasParking() {
			return fmt.Errorf("robot %q has no home, and the floor has no parking", saved.Name)
		}
		if !c.floor.IsOpen(saved.Home) || !saved.Parks && c.missions.Lessee(saved.Home) != none {
			return fmt.Errorf("the home %v of robot %q is not on the floor, or is another's", saved.Home, saved.Name)
		}
		c.enrol(saved)
	}
	for i, saved := range state.Shelves {
		if saved.Defeated != "" {
			c.shelves[i].defeated = c.robotByName[saved.Defeated]
		}
	}
	return nil
}

// enrol takes in a robot that the ledger has, and whose holds are free.
func (c *Coordinator) enrol(saved RobotRecord) *robot {
	r := &robot{id: ledger.RobotID(len(c.robots)), key: saved.Index, name: saved.Name, service: saved.Service, vehicle: saved.Vehicle, entry: saved.Home, mayHold: none}
	if c.nextKeys.robot = saved.Index + 1; !saved.Parks {
		c.missions.Lease(r.id, missions.Home, &saved.Home)
		c.ledger.SetBare(saved.Home, true)
	}
	if stop := saved.SentTo; stop != nil {
		c.missions.Lease(r.id, missions.Stop, stop)
		c.ledger.SetBare(*stop, true)
	}
	if s, known := c.shelfByName[saved.MayHold]; known && saved.MayHold != "" && len(c.ledger.MayRest(s)) > 0 {
		r.mayHold = s
	}
	r.offLane = c.ledger.SetReach(r.id, saved.Reach)
	if len(saved.Clearance) > 0 {
		r.cameFrom = saved.Clearance[0].Cell
	}
	r.inspection, r.liftAlarm, r.jammed, r.retry = saved.Inspection, saved.LiftAlarm, saved.Jammed, saved.Retry
	now := c.clock.elapsed
	r.Link, r.soundAt, r.freeAt = link.New(&c.site, saved.Epoch, saved.First, r.cameFrom, now), now, now
	if saved.Service == Removed {
		// It may not have heard yet that its clearance is void.
		r.Resend()
	}
	c.robots, c.robotByName[r.name] = append(c.robots, r), r
	return r
}

func (c *Coordinator) loadJobs(state *State) (err error) {
	c.pastRequests = map[uint64]JobRequest{}
	for i, saved := range state.Jobs {
		jobState := slices.Index(jobStates[:], saved.State)
		if saved.ID > c.record.LastJob || i > 0 && saved.ID <= state.Jobs[i-1].ID || jobState < 0 || saved.After >= saved.ID {
			return fmt.Errorf("job %d is out of order, or in an unknown state", saved.ID)
		}
		job := &missions.Job{
			ID: saved.ID, Key: saved.Key, Priority: saved.Priority, State: missions.State(jobState), Delivered: saved.Delivered, Ended: saved.Ended,
			Queues: saved.Queue, After: saved.After, Robot: saved.Robot, Background: saved.Background,
		}
		if job.Steps, err = c.loadSteps(saved); err != nil {
			return err
		}
		if job.State == missions.Running {
			if err := c.loadParts(job, state); err != nil {
				return err
			}
		}
		c.missions.Add(job)
	}
	return nil
}

func (c *Coordinator) loadSteps(saved JobRecord) (steps []missions.Step, err error) {
	var names []string
	for _, move := range saved.Moves {
		names, steps = append(names, move.Shelf), append(steps, missions.Step{To: move.To})
	}
	for _, trip := range saved.Trips {
		names, steps = append(names, trip.Shelf), append(steps, c.stepOf(trip))
	}
	open, moved := saved.State == JobRunning || saved.State == JobQueued, map[string]bool{}
	if open && saved.Robot != "" && c.robotByName[saved.Robot] == nil {
		return nil, fmt.Errorf("job %d names robot %q, which is unknown", saved.ID, saved.Robot)
	}
	for i, name := range names {
		s, known := c.shelfByName[name]
		switch step := steps[i]; {
		case open && (!known || moved[name]):
			return nil, fmt.Errorf("job %d moves shelf %q, which is unknown or listed twice", saved.ID, name)
		case saved.State == JobQueued && slices.ContainsFunc(step.Via, func(call missions.Call) bool { return c.stationByName[call.Station] == nil }):
			return nil, fmt.Errorf("job %d sends shelf %q to a station that is unknown", saved.ID, name)
		case open && step.Area != "" && step.Within == nil:
			return nil, fmt.Errorf("job %d sends shelf %q to area %q, which is unknown", saved.ID, name, step.Area)
		case saved.State == JobQueued && step.HasCell() && (!c.floor.IsOpen(step.To) || c.missions.Lessee(step.To) != none):
			return nil, fmt.Errorf("job %d sends shelf %q to %v, which is a wall or a robot's", saved.ID, name, step.To)
		case !known:
			s, c.pastRequests[saved.ID] = none, saved.JobRequest
		}
		steps[i].Shelf, moved[name] = s, true
	}
	return steps, nil
}

// loadAsides has jobs wait for what was moved aside for them. Where a State does not say for which, the newest job waits.
func (c *Coordinator) loadAsides(state *State) {
	var newest []uint64
	for _, job := range state.Jobs {
		if job.State == JobRunning && !state.Fleet.KnowsAsides {
			newest = []uint64{job.ID}
		}
	}
	for s := range c.shelfIDs() {
		creditors := state.Shelves[s].AsideFor
		if newest != nil && c.missions.JobOf(s) == nil && c.ledger.Stuck(s) == "" {
			creditors = newest
		}
		for _, id := range creditors {
			if job := c.missions.Job(id); job != nil && job.State == missions.Running && (!c.isInPlace(s) || c.ledger.WillLift(s)) {
				c.missions.Owe(job, s)
				c.unsaved.shelves.add(s)
			}
		}
	}
}
