// Package wellformed finds the faults that put a scenario outside the paper's guarantee (section III-C).
package wellformed

import (
	"errors"
	"fmt"
	"strings"

	"crest/planner/warehouse"
)

// listedFaults keeps one mistake in a large file from burying the first lines of the report.
const listedFaults = 20

type checker struct {
	*warehouse.Scenario
	homes  map[warehouse.Cell]warehouse.Robot
	faults []error
	count  int
}

// Check returns the scenario's faults, joined, or nil.
func Check(scenario *warehouse.Scenario) error {
	if scenario == nil || scenario.Floor == nil || scenario.Floor.Width()*scenario.Floor.Height() == 0 {
		return &warehouse.InputError{Reason: "the scenario has no floor"}
	}
	c := &checker{Scenario: scenario, homes: map[warehouse.Cell]warehouse.Robot{}}
	c.checkRobots()
	c.checkShelves()
	// Connections mean little while something stands where it cannot.
	if c.count == 0 {
		c.checkConnections()
	}
	if c.count > listedFaults {
		c.faults = append(c.faults, &warehouse.InputError{Reason: fmt.Sprintf("and %d more faults", c.count-listedFaults)})
	}
	return errors.Join(c.faults...)
}

func (c *checker) fault(source, format string, args ...any) {
	if c.count++; c.count <= listedFaults {
		c.faults = append(c.faults, &warehouse.InputError{Source: source, Reason: fmt.Sprintf(format, args...)})
	}
}

func (c *checker) checkRobots() {
	names := map[string]string{}
	for _, robot := range c.Robots {
		c.checkName(names, "robot", robot.Name, robot.Source, robot.At)
		if obstacle := c.obstacle(robot.At); obstacle != "" {
			c.fault(robot.Source, "robot %q starts on %v, %s", robot.Name, robot.At, obstacle)
		} else {
			c.homes[robot.At] = robot
		}
	}
}

func (c *checker) checkShelves() {
	names := make(map[string]string, len(c.Shelves))
	starts := make(map[warehouse.Cell]*warehouse.Shelf, len(c.Shelves))
	goals := make(map[warehouse.Cell]*warehouse.Shelf, len(c.Shelves))
	for i := range c.Shelves {
		shelf := &c.Shelves[i]
		c.checkName(names, "shelf", shelf.Name, shelf.Source, shelf.At)
		if obstacle := c.obstacle(shelf.At); obstacle != "" {
			c.fault(shelf.Source, "shelf %q starts on %v, %s", shelf.Name, shelf.At, obstacle)
		} else if other := starts[shelf.At]; other != nil {
			c.fault(shelf.Source, "shelf %q starts on %v, the same cell as shelf %q%s", shelf.Name, shelf.At, other.Name, cite(other.Source))
		} else {
			starts[shelf.At] = shelf
		}
		if moves(*shelf) || starts[shelf.At] == shelf {
			c.checkGoal(shelf, goals)
		}
	}
}

func (c *checker) checkGoal(shelf *warehouse.Shelf, goals map[warehouse.Cell]*warehouse.Shelf) {
	goal := shelf.Goal()
	other := goals[goal]
	switch obstacle := c.obstacle(goal); {
	case obstacle != "":
		c.fault(shelf.Source, "the goal of shelf %q is %v, %s", shelf.Name, goal, obstacle)
	case other == nil:
		goals[goal] = shelf
	default:
		hint := ""
		if shelf.To == nil || other.To == nil {
			hint = "; a shelf with no goal must end where it starts"
		}
		c.fault(shelf.Source, "shelf %q has the same goal, %v, as shelf %q%s%s", shelf.Name, goal, other.Name, cite(other.Source), hint)
	}
}

func (c *checker) checkName(sources map[string]string, kind, name, source string, at warehouse.Cell) {
	if strings.TrimSpace(name) == "" {
		c.fault(source, "the %s on %v has no name", kind, at)
	} else if first, taken := sources[name]; taken {
		c.fault(source, "duplicate name: there is already a %s %q%s", kind, name, cite(first))
	} else {
		sources[name] = source
	}
}

// obstacle says why nothing may be put on a cell, or returns "".
func (c *checker) obstacle(cell warehouse.Cell) string {
	if !c.Floor.Contains(cell) {
		last := warehouse.Cell{X: c.Floor.Width() - 1, Y: c.Floor.Height() - 1}
		return fmt.Sprintf("which is outside the floor: cells run from [0, 0] to %v", last)
	}
	if !c.Floor.IsOpen(cell) {
		return "which is a wall"
	}
	if robot, taken := c.homes[cell]; taken {
		return fmt.Sprintf("the same cell as the home of robot %q%s", robot.Name, cite(robot.Source))
	}
	return ""
}

func moves(shelf warehouse.Shelf) bool { return shelf.Goal() != shelf.At }

func cite(source string) string {
	if source == "" {
		return ""
	}
	return " (" + source + ")"
}
