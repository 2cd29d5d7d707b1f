// Package warehouse holds what the planner reads and writes: floors, scenarios, plans and errors.
package warehouse

import (
	"encoding/json"
	"fmt"
)

// Cell is a column and a row, counted from the top left. In JSON it is [x, y].
type Cell struct{ X, Y int }

func (c Cell) String() string { return fmt.Sprintf("[%d, %d]", c.X, c.Y) }

// MarshalJSON writes the cell as [x, y].
func (c Cell) MarshalJSON() ([]byte, error) { return fmt.Appendf(nil, "[%d,%d]", c.X, c.Y), nil }

// UnmarshalJSON reads [x, y].
func (c *Cell) UnmarshalJSON(data []byte) error {
	var pair []*int
	if err := json.Unmarshal(data, &pair); err != nil || len(pair) != 2 || pair[0] == nil || pair[1] == nil {
		return fmt.Errorf("a cell is two whole numbers [x, y], not %.40s", data)
	}
	*c = Cell{*pair[0], *pair[1]}
	return nil
}

// Floor is a rectangle of square cells, each open or a wall. Robots move between cells that share a side.
type Floor struct {
	// Frame places the floor in the map frame.
	Frame Frame

	width, height int
	walls         []bool
	marks         marks
}

// NewFloor returns a floor with no walls and cells of 1 m, whose bottom-left corner is the map's origin.
func NewFloor(width, height int) *Floor {
	width, height = max(width, 0), max(height, 0)
	return &Floor{Frame: Frame{Pitch: 1}, width: width, height: height, walls: make([]bool, width*height)}
}

// ParseFloor reads rows of equal length in which '.' is open and '@' is a wall.
func ParseFloor(rows ...string) (*Floor, error) {
	if len(rows) == 0 || rows[0] == "" {
		return nil, &InputError{Reason: "the grid is empty"}
	}
	for y, row := range rows {
		for x, symbol := range row {
			if symbol != '.' && symbol != '@' {
				return nil, &InputError{Reason: fmt.Sprintf("grid cell %v is %q; use . for floor and @ for wall", Cell{x, y}, symbol)}
			}
		}
		if len(row) != len(rows[0]) {
			return nil, &InputError{Reason: fmt.Sprintf("grid row %d has %d cells, but row 0 has %d", y, len(row), len(rows[0]))}
		}
	}
	floor := NewFloor(len(rows[0]), len(rows))
	for y, row := range rows {
		for x, symbol := range row {
			floor.SetWall(Cell{x, y}, symbol == '@')
		}
	}
	return floor, nil
}

// Width is the number of columns.
func (f *Floor) Width() int { return f.width }

// Height is the number of rows.
func (f *Floor) Height() int { return f.height }

// Contains reports whether c lies within the rectangle.
func (f *Floor) Contains(c Cell) bool {
	return c.X >= 0 && c.X < f.width && c.Y >= 0 && c.Y < f.height
}

// IsOpen reports whether c is on the floor and not a wall.
func (f *Floor) IsOpen(c Cell) bool { return f.Contains(c) && !f.walls[f.index(c)] }

// SetWall makes c a wall or open floor. A cell outside the rectangle is ignored.
func (f *Floor) SetWall(c Cell, wall bool) {
	if f.Contains(c) {
		f.walls[f.index(c)] = wall
	}
}

// Rows returns the floor in the form that ParseFloor reads.
func (f *Floor) Rows() []string {
	rows := make([]string, f.height)
	row := make([]byte, f.width)
	for y := range rows {
		for x := range row {
			row[x] = '@'
			if f.IsOpen(Cell{x, y}) {
				row[x] = '.'
			}
		}
		rows[y] = string(row)
	}
	return rows
}
