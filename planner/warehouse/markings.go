package warehouse

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
)

// Markings are the names and the rules of a floor. Locations, areas, stations and chargers share one set of names.
// Each Source is as for Robot.
type Markings struct {
	Locations []Location
	Areas     []Area
	Lanes     []Lane
	Stations  []Station
	Chargers  []Location
}

// Location is a cell with a name.
type Location struct {
	Name   string
	At     Cell
	Source string
}

// Area is the open cells of some rectangles.
type Area struct {
	Name       string
	Rectangles []Rectangle
	// Parking lets robots that have no home wait here.
	Parking bool
	// NoPlace forbids putting a shelf down. NoStop forbids that, and also waiting.
	NoPlace, NoStop bool
	// SpeedLimit is in m/s, or 0 for none.
	SpeedLimit float64
	Source     string
}

// Rectangle has its top left and its bottom right cell. In JSON it is [x0, y0, x1, y1].
type Rectangle struct{ Min, Max Cell }

// Lane is a straight run of cells along which nothing moves from To towards From. Anything may cross it.
type Lane struct {
	From, To Cell
	Source   string
}

// Station is a cell on which a shelf is presented. Its queue lists the nearest cell first.
type Station struct {
	Name  string
	At    Cell
	Queue []Cell
	// Picker is the side on which the picker stands, or "" for that of Floor.PickerAt.
	Picker Side
	// Turn, if set, is the cell of the queue on which shelves are turned. It is not the last, and has floor on all sides.
	Turn   *Cell
	Source string
}

// Contains reports whether one of the area's rectangles has a cell.
func (a *Area) Contains(c Cell) bool {
	return slices.ContainsFunc(a.Rectangles, func(r Rectangle) bool {
		return c.X >= r.Min.X && c.X <= r.Max.X && c.Y >= r.Min.Y && c.Y <= r.Max.Y
	})
}

// Cells yields the cells of each rectangle in turn, walls included. A cell in two rectangles comes twice.
func (a *Area) Cells() iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for _, r := range a.Rectangles {
			for y := r.Min.Y; y <= r.Max.Y; y++ {
				for x := r.Min.X; x <= r.Max.X; x++ {
					if !yield(Cell{x, y}) {
						return
					}
				}
			}
		}
	}
}

func (r Rectangle) String() string {
	return fmt.Sprintf("[%d, %d, %d, %d]", r.Min.X, r.Min.Y, r.Max.X, r.Max.Y)
}

// MarshalJSON writes the rectangle as [x0, y0, x1, y1].
func (r Rectangle) MarshalJSON() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalJSON reads [x0, y0, x1, y1].
func (r *Rectangle) UnmarshalJSON(data []byte) error {
	var ends []int
	if err := json.Unmarshal(data, &ends); err != nil || len(ends) != 4 {
		return fmt.Errorf("a rectangle is four whole numbers [x0, y0, x1, y1], not %.40s", data)
	}
	*r = Rectangle{Cell{ends[0], ends[1]}, Cell{ends[2], ends[3]}}
	return nil
}

// rules are what the markings say of one cell.
type rules uint8

// The first four forbid leaving the cell in one direction.
const (
	notEast rules = 1 << iota
	notNorth
	notWest
	notSouth
	noStop
	noPlace
	parking
	swept
)

// marks index a floor's markings. They never change, and their zero value is a floor with none.
type marks struct {
	Markings
	rules []rules
	// speeds has the lowest limit of each cell, or is nil.
	speeds   []float64
	cells    map[string]Cell
	areas    map[string]*Area
	names    map[Cell]string
	stations map[string]*Station
	bays     map[Cell]*Station
}

// Markings returns what Mark was given. The caller must not change its lists.
func (f *Floor) Markings() Markings { return f.marks.Markings }

// CellNamed returns the cell of a location, a station or a charger.
func (f *Floor) CellNamed(name string) (cell Cell, found bool) {
	cell, found = f.marks.cells[name]
	return cell, found
}

// AreaNamed returns an area, which the caller must not change, or nil.
func (f *Floor) AreaNamed(name string) *Area { return f.marks.areas[name] }

// NameOf returns the first name that a cell was given, or "".
func (f *Floor) NameOf(c Cell) string { return f.marks.names[c] }

// Describe words a cell for a person: "A-03-12 [4, 7]" if it has a name, and otherwise "[4, 7]".
func (f *Floor) Describe(c Cell) string {
	if name := f.NameOf(c); name != "" {
		return name + " " + c.String()
	}
	return c.String()
}

// Allows reports whether the lanes let a robot move from a cell to one beside it.
func (f *Floor) Allows(from, to Cell) bool { return f.rulesOf(from)&ban(from, to) == 0 }

// MayStop reports whether a robot may wait on a cell.
func (f *Floor) MayStop(c Cell) bool { return f.rulesOf(c)&noStop == 0 }

// MayPlace reports whether a shelf may be put down on a cell. It may not on a station, a queue or a charger.
func (f *Floor) MayPlace(c Cell) bool { return f.rulesOf(c)&noPlace == 0 }

// IsParking reports whether a robot that has no home may wait on a cell.
func (f *Floor) IsParking(c Cell) bool {
	return f.IsOpen(c) && f.rulesOf(c)&(parking|noStop) == parking
}

// HasParking reports whether any area is for parking. Only then may a robot be without a home.
func (f *Floor) HasParking() bool {
	return slices.ContainsFunc(f.marks.Areas, func(a Area) bool { return a.Parking })
}

// SpeedLimit is the lowest limit on a cell in m/s, or 0 for none.
func (f *Floor) SpeedLimit(c Cell) float64 {
	if f.marks.speeds == nil || !f.Contains(c) {
		return 0
	}
	return f.marks.speeds[f.index(c)]
}

func (f *Floor) rulesOf(c Cell) rules {
	if f.marks.rules == nil || !f.Contains(c) {
		return 0
	}
	return f.marks.rules[f.index(c)]
}

func (f *Floor) index(c Cell) int { return c.Y*f.width + c.X }

// ban returns the rule that forbids the move between two cells that share a side.
func ban(from, to Cell) rules {
	switch {
	case to.X > from.X:
		return notEast
	case to.X < from.X:
		return notWest
	case to.Y < from.Y:
		return notNorth
	case to.Y > from.Y:
		return notSouth
	}
	return 0
}

// step returns the cell after c on the lane.
func (l Lane) step(c Cell) Cell {
	return Cell{c.X + cmp.Compare(l.To.X, l.From.X), c.Y + cmp.Compare(l.To.Y, l.From.Y)}
}
