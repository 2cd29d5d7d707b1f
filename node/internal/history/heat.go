package history

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	// heatTime is how long one map of heat gathers, and heatPeriod how often it is packed meanwhile.
	heatTime   = time.Hour
	heatPeriod = 30 * time.Second
	// longestStride is the most cells between two samples that still count as driven, and not as a robot set down elsewhere.
	longestStride = 20
)

// HeatCell says how often robots have entered a cell, and how long they have waited on it for their way to clear.
type HeatCell struct {
	Cell    warehouse.Cell `json:"cell"`
	Passes  int            `json:"passes"`
	Waiting float64        `json:"waiting_seconds"`
}

// Heat is the cells that have any.
type Heat struct {
	Since time.Time  `json:"since"`
	Cells []HeatCell `json:"cells"`
}

type heatMap map[warehouse.Cell]HeatCell

func (m heatMap) add(cell warehouse.Cell, passes int, waiting float64) {
	m[cell] = HeatCell{cell, m[cell].Passes + passes, m[cell].Waiting + waiting}
}

func (m heatMap) list() []HeatCell {
	cells := slices.AppendSeq([]HeatCell{}, maps.Values(m))
	slices.SortFunc(cells, func(a, b HeatCell) int { return cmp.Or(a.Cell.Y-b.Cell.Y, a.Cell.X-b.Cell.X) })
	for i := range cells {
		cells[i].Waiting = rounded(cells[i].Waiting)
	}
	return cells
}

// MarshalJSON lets the sorting wait until a copy is packed.
func (m heatMap) MarshalJSON() ([]byte, error) { return json.Marshal(m.list()) }

type heat struct {
	archive             *archive
	cells               heatMap
	from, until, packed time.Time
	on                  map[string]warehouse.Cell
}

func (h *heat) observe(sample Sample, elapsed float64) {
	if h.cells != nil && !sample.Time.Truncate(heatTime).Equal(h.from.Truncate(heatTime)) {
		h.archive.put(h.draft())
		h.cells = nil
	}
	if h.cells == nil {
		h.cells, h.from = heatMap{}, sample.Time
	}
	on := make(map[string]warehouse.Cell, len(sample.Robots))
	for _, robot := range sample.Robots {
		if !isOnFloor(robot) {
			continue
		}
		cell := cellAt(robot.X, robot.Y)
		if before, known := h.on[robot.Name]; known {
			h.pass(before, cell)
		}
		if on[robot.Name] = cell; robot.State == fleet.RobotWaiting {
			h.cells.add(cell, 0, elapsed)
		}
	}
	h.on, h.until = on, sample.Time
}

func cellAt(x, y float64) warehouse.Cell {
	return warehouse.Cell{X: int(math.Round(x)), Y: int(math.Round(y))}
}

// pass counts the cells between two samples too, if they are in a line. Around a corner the way is not known.
func (h *heat) pass(from, to warehouse.Cell) {
	dx, dy := to.X-from.X, to.Y-from.Y
	if dx != 0 && dy != 0 || max(dx, -dx, dy, -dy) > longestStride {
		h.cells.add(to, 1, 0)
		return
	}
	for from != to {
		from.X, from.Y = from.X+cmp.Compare(dx, 0), from.Y+cmp.Compare(dy, 0)
		h.cells.add(from, 1, 0)
	}
}

func (h *heat) draft() draft {
	h.packed = h.until
	return draft{heatStream, spanOfTime(h.from, h.until), maps.Clone(h.cells)}
}

func (h *heat) drafts(final bool) []draft {
	if len(h.cells) == 0 || !final && h.until.Sub(h.packed).Abs() < heatPeriod {
		return nil
	}
	return []draft{h.draft()}
}

// Heat sums the hours that touch a range.
func (h *History) Heat(ctx context.Context, from, until time.Time) (Heat, error) {
	w := Window{From: from, Until: until}
	return reading(ctx, h, func() (Heat, error) {
		sum, since := heatMap{}, until
		h.lock()
		open := spanOfTime(h.heat.from, h.heat.until)
		if h.heat.cells != nil && w.overlaps(open) {
			sum, since = maps.Clone(h.heat.cells), h.heat.from
		}
		stored := h.archive.segments(heatStream, func(s span) bool { return s.first != open.first && w.overlaps(s) })
		h.mutex.Unlock()
		for _, s := range stored {
			var cells []HeatCell
			ok, err := h.archive.read(s, &cells)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return Heat{}, err
			}
			if ok && s.from < since.UnixMilli() {
				since = time.UnixMilli(s.from)
			}
			for _, c := range cells {
				sum.add(c.Cell, c.Passes, c.Waiting)
			}
		}
		return Heat{since.UTC(), sum.list()}, nil
	})
}
