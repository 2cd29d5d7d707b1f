package slotting

import (
	"context"
	"math"

	"crest/node/drive"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// timing has a robot's times in seconds.
type timing struct {
	floor *warehouse.Floor
	speed float64
	// stop is what braking and starting again lose, and turn is that with a quarter turn.
	cell, stop, turn, lift float64
}

func newTiming(floor *warehouse.Floor, limits drive.Limits) timing {
	t := timing{floor: floor, speed: limits.Speed, cell: floor.Frame.Pitch / limits.Speed, stop: limits.Speed / limits.Acceleration, lift: limits.LiftTime.Seconds()}
	rate := min(limits.TurnRate, math.Sqrt(math.Pi/2*limits.TurnAcceleration))
	t.turn = t.stop + math.Pi/2/rate + rate/limits.TurnAcceleration
	return t
}

// drive is rough: it takes so many cells to need two turns.
func (t timing) drive(cells float64) float64 { return cells*t.cell + 2*t.turn + t.stop }

// move takes the way to a shelf to be as long as the way with it.
func (t timing) move(from, to warehouse.Cell) float64 {
	if from == to {
		return 0
	}
	return 2*t.lift + 2*t.drive(float64(missions.Distance(from, to)))
}

// over is the time for a cell, within its speed limit.
func (t timing) over(c warehouse.Cell) float64 {
	if limit := t.floor.SpeedLimit(c); limit > 0 && limit < t.speed {
		return t.floor.Frame.Pitch / limit
	}
	return t.cell
}

// travel has the seconds from each slot to the tail of a station's queue, and from the station back.
type travel struct {
	// to has them for each station. They are endless where there is no way.
	to [][]float32
	// mean is over the stations with a way, by their shares of the visits.
	mean []float32
	// halls has for each slot the first station with a way, or none. No shelf leaves its hall.
	halls []int
}

func newTravel(ctx context.Context, l *layout, t timing, stations []warehouse.Station, mix []float64) (*travel, error) {
	// A shelf in the way is carried aside and back, which serves both directions.
	dig := t.move(warehouse.Cell{}, warehouse.Cell{X: 3})
	finder := newFinder(l, func(c warehouse.Cell) float32 {
		if k := l.kindOf(c); k == taken || k == gap {
			return float32(t.over(c) + dig)
		}
		return float32(t.over(c))
	}, float32(t.turn))
	result := &travel{mean: make([]float32, len(l.slots)), halls: make([]int, len(l.slots))}
	for _, station := range stations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		result.to = append(result.to, roundTrips(finder, station, float32(2*t.stop)))
	}
	for i := range l.slots {
		if result.average(i, mix); result.halls[i] == none {
			l.slots[i].usable = false
		}
	}
	return result, nil
}

func roundTrips(f *finder, station warehouse.Station, stops float32) []float32 {
	seconds := make([]float32, len(f.slots))
	f.search(station.At, outwards)
	for i, s := range f.slots {
		seconds[i] = f.costOf(s.cell)
	}
	f.search(tailOf(station), inwards)
	for i, s := range f.slots {
		seconds[i] = min(seconds[i]+f.costOf(s.cell)+stops, endless)
	}
	return seconds
}

func (t *travel) average(slot int, mix []float64) {
	sum, shares := 0.0, 0.0
	t.halls[slot] = none
	for k, seconds := range t.to {
		if seconds[slot] == endless {
			continue
		}
		if t.halls[slot] == none {
			t.halls[slot] = k
		}
		// A hall whose stations have had no visit still needs a mean.
		share := mix[k] + 1e-12
		sum, shares = sum+share*float64(seconds[slot]), shares+share
	}
	if shares > 0 {
		t.mean[slot] = float32(sum / shares)
	}
}

// between stands in the mean for a station with no way, so that such a wish draws a shelf nowhere.
func (t *travel) between(station, slot int) float32 {
	if station == none || t.to[station][slot] == endless {
		return t.mean[slot]
	}
	return t.to[station][slot]
}
