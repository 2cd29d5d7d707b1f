package charging

import "crest/planner/warehouse"

// Halls are the parts of a floor between which no robot can drive.
type Halls struct {
	width int
	// of has each cell's hall, from 1, or 0 for a cell in none.
	of []int32
	// Spans has about the longest drive in each hall, in moves.
	Spans []int
}

// FindHalls leaves out the cells that the lanes cut off. It takes a few passes over the floor.
func FindHalls(floor *warehouse.Floor, cutOff map[warehouse.Cell]bool) *Halls {
	h := &Halls{width: floor.Width(), of: make([]int32, floor.Width()*floor.Height())}
	second := make([]int32, len(h.of))
	for i := range h.of {
		if start := (warehouse.Cell{X: i % h.width, Y: i / h.width}); h.of[i] == 0 && floor.IsOpen(start) && !cutOff[start] {
			// The cell that is farthest from any other is about an end of the longest drive.
			hall := int32(len(h.Spans) + 1)
			end, out := flood(floor, cutOff, start, h.of, hall)
			_, back := flood(floor, cutOff, end, second, hall)
			h.Spans = append(h.Spans, max(out, back))
		}
	}
	return h
}

// flood marks what a robot can reach from start, and returns the last of it.
func flood(floor *warehouse.Floor, cutOff map[warehouse.Cell]bool, start warehouse.Cell, marks []int32, mark int32) (last warehouse.Cell, moves int) {
	marks[start.Y*floor.Width()+start.X] = mark
	for ring := []warehouse.Cell{start}; ; moves++ {
		var next []warehouse.Cell
		for _, at := range ring {
			for _, to := range [...]warehouse.Cell{{X: at.X + 1, Y: at.Y}, {X: at.X - 1, Y: at.Y}, {X: at.X, Y: at.Y + 1}, {X: at.X, Y: at.Y - 1}} {
				if i := to.Y*floor.Width() + to.X; floor.IsOpen(to) && marks[i] == 0 && floor.Allows(at, to) && !cutOff[to] {
					marks[i], next = mark, append(next, to)
				}
			}
		}
		if next == nil {
			return ring[0], moves
		}
		ring = next
	}
}

// Of returns the hall of a cell of the floor, as an index of Spans, or -1.
func (h *Halls) Of(c warehouse.Cell) int { return int(h.of[c.Y*h.width+c.X]) - 1 }
