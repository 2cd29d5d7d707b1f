package floormap

import (
	"strings"
	"unicode/utf8"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Grid reads a scenario's list of rows, or one block of text with a row on each line.
func Grid(d document.Decoder, node document.Node, options Options) (*warehouse.Floor, error) {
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
	floor, err := NewFloor(node.Place, width, len(rows))
	if err != nil {
		return nil, err
	}
	for y, row := range rows {
		if err := drawRow(floor, y, row.Place, row.Text, ".", "@"); err != nil {
			return nil, err
		}
	}
	return floor, options.place(d, floor)
}

// NewFloor returns a floor with no walls, unless it would be empty or over the limit.
func NewFloor(place document.Place, width, height int) (*warehouse.Floor, error) {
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

func countOpen(floor *warehouse.Floor) (count int) {
	for _, row := range floor.Rows() {
		count += strings.Count(row, ".")
	}
	return count
}

func clone(floor *warehouse.Floor) *warehouse.Floor {
	twin, _ := warehouse.ParseFloor(floor.Rows()...) // A floor's own rows always parse.
	twin.Frame = floor.Frame
	return twin
}
