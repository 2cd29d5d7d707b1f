package document

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"crest/planner/warehouse"
)

const (
	// MaxShelves bounds the shelves of a scenario, the moves of a job and the rows of a table.
	MaxShelves = 100_000
	// MaxRobots bounds the robots of a scenario.
	MaxRobots = 20_000
	// MaxLocations bounds the locations of a scenario. As a table has no more rows, it equals MaxShelves.
	MaxLocations = MaxShelves
	// MaxLanes bounds the lanes of a scenario.
	MaxLanes = 100_000
	// MaxAreas bounds the areas of a scenario.
	MaxAreas = 10_000
	// MaxRectangles bounds the rectangles of one area.
	MaxRectangles = 100_000
	// MaxBays bounds the stations of a scenario, and its chargers.
	MaxBays = 10_000
	// MaxQueue bounds the cells of one station's queue.
	MaxQueue = 1_000
	// MaxLineBytes bounds a line of a table or of a list of tasks.
	MaxLineBytes = 64 << 10
	maxNameBytes = 256
)

// ScenarioFields reads the top level of a scenario. Only the site editor uses picture.
func (n Node) ScenarioFields() (Fields, error) {
	return n.Fields("a scenario", "version", "grid", "map", "pitch", "origin", "keepout", "robots", "shelves", "encoding",
		"locations", "areas", "parking", "no_stop", "no_place", "speed_limits", "lanes", "stations", "chargers", "picture")
}

// Name reads the name of a robot, a shelf or a place, or a job's key.
func (n Node) Name() (string, error) {
	name, err := n.Word()
	switch {
	case err != nil:
		return "", err
	case len(name) > maxNameBytes:
		return "", n.Errorf("%s is longer than the limit of %d bytes", n.Key, maxNameBytes)
	case strings.ContainsFunc(name, unicode.IsControl):
		return "", n.Errorf("%s %q has a line break or another control character", n.Key, name)
	}
	return Name(name), nil
}

// Cell reads [x, y].
func (n Node) Cell() (warehouse.Cell, error) {
	if n.Kind != List || len(n.Items) != 2 {
		return warehouse.Cell{}, n.Mismatch("a cell [x, y]")
	}
	return Coordinates(n.Items[0], n.Items[1])
}

// Rectangle reads [x0, y0, x1, y1].
func (n Node) Rectangle() (warehouse.Rectangle, error) {
	if n.Kind != List || len(n.Items) != 4 {
		return warehouse.Rectangle{}, n.Mismatch("rectangles [x0, y0, x1, y1]")
	}
	first, firstErr := Coordinates(n.Items[0], n.Items[1])
	last, lastErr := Coordinates(n.Items[2], n.Items[3])
	return warehouse.Rectangle{Min: first, Max: last}, cmp.Or(firstErr, lastErr)
}

// AsList is for the one item that a person wrote without the brackets of its list.
func (n Node) AsList() Node { return Node{Place: n.Place, Kind: List, Key: n.Key, Items: []Node{n}} }

// Coordinates reads a cell from its column and its row.
func Coordinates(x, y Node) (cell warehouse.Cell, err error) {
	if cell.X, err = x.Int(); err == nil {
		cell.Y, err = y.Int()
	}
	return cell, err
}

// Between reads a number from least to most.
func (n Node) Between(least, most float64) (float64, error) {
	value, err := n.Float()
	if err == nil && (value < least || value > most) {
		return 0, n.Errorf("%s must be from %g to %g, not %g", n.Key, least, most, value)
	}
	return value, err
}

// Path resolves a file name that stands in another file, which may have been written on Windows.
func (n Node) Path() (string, error) {
	name, err := n.Word()
	if err != nil {
		return "", n.Mismatch("the name of a file")
	}
	var path string
	for _, spelling := range []string{strings.ReplaceAll(name, `\`, "/"), name} {
		if path = spelling; !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(n.File), path)
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, nil
		}
	}
	return "", n.Errorf("%s names %q, and there is no such file", n.Key, path)
}

// HasExtension compares with extensions in lower case, such as ".csv".
func HasExtension(path string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// Either returns whichever of two keys for one thing is present, or else the first.
func Either(first, second Node) (Node, error) {
	switch {
	case second.Kind == Null:
		return first, nil
	case first.Kind == Null:
		return second, nil
	}
	return first, second.Errorf("give %s or %s, not both", first.Key, second.Key)
}

// ListUpTo reads a list of at most limit items.
func (n Node) ListUpTo(limit int) ([]Node, error) {
	items, err := n.List()
	if len(items) > limit {
		return nil, n.Errorf("%s has %d entries, more than the limit of %d", n.Key, len(items), limit)
	}
	return items, err
}
