package warehouse

import "slices"

// Side is a direction as the floor is drawn, with north at the top.
type Side string

// The sides, anticlockwise.
const (
	East  Side = "east"
	North Side = "north"
	West  Side = "west"
	South Side = "south"
)

// Face is one side of a shelf.
type Face string

// The faces, anticlockwise from the one that a shelf's Facing tells of.
const (
	Front Face = "front"
	Left  Face = "left"
	Back  Face = "back"
	Right Face = "right"
)

var (
	sides = []Side{East, North, West, South}
	faces = []Face{Front, Left, Back, Right}
)

// Quarters counts the quarter turns anticlockwise from east, for which "" also stands. It is -1 for no side.
func (s Side) Quarters() int {
	if s == "" {
		return 0
	}
	return slices.Index(sides, s)
}

// Turned returns the side after so many quarter turns anticlockwise.
func (s Side) Turned(quarters int) Side { return sides[(s.Quarters()+quarters)&3] }

// Quarters counts the quarter turns anticlockwise from the front. It is -1 for no face.
func (f Face) Quarters() int { return slices.Index(faces, f) }

// Beside returns the cell on a side of another.
func (c Cell) Beside(side Side) Cell {
	step := [4]Cell{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}[side.Quarters()&3]
	return Cell{c.X + step.X, c.Y + step.Y}
}

// Cells lists the station's own cell, and then those of its queue.
func (s *Station) Cells() []Cell { return append([]Cell{s.At}, s.Queue...) }

// Swept lists the cells beside Turn that are not in the queue. The corners of a turning shelf reach into them,
// so no shelf ever enters them.
func (s *Station) Swept() (cells []Cell) {
	for _, side := range sides {
		if s.Turn != nil && !slices.Contains(s.Cells(), s.Turn.Beside(side)) {
			cells = append(cells, s.Turn.Beside(side))
		}
	}
	return cells
}

// StationNamed returns a station, which the caller must not change, or nil.
func (f *Floor) StationNamed(name string) *Station { return f.marks.stations[name] }

// StationOn returns the station that has a cell as its own or in its queue, or nil.
func (f *Floor) StationOn(c Cell) *Station { return f.marks.bays[c] }

// PickerAt returns the side of a station on which its picker stands. Unless that was given, it is the first side,
// anticlockwise from east, with a wall or the floor's edge, or else the side opposite the queue.
func (f *Floor) PickerAt(s *Station) Side {
	if s.Picker != "" {
		return s.Picker
	}
	if i := slices.IndexFunc(sides, func(side Side) bool { return !f.IsOpen(s.At.Beside(side)) }); i >= 0 {
		return sides[i]
	}
	if i := slices.IndexFunc(sides, func(side Side) bool { return slices.Index(s.Queue, s.At.Beside(side)) == 0 }); i >= 0 {
		return sides[i].Turned(2)
	}
	return East
}

// IsSwept reports whether a cell is one that Station.Swept lists.
func (f *Floor) IsSwept(c Cell) bool { return f.rulesOf(c)&swept != 0 }
