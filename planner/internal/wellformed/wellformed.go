// Package wellformed finds the faults that put a scenario outside the paper's guarantee (section III-C).
package wellformed

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"crest/planner/warehouse"
)

// listedFaults keeps one mistake in a large file from burying the first lines of the report.
const listedFaults = 20

type checker struct {
	// Scenario is a copy, whose robots get their homes.
	*warehouse.Scenario
	// homes are those that the robots were given.
	homes  map[warehouse.Cell]warehouse.Robot
	areas  []*warehouse.Area
	faults []error
	count  int
}

// Check returns the scenario's faults, joined, or nil.
func Check(scenario *warehouse.Scenario) error {
	if scenario == nil || scenario.Floor == nil || scenario.Floor.Width()*scenario.Floor.Height() == 0 {
		return &warehouse.InputError{Reason: "the scenario has no floor"}
	}
	c := newChecker(scenario)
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

func newChecker(scenario *warehouse.Scenario) *checker {
	own := *scenario
	own.Robots = slices.Clone(own.Robots)
	return &checker{Scenario: &own, homes: map[warehouse.Cell]warehouse.Robot{}}
}

func (c *checker) fault(source, format string, args ...any) {
	if c.count++; c.count <= listedFaults {
		c.faults = append(c.faults, &warehouse.InputError{Source: source, Reason: fmt.Sprintf(format, args...)})
	}
}

func (c *checker) checkRobots() {
	names, starts := map[string]string{}, map[warehouse.Cell]warehouse.Robot{}
	for _, robot := range c.Robots {
		c.checkName(names, "robot", robot.Name, robot.Source, robot.At)
		if other, taken := starts[robot.At]; taken {
			c.fault(robot.Source, "robot %q starts on %s, the same cell as robot %q%s", robot.Name, c.Floor.Describe(robot.At), other.Name, cite(other.Source))
		} else if !c.Floor.IsOpen(robot.At) {
			c.fault(robot.Source, "robot %q starts on %v, %s", robot.Name, robot.At, c.obstacle(robot.At))
		} else {
			starts[robot.At] = robot
		}
		if robot.Home != nil {
			c.checkHome(robot, *robot.Home)
		}
	}
}

func (c *checker) checkHome(robot warehouse.Robot, home warehouse.Cell) {
	obstacle := c.obstacle(home)
	if obstacle == "" && !c.Floor.MayStop(home) {
		obstacle = "where no robot may stop"
	}
	if obstacle == "" {
		c.homes[home] = robot
	} else {
		c.fault(robot.Source, "the home of robot %q is %s, %s", robot.Name, c.Floor.Describe(home), obstacle)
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
			c.fault(shelf.Source, "shelf %q starts on %s, %s", shelf.Name, c.Floor.Describe(shelf.At), obstacle)
		} else if other := starts[shelf.At]; other != nil {
			c.fault(shelf.Source, "shelf %q starts on %s, the same cell as shelf %q%s", shelf.Name, c.Floor.Describe(shelf.At), other.Name, cite(other.Source))
		} else {
			starts[shelf.At] = shelf
		}
		if shelf.Area == "" && (moves(*shelf) || starts[shelf.At] == shelf) {
			c.checkGoal(shelf, goals)
		}
	}
	c.checkAreas(goals)
}

func (c *checker) checkGoal(shelf *warehouse.Shelf, goals map[warehouse.Cell]*warehouse.Shelf) {
	goal := shelf.Goal()
	other := goals[goal]
	switch obstacle := c.obstacle(goal); {
	case obstacle != "":
		c.fault(shelf.Source, "the goal of shelf %q is %s, %s", shelf.Name, c.Floor.Describe(goal), obstacle)
	case !c.Floor.MayPlace(goal):
		c.fault(shelf.Source, "shelf %q must end on %s, where no shelf may be put down", shelf.Name, c.Floor.Describe(goal))
	case other == nil:
		goals[goal] = shelf
	default:
		hint := ""
		if shelf.To == nil || other.To == nil {
			hint = "; a shelf with no goal must end where it starts"
		}
		c.fault(shelf.Source, "shelf %q has the same goal, %s, as shelf %q%s%s", shelf.Name, c.Floor.Describe(goal), other.Name, cite(other.Source), hint)
	}
}

// checkAreas counts each area's room by itself, so areas that overlap may still be too small together.
func (c *checker) checkAreas(goals map[warehouse.Cell]*warehouse.Shelf) {
	room, sent := map[*warehouse.Area]int{}, map[*warehouse.Area]int{}
	for _, area := range c.goalAreas() {
		room[area] = c.roomIn(area, func(cell warehouse.Cell) bool { return goals[cell] != nil || c.obstacle(cell) != "" })
	}
	for _, shelf := range c.Shelves {
		area := c.Floor.AreaNamed(shelf.Area)
		switch sent[area]++; {
		case shelf.Area == "":
		case area == nil || shelf.To != nil:
			c.fault(shelf.Source, "shelf %q is sent to area %q, which does not exist or is not its only goal", shelf.Name, shelf.Area)
		case sent[area] == room[area]+1:
			c.fault(shelf.Source, "area %q has room for %d more, so there is none for shelf %q", area.Name, room[area], shelf.Name)
		}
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
	if station := c.Floor.StationOn(cell); station != nil {
		return fmt.Sprintf("which belongs to station %q%s", station.Name, cite(station.Source))
	}
	if c.Floor.IsSwept(cell) {
		return "which must stay free for the corners of the shelves that are turned beside it"
	}
	if robot, taken := c.homes[cell]; taken {
		return fmt.Sprintf("the same cell as the home of robot %q%s", robot.Name, cite(robot.Source))
	}
	return ""
}

func moves(shelf warehouse.Shelf) bool { return shelf.Goal() != shelf.At || shelf.Area != "" }

func cite(source string) string {
	if source == "" {
		return ""
	}
	return " (" + source + ")"
}
