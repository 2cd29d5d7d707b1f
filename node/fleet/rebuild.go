package fleet

import (
	"errors"
	"fmt"

	"crest/node/drive"
	"crest/planner/live"
)

// newPlanner returns a planner that knows only the shelves' places and these robots' clearances.
func (c *Coordinator) newPlanner(records []RobotRecord) (*live.Planner, error) {
	robots, shelves := make([]live.Robot, len(records)), make([]live.Shelf, len(c.shelves))
	for i, record := range records {
		steps, err := c.stepsOf(record)
		if err != nil {
			return nil, err
		}
		robots[i] = live.Robot{Home: record.Home, Clearance: steps}
	}
	for i, s := range c.shelves {
		shelves[i].At = s.at
	}
	fresh, err := live.New(c.floor, robots, shelves, live.Config{Strategies: c.config.Strategies, Seed: c.config.Seed, Timing: c.motion.timing})
	if err != nil {
		return nil, err
	}
	return fresh, fresh.Retime(make([]live.Progress, len(robots)))
}

func (c *Coordinator) stepsOf(record RobotRecord) ([]live.Step, error) {
	load, loaded := c.shelfByName[record.Load]
	if !loaded {
		load = live.None
	}
	steps := make([]live.Step, len(record.Clearance))
	for i, grant := range record.Clearance {
		if steps[i] = (live.Step{Cell: grant.Cell, Shelf: load}); i == 0 || grant.Action == drive.Move {
			continue
		}
		index, known := c.shelfByName[grant.Shelf]
		if !known || i != len(steps)-1 {
			return nil, fmt.Errorf("the clearance of robot %q names an unknown shelf, or goes on after an action", record.Name)
		}
		if steps[i].Action, steps[i].Shelf = live.Place, index; grant.Action == drive.Lift {
			steps[i].Action = live.Lift
		}
	}
	return steps, nil
}

func (c *Coordinator) usePlanner(fresh *live.Planner) {
	c.tally.Strategies = c.strategyTotals()
	c.planner, c.reviewDue = fresh, true
	c.survey()
}

// rebuild drops every uncleared step, and starts planning again from records that the coordinator has
// checked itself. Should they be unsound after all, the fleet stops, as nothing else is known to be safe.
func (c *Coordinator) rebuild(records []RobotRecord) {
	fresh, err := c.newPlanner(records)
	if err == nil {
		c.usePlanner(fresh)
		return
	}
	c.defect = errors.Join(c.defect, err)
	c.notices = append(c.notices, Notice{Severity: Error, Kind: "planner_defect", Message: "the fleet is paused: " + err.Error()})
	c.Pause()
}
