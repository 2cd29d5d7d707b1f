package files

import (
	"strings"
	"unicode/utf8"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// The bounds of a cell's width, in metres.
const minPitch, maxPitch = 0.01, 100

// Floor reads a MovingAI or League of Robot Runners .map, or the YAML file of a Nav2 map, which it cuts into cells.
// Pitch is the width of a cell in metres. Keepout is empty, or the YAML file of a Nav2 keep-out mask.
func (r Reader) Floor(path string, pitch float64, keepout string) (*warehouse.Floor, error) {
	if !(pitch >= minPitch && pitch <= maxPitch) {
		return nil, document.Place{File: path}.Errorf("the pitch must be from %v to %v m, not %v", minPitch, maxPitch, pitch)
	}
	floor, err := r.mapFloor(path, pitch)
	if err == nil && keepout != "" {
		err = r.keepOut(floor, keepout)
	}
	return floor, err
}

func isNav2(path string) bool { return hasExtension(path, ".yaml", ".yml") }

func (r Reader) mapFloor(path string, pitch float64) (*warehouse.Floor, error) {
	if hasExtension(path, ".pgm", ".png") {
		return nil, document.Place{File: path}.Errorf("an image has no scale; give the map's YAML file")
	}
	if isNav2(path) {
		pixels, err := r.occupancy(path)
		if err != nil {
			return nil, err
		}
		return pixels.cut(pitch)
	}
	text, err := r.decoder().ReadText(path, document.MaxBytes)
	if err != nil {
		return nil, err
	}
	floor, err := parseMovingAI(path, text)
	if err == nil {
		floor.Frame.Pitch = pitch
	}
	return floor, err
}

func (r Reader) keepOut(floor *warehouse.Floor, path string) error {
	if !isNav2(path) {
		return document.Place{File: path}.Errorf("a keep-out mask is given by its YAML file")
	}
	mask, err := r.occupancy(path)
	if err == nil {
		mask.block(floor)
	}
	return err
}

func (r Reader) scenarioFloor(fields document.Fields) (*warehouse.Floor, error) {
	floor, err := r.bareFloor(fields)
	if err != nil {
		return nil, err
	}
	if origin := fields["origin"]; origin.Kind != document.Null {
		if isNav2(strings.TrimSpace(fields["map"].Text)) {
			return nil, origin.Errorf("a Nav2 map has its own origin; leave this one out")
		}
		if err := readOrigin(origin, &floor.Frame); err != nil {
			return nil, err
		}
	}
	if fields["keepout"].Kind == document.Null {
		return floor, nil
	}
	mask, err := referencedPath(fields["keepout"])
	if err != nil {
		return nil, err
	}
	return floor, r.keepOut(floor, mask)
}

// bareFloor reads the grid or the map, with its pitch.
func (r Reader) bareFloor(fields document.Fields) (*warehouse.Floor, error) {
	source, err := either(fields["grid"], fields["map"])
	if err != nil {
		return nil, err
	}
	if source.Kind == document.Null {
		return nil, source.Errorf("the scenario has no floor; give grid or map")
	}
	pitch := 1.0
	if fields["pitch"].Kind != document.Null {
		if pitch, err = readNumber(fields["pitch"], minPitch, maxPitch); err != nil {
			return nil, err
		}
	}
	if fields["map"].Kind != document.Null {
		path, err := referencedPath(source)
		if err != nil {
			return nil, err
		}
		return r.mapFloor(path, pitch)
	}
	floor, err := readGrid(source)
	if err == nil {
		floor.Frame.Pitch = pitch
	}
	return floor, err
}

// readGrid reads a list of rows, or one block of text with a row on each line.
func readGrid(node document.Node) (*warehouse.Floor, error) {
	rows := node.Items
	if node.Kind == document.Scalar {
		for row := range strings.FieldsSeq(node.Text) {
			if rows = append(rows, document.Node{Place: node.Place, Kind: document.Scalar, Text: row}); len(rows) > maxFloorSide {
				break
			}
		}
	}
	if node.Kind == document.Map || len(rows) == 0 {
		return nil, node.Mismatch(`a list of rows such as "..@."`)
	}
	width := utf8.RuneCountInString(strings.TrimSpace(rows[0].Text))
	floor, err := newFloor(node.Place, width, len(rows))
	if err != nil {
		return nil, err
	}
	for y, row := range rows {
		if err := drawRow(floor, y, row.Place, row.Text, ".", "@"); err != nil {
			return nil, err
		}
	}
	return floor, nil
}

func newFloor(place document.Place, width, height int) (*warehouse.Floor, error) {
	if width <= 0 || height <= 0 {
		return nil, place.Errorf("the floor is empty: it has %d x %d cells", width, height)
	}
	if max(width, height) > maxFloorSide || width*height > maxFloorCells {
		return nil, place.Errorf("a floor of %d x %d cells is larger than the limit of %d cells, or %d on a side", width, height, maxFloorCells, maxFloorSide)
	}
	return warehouse.NewFloor(width, height), nil
}

// drawRow sets the walls of row y from its symbols.
func drawRow(floor *warehouse.Floor, y int, place document.Place, row, open, walls string) error {
	x := 0
	for _, symbol := range strings.TrimSpace(row) {
		cell := warehouse.Cell{X: x, Y: y}
		wall := strings.ContainsRune(walls, symbol)
		if !wall && !strings.ContainsRune(open, symbol) {
			return place.Errorf("cell %v is %q; floor is %q and wall is %q", cell, symbol, open, walls)
		}
		floor.SetWall(cell, wall)
		x++
	}
	if x != floor.Width() {
		return place.Errorf("row %d has %d cells, but the floor is %d wide", y, x, floor.Width())
	}
	return nil
}

func readNumber(node document.Node, least, most float64) (float64, error) {
	value, err := node.Float()
	if err == nil && (value < least || value > most) {
		return 0, node.Errorf("%s must be from %g to %g, not %g", node.Key, least, most, value)
	}
	return value, err
}

// readOrigin reads Nav2's [x, y, yaw].
func readOrigin(node document.Node, frame *warehouse.Frame) (err error) {
	const farthest = 1e8 // Room for UTM coordinates.
	if node.Kind != document.List || len(node.Items) != 3 {
		return node.Mismatch("[x, y, yaw]")
	}
	for i, part := range []*float64{&frame.X, &frame.Y, &frame.Yaw} {
		if *part, err = readNumber(node.Items[i], -farthest, farthest); err != nil {
			return err
		}
	}
	return nil
}
