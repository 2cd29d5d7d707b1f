package slotting

import (
	"crest/planner/warehouse"
)

// Estimate is what a mean visit costs a robot, and what follows for the fleet.
type Estimate struct {
	// Travel is the seconds with the shelf, to the queue and back from the station. Fetch is those on the way to the shelf.
	Travel float64 `json:"travel_seconds"`
	Fetch  float64 `json:"fetch_seconds"`
	// Rest is the seconds for lifting, queuing and dwelling, which no move changes.
	Rest          float64 `json:"other_seconds"`
	VisitsPerHour float64 `json:"visits_per_hour"`
	// StationBound is true if the busiest station, and not the fleet, sets the pace.
	StationBound bool `json:"station_bound,omitempty"`
}

// model takes every robot to be busy with visits, each of which ends with the shelf back in its place.
type model struct {
	*arrangement
	timing timing
	// rest is Estimate.Rest, and capacity the visits an hour that the stations can take.
	rest, capacity float64
}

func newModel(a *arrangement, t timing, stations []warehouse.Station, options Options) (*model, error) {
	m := &model{arrangement: a, timing: t, rest: 2*t.lift + options.Dwell.Seconds()}
	busiest := 0.0
	for k, station := range stations {
		m.rest, busiest = m.rest+a.mix[k]*t.through(station), max(busiest, a.mix[k])
	}
	// One shelf must be off the station's cell before the next comes on.
	m.capacity = max(3600/(options.Dwell.Seconds()+2*t.cell+t.turn)/busiest, options.Pace)
	now := m.estimate()
	if !(now.Travel > 0) {
		return nil, badInput("no shelf has a way to these stations and back")
	}
	if options.Pace > 0 {
		if m.rest = 3600*float64(a.site.Robots)/options.Pace - now.Travel - now.Fetch; m.rest+now.Fetch < 0 {
			return nil, badInput("%d robots cannot make %g visits an hour with %.0f s of travel for each; give their speed and acceleration", a.site.Robots, options.Pace, now.Travel)
		}
	}
	return m, nil
}

// through is the time from the tail of a queue to a stop on its station, if the queue is empty.
func (t timing) through(station warehouse.Station) (seconds float64) {
	cells := station.Cells()
	for i, c := range station.Queue {
		if seconds += t.over(c); i+2 < len(cells) && cells[i].X != cells[i+2].X && cells[i].Y != cells[i+2].Y {
			seconds += t.turn
		}
	}
	return seconds
}

func (m *model) estimate() Estimate {
	columns, rows := make([]float64, m.floor.Width()), make([]float64, m.floor.Height())
	e := Estimate{Rest: m.rest}
	for shelf, slot := range m.slotOf {
		if weight, c := m.weights[shelf], m.slots[slot].cell; m.halls[slot] != none {
			e.Travel += weight * m.trip(shelf, slot)
			columns[c.X], rows[c.Y] = columns[c.X]+weight, rows[c.Y]+weight
		}
	}
	e.Travel, e.Fetch = e.Travel/sum(rows), m.timing.drive(meanGap(columns)+meanGap(rows))
	pace := 3600 * float64(m.site.Robots) / (e.Travel + e.Fetch + e.Rest)
	e.VisitsPerHour, e.StationBound = min(pace, m.capacity), pace > m.capacity
	return e
}

// meanGap is the mean distance between two draws from weights on a line.
func meanGap(weights []float64) (gap float64) {
	total, before := sum(weights), 0.0
	for _, weight := range weights {
		before += weight / total
		gap += 2 * before * (1 - before)
	}
	return gap
}
