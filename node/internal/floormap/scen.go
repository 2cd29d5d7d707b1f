package floormap

import (
	"errors"
	"fmt"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Scen reads a .scen file for the map. The tasks of a MovingAI file become shelves named s0, s1 and so on.
// An instance of the paper has robots too, and a floor of its own.
func (m *Map) Scen(d document.Decoder, path string) (*warehouse.Scenario, error) {
	text, err := d.ReadText(path, document.MaxBytes)
	if err != nil {
		return nil, err
	}
	return m.parseScen(path, text)
}

func (m *Map) parseScen(file string, text []byte) (*warehouse.Scenario, error) {
	if first := firstLine(text); first != "" && strings.Trim(first, "0123456789") == "" {
		return m.parseInstance(file, text)
	}
	var shelves []warehouse.Shelf
	for place, line := range lines(file, text) {
		if len(shelves) == 0 && isVersion(line) {
			continue
		}
		if len(shelves) == document.MaxShelves || len(line) > document.MaxLineBytes {
			return nil, place.Errorf("the file is past the limit of %d tasks, or of %d KiB a line", document.MaxShelves, document.MaxLineBytes>>10)
		}
		shelf, err := readTask(place, strings.Fields(line), m.Floor)
		if err != nil {
			return nil, err
		}
		shelf.Name = fmt.Sprint("s", len(shelves))
		shelves = append(shelves, shelf)
	}
	if len(shelves) == 0 {
		return nil, document.Place{File: file}.Errorf("the file has no tasks")
	}
	return &warehouse.Scenario{Floor: m.Floor, Shelves: shelves}, nil
}

func isVersion(line string) bool { return strings.HasPrefix(strings.ToLower(line), "version") }

// readTask counts the fields from the end, since the map's name may have spaces.
// The last one, the length, allows diagonal moves and is of no use here.
func readTask(place document.Place, fields []string, floor *warehouse.Floor) (warehouse.Shelf, error) {
	if len(fields) < 9 {
		return warehouse.Shelf{}, place.Errorf("a task has 9 fields (bucket, map, width, height, start x and y, goal x and y, length), not %d", len(fields))
	}
	cell := func(fromEnd int, x, y string) (warehouse.Cell, error) {
		pair := fields[len(fields)-fromEnd:]
		return document.Coordinates(field(place, x, pair[0]), field(place, y, pair[1]))
	}
	size, err := cell(7, "width", "height")
	if err == nil && (size.X != floor.Width() || size.Y != floor.Height()) {
		err = place.Errorf("the task is for a map of %d x %d cells, but the floor has %d x %d", size.X, size.Y, floor.Width(), floor.Height())
	}
	at, atErr := cell(5, "start x", "start y")
	to, toErr := cell(3, "goal x", "goal y")
	return warehouse.Shelf{At: at, To: &to, Source: place.String()}, errors.Join(err, atErr, toErr)
}
