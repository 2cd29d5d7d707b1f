package fleet

import (
	"errors"
	"fmt"
	"slices"

	"crest/planner/live"
	"crest/planner/warehouse"
)

// unsaved is what has changed since the last Output.
type unsaved struct {
	fleet           bool
	robots, shelves indexSet
	jobs            []*JobRecord
	forgotten       []uint64
}

// indexSet is a set of small numbers, in the order of their arrival.
type indexSet struct {
	members []int
	has     []bool
}

func (s *indexSet) add(index int) {
	for len(s.has) <= index {
		s.has = append(s.has, false)
	}
	if !s.has[index] {
		s.has[index], s.members = true, append(s.members, index)
	}
}

// drain empties the set and returns a record of each member, in the order of their numbers.
func drain[Record any](s *indexSet, record func(int) Record) []Record {
	var records []Record
	slices.Sort(s.members)
	for _, index := range s.members {
		s.has[index], records = false, append(records, record(index))
	}
	s.members = s.members[:0]
	return records
}

func (c *Coordinator) takeUnsaved() *State {
	u := &c.unsaved
	if !u.fleet && len(u.robots.members)+len(u.shelves.members)+len(u.jobs)+len(u.forgotten) == 0 {
		return nil
	}
	state := &State{Robots: drain(&u.robots, c.robotRecord), Shelves: drain(&u.shelves, c.shelfRecord), ForgottenJobs: u.forgotten}
	if u.fleet {
		record := c.record
		record.Closed = slices.Clone(record.Closed)
		state.Fleet = &record
	}
	for _, job := range u.jobs {
		if !slices.Contains(u.forgotten, job.ID) {
			state.Jobs = overlay(state.Jobs, []JobRecord{*job}, func(r JobRecord) int { return int(r.ID) })
		}
	}
	u.fleet, u.jobs, u.forgotten = false, nil, nil
	return state
}

func (c *Coordinator) robotRecord(index int) RobotRecord {
	r := c.robots[index]
	record := RobotRecord{
		Index: index, Name: r.name, Home: r.home, Service: r.service, Epoch: r.epoch, First: r.first, Reach: slices.Clone(r.reach),
		Inspection: r.inspection, LiftAlarm: r.liftAlarm, Jammed: r.jammed, Retry: r.retry,
	}
	if r.mayHold != live.None {
		record.MayHold = c.shelves[r.mayHold].name
	}
	if r.load != live.None {
		record.Load = c.shelves[r.load].name
	}
	for i, step := range c.clearance(r) {
		grant := Grant{Cell: step.Cell}
		if i > 0 {
			grant.Action, grant.Shelf = c.action(step)
		}
		record.Clearance = append(record.Clearance, grant)
	}
	return record
}

func (c *Coordinator) robotRecords() []RobotRecord {
	records := make([]RobotRecord, len(c.robots))
	for i := range records {
		records[i] = c.robotRecord(i)
	}
	return records
}

func (c *Coordinator) shelfRecord(index int) ShelfRecord {
	s := &c.shelves[index]
	record := ShelfRecord{Index: index, Name: s.name, At: s.at, Goal: s.goal, Stuck: s.stuck, MayRest: slices.Clone(s.mayRest), Inspection: s.inspection}
	if s.defeated != nil {
		record.Defeated = s.defeated.name
	}
	return record
}

// load takes in a saved State, and refuses one that contradicts itself or the floor.
func (c *Coordinator) load(state *State) error {
	if state == nil || state.Fleet == nil {
		return errors.New("it has no fleet record")
	}
	c.record = *state.Fleet
	c.record.Closed = sortedCells(slices.Clone(c.record.Closed))
	if err := c.checkCells(c.record.Closed); err != nil {
		return err
	}
	goals := map[warehouse.Cell]bool{}
	for i, saved := range state.Shelves {
		if _, repeated := c.shelfByName[saved.Name]; repeated || saved.Index != i || !c.floor.IsOpen(saved.Goal) || goals[saved.Goal] {
			return fmt.Errorf("shelf %q is out of order or listed twice, or its goal %v is a wall or another's", saved.Name, saved.Goal)
		}
		if err := c.checkCells(saved.MayRest); err != nil {
			return err
		}
		c.shelfByName[saved.Name], goals[saved.Goal] = i, true
		c.shelves = append(c.shelves, shelf{
			name: saved.Name, at: saved.At, goal: saved.Goal, stuck: saved.Stuck, mayRest: slices.Clone(saved.MayRest), inspection: saved.Inspection,
		})
	}
	for i, saved := range state.Robots {
		if err := c.loadRobot(i, saved); err != nil {
			return err
		}
	}
	for i, saved := range state.Shelves {
		if saved.Defeated != "" {
			c.shelves[i].defeated = c.robotByName[saved.Defeated]
		}
	}
	for _, saved := range state.Jobs {
		if err := c.loadJob(saved); err != nil {
			return err
		}
	}
	fresh, err := c.newPlanner(state.Robots)
	if err != nil {
		return err
	}
	c.planner, c.reviewDue = fresh, true
	c.survey()
	return nil
}

func (c *Coordinator) loadRobot(index int, saved RobotRecord) error {
	if c.robotByName[saved.Name] != nil || saved.Index != index || !saved.Service.known() || (len(saved.Clearance) == 0) != (saved.Service == Removed) {
		return fmt.Errorf("robot %q is out of order or listed twice, or its service and clearance disagree", saved.Name)
	}
	r := &robot{
		index: index, name: saved.Name, home: saved.Home, service: saved.Service, epoch: saved.Epoch, first: saved.First,
		load: live.None, mayHold: live.None,
	}
	if shelf, known := c.shelfByName[saved.MayHold]; known && saved.MayHold != "" && len(c.shelves[shelf].mayRest) > 0 {
		r.mayHold = shelf
	}
	if saved.Load != "" {
		load, known := c.shelfByName[saved.Load]
		if !known || c.shelves[load].holder != nil || saved.Service == Removed {
			return fmt.Errorf("robot %q holds shelf %q, which is unknown or not its to hold", saved.Name, saved.Load)
		}
		r.load, c.shelves[load].holder = load, r
	}
	if err := c.checkCells(saved.Reach); err != nil {
		return err
	}
	r.reach, r.offLane = slices.Clone(saved.Reach), len(saved.Reach) > 0
	if len(saved.Clearance) > 0 {
		r.cameFrom = saved.Clearance[0].Cell
		r.at = position{x: float64(r.cameFrom.X), y: float64(r.cameFrom.Y)}
	}
	r.inspection, r.liftAlarm, r.jammed, r.retry = saved.Inspection, saved.LiftAlarm, saved.Jammed, saved.Retry
	now := c.clock.elapsed
	r.statusAt, r.poseAt, r.soundAt, r.freeAt = now, now, now, now
	c.robots, c.robotByName[r.name] = append(c.robots, r), r
	return nil
}

func (c *Coordinator) loadJob(saved JobRecord) error {
	if saved.ID > c.record.LastJob || len(c.jobs) > 0 && saved.ID <= c.jobs[len(c.jobs)-1].ID {
		return fmt.Errorf("job %d is out of order", saved.ID)
	}
	c.jobs, c.lastEnded = append(c.jobs, &saved), max(c.lastEnded, saved.Ended)
	for _, move := range saved.Moves {
		index, known := c.shelfByName[move.Shelf]
		if !known {
			return fmt.Errorf("job %d moves shelf %q, which is unknown", saved.ID, move.Shelf)
		}
		if s := &c.shelves[index]; saved.State == JobRunning {
			s.job, s.counted = &saved, s.delivered()
		}
	}
	return nil
}
