package fleet

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// unsaved is what has changed since the last Output.
type unsaved struct {
	fleet     bool
	robots    idSet[ledger.RobotID]
	shelves   idSet[ledger.ShelfID]
	jobs      []*missions.Job
	forgotten []uint64
	// These are keys, not IDs.
	forgottenRobots, forgottenShelves []int
}

// idSet is a set of small numbers.
type idSet[ID ~int] struct {
	members []ID
	has     []bool
}

func (s *idSet[ID]) add(id ID) {
	for len(s.has) <= int(id) {
		s.has = append(s.has, false)
	}
	if !s.has[id] {
		s.has[id], s.members = true, append(s.members, id)
	}
}

// drain empties the set and returns a record of each member that exists, in the order of their numbers.
func drain[ID ~int, Record any](s *idSet[ID], exists func(ID) bool, record func(ID) Record) []Record {
	var records []Record
	slices.Sort(s.members)
	for _, id := range s.members {
		if s.has[id] = false; exists(id) {
			records = append(records, record(id))
		}
	}
	s.members = s.members[:0]
	return records
}

func (c *Coordinator) takeUnsaved() *State {
	u := &c.unsaved
	if !u.fleet && len(u.robots.members)+len(u.shelves.members)+len(u.jobs)+len(u.forgotten)+len(u.forgottenRobots)+len(u.forgottenShelves) == 0 {
		return nil
	}
	state := &State{
		Robots:        drain(&u.robots, func(r ledger.RobotID) bool { return !c.robots[r].deleted }, c.robotRecord),
		Shelves:       drain(&u.shelves, c.isShelf, c.shelfRecord),
		ForgottenJobs: u.forgotten, ForgottenRobots: u.forgottenRobots, ForgottenShelves: u.forgottenShelves,
	}
	if u.fleet {
		state.Fleet = c.fleetRecord()
	}
	for _, job := range u.jobs {
		if c.missions.Job(job.ID) != nil {
			state.Jobs = overlay(state.Jobs, []JobRecord{c.jobRecord(job)}, func(r JobRecord) int { return int(r.ID) })
		}
	}
	u.fleet, u.jobs, u.forgotten, u.forgottenRobots, u.forgottenShelves = false, nil, nil, nil, nil
	return state
}

// Snapshot returns a copy of the whole State, with what is not yet saved. It takes time in proportion to that.
func (c *Coordinator) Snapshot() *State {
	state := &State{Fleet: c.fleetRecord()}
	// Whoever starts from a copy must look at its alarms anew.
	state.Fleet.Alarms = nil
	for r := range c.roster() {
		state.Robots = append(state.Robots, c.robotRecord(r.id))
	}
	for s := range c.shelfIDs() {
		state.Shelves = append(state.Shelves, c.shelfRecord(s))
	}
	for _, job := range c.missions.Jobs() {
		state.Jobs = append(state.Jobs, c.jobRecord(job))
	}
	return state
}

func (c *Coordinator) fleetRecord() *FleetRecord {
	record := c.record
	record.Closed, record.ClosedStations = c.ledger.Shut(), c.closedStations()
	return &record
}

func (c *Coordinator) robotRecord(id ledger.RobotID) RobotRecord {
	r := c.robots[id]
	record := RobotRecord{
		Index: r.key, Name: r.name, Home: c.entryOf(r), Parks: c.homeOf(r) == nil, SentTo: copyOf(c.stopOf(r)),
		Service: r.service, Vehicle: r.vehicle, Epoch: r.Epoch, First: r.First,
		Load: c.shelfName(c.ledger.Load(id)), MayHold: c.shelfName(r.mayHold), Reach: slices.Clone(c.ledger.Reach(id)),
		Inspection: r.inspection, LiftAlarm: r.liftAlarm, Jammed: r.jammed, Retry: r.retry, Battery: r.batteryRecord(),
	}
	record.Turntable = c.turntableRecord(r)
	for i, step := range c.ledger.Clearance(id) {
		grant := Grant{Cell: step.Cell}
		if i > 0 {
			grant.Action, grant.Shelf = c.action(step)
		}
		record.Clearance = append(record.Clearance, grant)
	}
	return record
}

func copyOf(cell *warehouse.Cell) *warehouse.Cell {
	if cell == nil {
		return nil
	}
	own := *cell
	return &own
}

// shelfName is empty for none.
func (c *Coordinator) shelfName(s ledger.ShelfID) string {
	if s == none {
		return ""
	}
	return c.shelves[s].name
}

func (c *Coordinator) shelfRecord(id ledger.ShelfID) ShelfRecord {
	s := &c.shelves[id]
	record := ShelfRecord{
		Index: s.key, Name: s.name, At: c.ledger.Place(id), Goal: c.missions.Goal(id), Unchosen: c.isUnchosen(id), Stuck: c.ledger.Stuck(id),
		MayRest: slices.Clone(c.ledger.MayRest(id)), AsideFor: c.missions.Creditors(id), Inspection: s.inspection, Facing: s.facing, Visited: s.visited, Trip: c.tripRecord(id),
	}
	if record.Turn = s.turn; s.defeated != nil {
		record.Defeated = s.defeated.name
	}
	return record
}

var jobStates = [...]JobState{missions.Running: JobRunning, missions.Done: JobDone, missions.Cancelled: JobCancelled, missions.Queued: JobQueued}

func (c *Coordinator) jobRecord(job *missions.Job) JobRecord {
	return JobRecord{
		ID: job.ID, JobRequest: c.requestOf(job), State: jobStates[job.State], Delivered: job.Delivered, Ended: job.Ended,
	}
}
