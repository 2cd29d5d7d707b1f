package floormap

import (
	"cmp"
	"fmt"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// instance is a scenario in the format of the paper's authors. In its map, @ is a shelf. Its .scen file has a count,
// "row column goal_row goal_column" for that many tasks, "version 1", and a line for each robot.
type instance struct {
	warehouse.Scenario
	shelfOn map[warehouse.Cell]*warehouse.Shelf
}

func (m *Map) parseInstance(file string, text []byte) (*warehouse.Scenario, error) {
	whole := document.Place{File: file}
	if len(m.marked) > document.MaxShelves {
		return nil, whole.Errorf("the map has more shelves than the limit of %d", document.MaxShelves)
	}
	in := m.newInstance()
	count, tasks, inRobots := -1, 0, false
	for place, line := range lines(file, text) {
		var err error
		switch {
		case len(line) > document.MaxLineBytes || len(in.Robots) == document.MaxRobots:
			err = place.Errorf("the file is past the limit of %d robots, or of %d KiB a line", document.MaxRobots, document.MaxLineBytes>>10)
		case count < 0:
			count, err = field(place, "the number of tasks", line).Int()
		case inRobots:
			err = in.addRobot(place, strings.Fields(line))
		case isVersion(line) != (tasks == count):
			err = place.Errorf(`the first line gives %s, and "version 1" must follow just that many`, document.Count(count, "task"))
		case tasks == count:
			inRobots = true
		default:
			tasks++
			err = in.addTask(place, strings.Fields(line))
		}
		if err != nil {
			return nil, err
		}
	}
	if len(in.Robots) == 0 {
		return nil, whole.Errorf(`the file ends before its robots, which follow the tasks and "version 1"`)
	}
	return &in.Scenario, nil
}

func (m *Map) newInstance() *instance {
	in := &instance{shelfOn: map[warehouse.Cell]*warehouse.Shelf{}}
	in.Floor, in.Shelves = clone(m.Floor), make([]warehouse.Shelf, len(m.marked))
	for i, cell := range m.marked {
		in.Floor.SetWall(cell, false)
		in.Shelves[i], in.shelfOn[cell] = warehouse.Shelf{Name: fmt.Sprint("s", i), At: cell}, &in.Shelves[i]
	}
	return in
}

func rowAndColumn(place document.Place, what string, fields []string) (warehouse.Cell, error) {
	return document.Coordinates(field(place, what+" column", fields[1]), field(place, what+" row", fields[0]))
}

func (in *instance) addTask(place document.Place, fields []string) error {
	if len(fields) != 4 {
		return place.Errorf("a task has 4 fields (row, column, goal row, goal column), not %d", len(fields))
	}
	at, atErr := rowAndColumn(place, "the shelf's", fields)
	to, toErr := rowAndColumn(place, "the goal's", fields[2:])
	switch shelf := in.shelfOn[at]; {
	case atErr != nil || toErr != nil:
		return cmp.Or(atErr, toErr)
	case shelf == nil:
		return place.Errorf("the map has no shelf (@) in row %d, column %d", at.Y, at.X)
	case shelf.To != nil:
		return place.Errorf("the shelf in row %d, column %d already has a task, at %s", at.Y, at.X, shelf.Source)
	default:
		shelf.To, shelf.Source = &to, place.String()
		return nil
	}
}

func (in *instance) addRobot(place document.Place, fields []string) error {
	if len(fields) < 6 {
		return place.Errorf("a robot has its row and column in fields 5 and 6, but this line has %d fields", len(fields))
	}
	at, err := rowAndColumn(place, "the robot's", fields[4:])
	in.Robots = append(in.Robots, warehouse.Robot{Name: fmt.Sprint("r", len(in.Robots)), At: at, Source: place.String()})
	return err
}
