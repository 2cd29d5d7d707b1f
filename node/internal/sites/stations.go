package sites

import (
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// isStations holds for a cell of a station or its queue, and for one that a shelf sweeps as it is turned there.
func isStations(floor *warehouse.Floor, cell warehouse.Cell) bool {
	return floor.StationOn(cell) != nil || floor.IsSwept(cell)
}

// barsFromStation reports whether a station keeps a cell from a use. Only a robot with no shelf may pass beside a turn.
func barsFromStation(floor *warehouse.Floor, cell warehouse.Cell, u use) bool {
	return floor.StationOn(cell) != nil || floor.IsSwept(cell) && u != driven && u != left
}

// editStations refuses to change a station that is in use.
func (e *editor) editStations() {
	visitors, faced := map[string]wish{}, map[string]wish{}
	for _, w := range slices.Backward(wishesOf(e.state)) {
		for _, visit := range w.Via {
			if visitors[visit.Station] = w; visit.Face != "" {
				faced[visit.Station] = w
			}
		}
	}
	for _, was := range e.stored.Site.Floor.Markings().Stations {
		was.At, was.Turn = plus(was.At, e.shifted), shifted(was.Turn, e.shifted)
		was.Queue = convert(was.Queue, func(c warehouse.Cell) warehouse.Cell { return plus(c, e.shifted) })
		e.checkStation(was, visitors[was.Name], faced[was.Name])
	}
	record := e.state.Fleet
	for _, closed := range record.ClosedStations {
		if e.site.Floor.StationNamed(closed.Name) != nil && closed.Instead != "" && e.site.Floor.StationNamed(closed.Instead) == nil {
			e.change("the visits of the closed station %s wait, as %s is gone", closed.Name, closed.Instead)
		}
	}
	record.ClosedStations = stationsOn(e.site.Floor, record.ClosedStations)
}

// checkStation takes a station as it was, a wish that names it, and one that asks for a face there. Those may be empty.
func (e *editor) checkStation(was warehouse.Station, visitor, faced wish) {
	now, source, how := e.site.Floor.StationNamed(was.Name), e.source("stations", wholeKey), "is gone from the file"
	if now != nil {
		source, how = now.Source, "has other cells"
	}
	moved := now == nil || !slices.Equal(was.Cells(), now.Cells())
	if !moved {
		if how = "has another picker or turn"; was.Picker == now.Picker && sameCell(was.Turn, now.Turn) {
			return
		}
	}
	inside := slices.IndexFunc(e.state.Robots, func(r fleet.RobotRecord) bool {
		return slices.ContainsFunc(r.Clearance, func(g fleet.Grant) bool { return slices.Contains(was.Cells(), g.Cell) })
	})
	switch {
	case inside >= 0:
		e.conflict(source, "station %q %s, but robot %q is in it or is cleared to enter it; close the station, and let it empty first",
			was.Name, how, e.state.Robots[inside].Name)
	case moved && visitor.job != 0:
		e.conflict(source, "station %q %s, but job %d takes shelf %q there; let that job end, or cancel it", was.Name, how, visitor.job, visitor.Shelf)
	case !moved && faced.job != 0 && now.Turn == nil:
		e.conflict(source, "station %q has no turn, but job %d asks for a face of shelf %q there; let that job end, or cancel it", was.Name, faced.job, faced.Shelf)
	}
}

// stationsOn returns what a list of closed stations says of those that a floor has.
func stationsOn(floor *warehouse.Floor, closed []fleet.StationRecord) (kept []fleet.StationRecord) {
	for _, record := range closed {
		if floor.StationNamed(record.Instead) == nil {
			record.Instead = ""
		}
		if floor.StationNamed(record.Name) != nil {
			kept = append(kept, record)
		}
	}
	return kept
}

// omittedOfStations words what an export cannot say of the work at the stations.
func (c Contents) omittedOfStations() (omitted []string) {
	var visiting, inside []string
	handlers := handlersOf(c.State)
	for _, s := range c.State.Shelves {
		if s.Trip != nil && len(s.Trip.Visits) > 0 {
			visiting = append(visiting, s.Name)
		}
		if isStations(c.Site.Floor, handlers.cellOf(&s)) {
			inside = append(inside, s.Name)
		}
	}
	if len(visiting) > 0 {
		omitted = append(omitted, "the visits to stations of shelves "+some(visiting))
	}
	if len(inside) > 0 {
		omitted = append(omitted, "the present cells of shelves that are in stations: "+some(inside))
	}
	return omitted
}
