package files

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// The symbols of a MovingAI map. The League of Robot Runners adds E.
const movingAIOpen, movingAIWalls = ".GSE", "@OTW"

// lines yields the lines that are neither blank nor comments, without the spaces around them.
func lines(file string, text []byte) iter.Seq2[document.Place, string] {
	return func(yield func(document.Place, string) bool) {
		place := document.Place{File: file}
		for line := range bytes.Lines(text) {
			place.Line++
			line = bytes.TrimSpace(line)
			if len(line) > 0 && !bytes.HasPrefix(line, []byte("# ")) && !yield(place, string(line)) {
				return
			}
		}
	}
}

func parseMovingAI(file string, text []byte) (floor *warehouse.Floor, err error) {
	size := map[string]int{}
	y := 0
	for place, line := range lines(file, text) {
		switch {
		case floor == nil:
			floor, err = readMapHeader(place, line, size)
		case y == floor.Height():
			err = place.Errorf("the map has more rows than its height of %d", floor.Height())
		default:
			err = drawRow(floor, y, place, line, movingAIOpen, movingAIWalls)
			y++
		}
		if err != nil {
			return nil, err
		}
	}
	if floor == nil {
		return nil, document.Place{File: file}.Errorf(`this is not a MovingAI map: it has no line "map"`)
	}
	if y < floor.Height() {
		return nil, document.PlaceAt(file, text, len(text)-1).Errorf("the map ends after %d of its %d rows", y, floor.Height())
	}
	return floor, nil
}

// readMapHeader notes one line of the header, and returns the floor at the last.
func readMapHeader(place document.Place, line string, size map[string]int) (floor *warehouse.Floor, err error) {
	key, value, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(line), "\t", " "), " ")
	switch key {
	case "type":
	case "height", "width":
		size[key], err = document.Node{Place: place, Kind: document.Scalar, Key: key, Text: value}.Int()
	case "map":
		if len(size) < 2 {
			return nil, place.Errorf("the header must give height and width before this line")
		}
		return newFloor(place, size["width"], size["height"])
	default:
		err = place.Errorf("a MovingAI map starts with the lines type, height, width and map, not %.40q", line)
	}
	return nil, err
}

// Scen reads the tasks of a MovingAI .scen file for a floor, as shelves named s0, s1 and so on.
func (r Reader) Scen(path string, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	text, err := r.decoder().ReadText(path, document.MaxBytes)
	if err != nil {
		return nil, err
	}
	return parseScen(path, text, floor)
}

func parseScen(file string, text []byte, floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	var shelves []warehouse.Shelf
	for place, line := range lines(file, text) {
		if len(shelves) == 0 && strings.HasPrefix(strings.ToLower(line), "version") {
			continue
		}
		if len(shelves) == maxShelves || len(line) > maxLineBytes {
			return nil, place.Errorf("the file is past the limit of %d tasks, or of %d KiB a line", maxShelves, maxLineBytes>>10)
		}
		shelf, err := readTask(place, strings.Fields(line), floor)
		if err != nil {
			return nil, err
		}
		shelf.Name = fmt.Sprint("s", len(shelves))
		shelves = append(shelves, shelf)
	}
	if len(shelves) == 0 {
		return nil, document.Place{File: file}.Errorf("the file has no tasks")
	}
	return shelves, nil
}

// readTask counts the fields from the end, since the map's name may have spaces.
// The last one, the length, allows diagonal moves and is of no use here.
func readTask(place document.Place, fields []string, floor *warehouse.Floor) (warehouse.Shelf, error) {
	if len(fields) < 9 {
		return warehouse.Shelf{}, place.Errorf("a task has 9 fields (bucket, map, width, height, start x and y, goal x and y, length), not %d", len(fields))
	}
	cell := func(fromEnd int, x, y string) (warehouse.Cell, error) {
		pair := fields[len(fields)-fromEnd:]
		return readCoordinates(
			document.Node{Place: place, Kind: document.Scalar, Key: x, Text: pair[0]},
			document.Node{Place: place, Kind: document.Scalar, Key: y, Text: pair[1]})
	}
	size, err := cell(7, "width", "height")
	if err == nil && (size.X != floor.Width() || size.Y != floor.Height()) {
		err = place.Errorf("the task is for a map of %d x %d cells, but the floor has %d x %d", size.X, size.Y, floor.Width(), floor.Height())
	}
	at, atErr := cell(5, "start x", "start y")
	to, toErr := cell(3, "goal x", "goal y")
	return warehouse.Shelf{At: at, To: &to, Source: place.String()}, errors.Join(err, atErr, toErr)
}
