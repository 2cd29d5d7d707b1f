package reckon

import "math"

const (
	// window is the least time over which motion is compared, in seconds.
	window = 0.25
	// distrusted is how many windows count for nothing after one that no guess explained, as when the base is held back.
	distrusted = 4
)

// comparison is a stretch of readings, for comparing with what each guess expects of it.
type comparison struct {
	open                bool
	start, travel, turn float64
	distrust            int
	// before has, for each delay, the total travel under each of strengths at the start, and then the total turn.
	before [delays][turnColumn + 1]float64
}

// leeway is how far a measured motion may be from a guess.
type leeway struct {
	// A guess that is off by miss is wrong.
	miss float64
	// For other reasons the base may be behind it, or ahead, by these.
	behind, ahead float64
}

// off returns the square of what the leeway leaves of an error, in misses.
func (l leeway) off(measured, expected float64) float64 {
	off := measured - expected
	return square((off - Clamp(off, -l.behind, l.ahead)) / l.miss)
}

func (c *comparison) begin(h *history, at float64) {
	c.open, c.start, c.travel, c.turn = true, at, 0, 0
	for i := range c.before {
		then := h.at(at - float64(i)*spacing)
		for column := range c.before[i] {
			c.before[i][column] = then.total(column)
		}
	}
}

// judge adds the stretch that ends at a time to the costs, if it is telling, and begins the next. It reports whether they changed.
// A turn on the spot shows the delay alone.
func (c *comparison) judge(f *fit, h *history, at float64, driving, turning leeway) (changed bool) {
	measured, allowed := c.travel, driving
	onTheSpot := math.Abs(c.turn)/turning.miss > 1 && math.Abs(c.travel)/driving.miss < 1
	if onTheSpot {
		measured, allowed = c.turn, turning
	}
	costs, nearest := f.costs, math.Inf(1)
	for i := range c.before {
		then, before := h.at(at-float64(i)*spacing), &c.before[i]
		turn := then.total(turnColumn) - before[turnColumn]
		before[turnColumn] += turn
		for column := range strengths {
			expected := then.total(column) - before[column]
			if before[column] += expected; onTheSpot {
				expected = turn
			}
			off := allowed.off(measured, expected)
			if costs[column][i] += float32(Clamp(off, 0, 1)); off < nearest {
				nearest = off
			}
		}
	}
	size := math.Abs(measured) / allowed.miss
	if c.distrust = max(c.distrust-1, 0); math.Sqrt(nearest) > max(1.5, size/5) {
		c.distrust, changed = distrusted, true
		f.retract()
	}
	// A base that stands may be blocked.
	if c.distrust == 0 && size > 0.5 {
		changed = true
		f.accept(&costs)
	}
	c.start, c.travel, c.turn = at, 0, 0
	return changed
}
