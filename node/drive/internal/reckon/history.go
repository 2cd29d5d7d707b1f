package reckon

import (
	"math"

	"crest/node/internal/gauge"
)

const (
	// The history has a sample every spacing seconds, for as long as the longest delay and a stale reading take.
	spacing = 0.02
	samples = 64
)

// strength is a guess at what shares of its stated acceleration a base has, for speeding up and for braking.
type strength struct{ speeding, braking float64 }

// strengths starts with the base that is as stated. A base may be weak in braking alone, or in both.
var strengths = [...]strength{
	{1, 1},
	{1, 0.85}, {1, 0.72}, {1, 0.6}, {1, 0.5}, {1, 0.4}, {1, 0.3},
	{0.85, 0.85}, {0.72, 0.72}, {0.6, 0.6}, {0.5, 0.5}, {0.4, 0.4}, {0.3, 0.3},
}

// The history has a column for the travel under each of strengths, one for the turn under each of stiffnesses,
// and one for the turntable.
const (
	turnColumn      = len(strengths)
	turntableColumn = turnColumn + len(stiffnesses)
	columns         = turntableColumn + 1
)

// history is how far the commands would have taken a base with no delay, at each moment of the last second.
type history struct {
	now float64
	// newest numbers the last sample at or before now.
	newest        int64
	ring          [samples][columns]float64
	totals, rates [columns]float64
	// movedAt is when a rate was last not 0.
	movedAt float64
}

// add lets some seconds pass under a command.
func (h *history) add(seconds float64, c Velocity, limits *Base) {
	end := h.now + seconds
	last := int64(end/spacing + 1e-6)
	if c == (Velocity{}) && h.now-h.movedAt > (samples+1)*spacing {
		h.now, h.newest = end, last
		return
	}
	h.accelerate(seconds, c, limits)
	for number := max(h.newest+1, last-samples+1); number <= last; number++ {
		since, sample := float64(number)*spacing-h.now, &h.ring[number%samples]
		for column := range sample {
			sample[column] = h.totals[column] + h.rates[column]*since
		}
	}
	for column, rate := range h.rates {
		if h.totals[column] += rate * seconds; rate != 0 {
			h.movedAt = end
		}
	}
	h.now, h.newest = end, last
}

func (h *history) accelerate(seconds float64, c Velocity, limits *Base) {
	for column, guess := range strengths {
		speed, share := h.rates[column], guess.speeding
		if (c.Linear-speed)*speed < 0 {
			share = guess.braking
		}
		h.rates[column] = gauge.Towards(speed, c.Linear, share*limits.Acceleration*seconds)
	}
	for i, least := range stiffnesses {
		obeyed := c.Angular
		if c.Linear != 0 && math.Abs(obeyed) < least {
			obeyed = 0
		}
		h.rates[turnColumn+i] = gauge.Towards(h.rates[turnColumn+i], obeyed, limits.TurnAcceleration*seconds)
	}
	h.rates[turntableColumn] = gauge.Towards(h.rates[turntableColumn], c.Turntable, limits.TurnAcceleration*seconds)
}

// moment is a time, as a share of the way from one set of totals to the next.
type moment struct {
	before, after *[columns]float64
	share         float64
}

// at finds a time. One too long ago counts as the oldest that is remembered.
func (h *history) at(time float64) moment {
	if time >= h.now {
		return moment{&h.totals, &h.totals, 0}
	}
	position := Clamp(time*(1/spacing), float64(max(h.newest-samples+1, 0)), math.MaxInt64)
	number := min(int64(position), h.newest)
	before := &h.ring[number%samples]
	if number < h.newest {
		return moment{before, &h.ring[(number+1)%samples], position - float64(number)}
	}
	if start := float64(number) * spacing; time > start {
		return moment{before, &h.totals, (time - start) / (h.now - start)}
	}
	return moment{before, before, 0}
}

func (m moment) total(column int) float64 {
	return m.before[column] + m.share*(m.after[column]-m.before[column])
}

func (h *history) between(column int, from, to float64) float64 {
	return h.at(to).total(column) - h.at(from).total(column)
}

// Clamp brings x into [low, high].
func Clamp(x, low, high float64) float64 {
	if x < low {
		return low
	}
	if x > high {
		return high
	}
	return x
}

// Wrap brings an angle into [-π, π].
func Wrap(angle float64) float64 {
	if math.Abs(angle) <= math.Pi {
		return angle
	}
	return angle - 2*math.Pi*math.Round(angle/(2*math.Pi))
}
