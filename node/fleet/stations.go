package fleet

import (
	"cmp"
	"slices"
	"time"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// station is what the coordinator knows of one station.
type station struct {
	*warehouse.Station
	// closed is true while it presents no further shelf. instead, if set, takes its visits meanwhile.
	closed  bool
	instead *station
	// cramped is true while its turn cell has no room for a shelf's corners, and obstructed while a shelf rests on its own.
	cramped, obstructed bool
	// presented is the shelf whose first visit it is making, or none, for which job and since when.
	presented ledger.ShelfID
	job       uint64
	since     time.Duration
	visits    int
}

// CloseStation has a station present no further shelf. One that it presents stays until its release. Its visits wait,
// or are made at another station if that is named. A repeat is harmless.
func (c *Coordinator) CloseStation(name, instead string) error {
	st, other := c.stationByName[name], c.stationByName[instead]
	switch {
	case st == nil:
		return c.refuse(NotFound, "there is no station %.300q", name)
	case other == nil && instead != "":
		return c.refuse(NotFound, "there is no station %.300q", instead)
	case other == st:
		return c.refuse(Invalid, "station %q cannot take its own visits while it is closed", name)
	case st.closed && st.instead == other:
		return nil
	case other != nil && other.closed:
		return c.refuse(Conflict, "station %q is closed too", instead)
	}
	if c.setClosed(st, true, other); other == nil {
		c.tell(Notice{Kind: "station_closed", Station: name}, "station %s is closed, and its visits wait", name)
	} else {
		c.tell(Notice{Kind: "station_closed", Station: name}, "station %s is closed, and its visits go to %s", name, instead)
	}
	return nil
}

// OpenStation undoes CloseStation. A repeat is harmless.
func (c *Coordinator) OpenStation(name string) error {
	st := c.stationByName[name]
	if st == nil {
		return c.refuse(NotFound, "there is no station %.300q", name)
	}
	if st.closed {
		c.setClosed(st, false, nil)
		c.tell(Notice{Kind: "station_opened", Station: name}, "station %s is open", name)
	}
	return nil
}

func (c *Coordinator) setClosed(st *station, closed bool, instead *station) {
	st.closed, st.instead, c.unsaved.fleet = closed, instead, true
	c.reviewVisits()
}

func (c *Coordinator) reviewVisits() {
	for s := range c.missions.Calling() {
		c.demandChanged(s)
	}
}

// servedBy returns the station at which a visit is made as things are, which is closed if none is open for it.
// Each takes the place of another only while it is open, so there is no circle.
func (c *Coordinator) servedBy(visit missions.Visit) *station {
	st := c.stationByName[visit.Station]
	for st.instead != nil {
		st = st.instead
	}
	return st
}

// quartersFor is how far a shelf must be turned anticlockwise for a visit at a station.
func (c *Coordinator) quartersFor(s ledger.ShelfID, visit missions.Visit, st *station) int {
	if visit.Face == "" {
		return 0
	}
	return (c.floor.PickerAt(st.Station).Quarters() - visit.Face.Quarters() - c.shelves[s].facing.Quarters()) & 3
}

// nextVisit returns the station of a shelf's next visit, or nil and why that cannot be made.
func (c *Coordinator) nextVisit(s ledger.ShelfID) (st *station, reason string) {
	visits := c.missions.Visits(s)
	if len(visits) == 0 || c.shelves[s].presentedAt != nil {
		return c.shelves[s].presentedAt, ""
	}
	switch st = c.servedBy(visits[0]); {
	case st.closed:
		return nil, "station " + st.Name + " is closed"
	case st.Turn == nil && c.quartersFor(s, visits[0], st) != 0:
		return nil, "its visit asks for another face, and station " + st.Name + " has no cell on which to turn it"
	case st.cramped && c.shelves[s].turn == nil && c.quartersFor(s, visits[0], st) != 0:
		return nil, "its visit asks for another face, and a cell beside the turn cell of station " + st.Name + " is closed or has a shelf"
	}
	return st, ""
}

// visitDemand ranks a shelf's visits with the most urgent of their jobs.
func (c *Coordinator) visitDemand(s ledger.ShelfID) (demand live.Visit) {
	visits := c.missions.Visits(s)
	for _, visit := range visits {
		if priority := c.missions.Job(visit.Job).Rank(); !demand.Pending || cmp.Or(cmp.Compare(demand.Priority, priority), cmp.Compare(visit.Job, demand.Job)) < 0 {
			demand = live.Visit{Pending: true, Priority: priority, Job: visit.Job}
		}
	}
	if st, _ := c.nextVisit(s); st != nil {
		demand.Station, demand.Faced = st.Name, visits[0].Face != ""
		demand.Turns = c.shelves[s].presentedAt == nil && c.quartersFor(s, visits[0], st) != 0
	}
	return demand
}

// watchStations presents the shelves that have arrived, and has those turned that need it.
func (c *Coordinator) watchStations() {
	for _, st := range c.stations {
		if s := st.presented; s != none && c.bearerOn(st.At) != s {
			// A person has moved the robot or the shelf. The visit is made again.
			c.endPresentation(st)
			c.visitsChanged(s)
		}
		if s := c.waitsOn(st, st.At); s != none && st.presented == none && c.quartersFor(s, c.missions.Visits(s)[0], st) == 0 {
			st.presented, st.job, st.since, c.shelves[s].presentedAt = s, c.missions.Visits(s)[0].Job, c.clock.elapsed, st
			c.unsaved.shelves.add(s)
			c.tellOfVisit("shelf_arrived", s, c.missions.Visits(s)[0], st, "shelf %s is presented at station %s for job %d")
		}
		c.watchForObstruction(st)
		if st.Turn == nil {
			continue
		}
		if cramped := c.isCramped(st); cramped != st.cramped {
			st.cramped = cramped
			c.reviewVisits()
		}
		if s := c.waitsOn(st, *st.Turn); s != none {
			if quarters := c.quartersFor(s, c.missions.Visits(s)[0], st); quarters != 0 {
				c.turnShelf(c.robots[c.ledger.Carrier(s)], quarters)
			}
		}
	}
}

func (c *Coordinator) watchForObstruction(st *station) {
	s := c.ledger.ShelfOn(st.At)
	if s != none && !st.obstructed {
		at, name := st.At, c.shelves[s].name
		c.notices = append(c.notices, Notice{Severity: Warning, Kind: "station_obstructed", Station: st.Name, Shelf: name, Cell: &at, Message: c.sprintf(
			"shelf %s rests on station %s, which takes no other until it is cleared; if shelves shut its exit, mark that as no_place", name, st.Name)})
	}
	st.obstructed = s != none
}

func (c *Coordinator) isCramped(st *station) bool {
	for quarters := range 4 {
		cell := st.Turn.Beside(warehouse.East.Turned(quarters))
		if c.ledger.IsClosed(cell) || c.ledger.ShelfOn(cell) != none && c.floor.IsSwept(cell) {
			return true
		}
	}
	return false
}

// bearerOn returns the shelf that a robot holds which was last confirmed on a cell, or none.
func (c *Coordinator) bearerOn(cell warehouse.Cell) ledger.ShelfID {
	if r := c.ledger.Holder(cell); r != none && c.ledger.Route(r)[0].Cell == cell {
		return c.ledger.Load(r)
	}
	return none
}

// waitsOn returns the shelf that stands on one of a station's cells for its next visit, with no move planned, or none.
func (c *Coordinator) waitsOn(st *station, cell warehouse.Cell) ledger.ShelfID {
	s := c.bearerOn(cell)
	if s == none || c.isNewToPlanner(s) || !c.record.Assembled {
		return none
	}
	r := c.robots[c.ledger.Carrier(s)]
	if next, _ := c.nextVisit(s); next != st || len(c.ledger.Route(r.id)) > 1 || !c.isFit(r) {
		return none
	}
	return s
}

func (c *Coordinator) endPresentation(st *station) {
	c.shelves[st.presented].presentedAt, st.presented = nil, none
}

// isPresenting reports whether a robot must stay where it is until a release.
func (c *Coordinator) isPresenting(r *robot) bool {
	load := c.ledger.Load(r.id)
	return load != none && c.shelves[load].presentedAt != nil
}

func (c *Coordinator) isAnyPresented() bool {
	return slices.ContainsFunc(c.stations, func(st *station) bool { return st.presented != none })
}

// Stations returns every station. It takes time in proportion to them and to the visits that are due.
func (c *Coordinator) Stations() []StationView {
	due := map[*station]int{}
	for s := range c.missions.Calling() {
		for i, visit := range c.missions.Visits(s) {
			if at := c.shelves[s].presentedAt; i == 0 && at != nil {
				due[at]++
			} else {
				due[c.servedBy(visit)]++
			}
		}
	}
	views := make([]StationView, len(c.stations))
	for i, st := range c.stations {
		views[i] = c.describeStation(st)
		views[i].Due = due[st]
	}
	return views
}

func (c *Coordinator) describeStation(st *station) StationView {
	view := StationView{Name: st.Name, At: st.At, Closed: st.closed, Queue: []string{}, Visits: st.visits}
	if st.instead != nil {
		view.Instead = st.instead.Name
	}
	if s := st.presented; s != none && c.ledger.Carrier(s) != none {
		visit := c.missions.Visits(s)[0]
		view.Shelf, view.Job, view.Visit, view.Face = c.shelves[s].name, visit.Job, visit.Number, visit.Face
		view.Robot, view.Seconds = c.robots[c.ledger.Carrier(s)].name, (c.clock.elapsed - st.since).Seconds()
	}
	for _, cell := range st.Cells() {
		if s := c.bearerOn(cell); s != none && s != st.presented {
			view.Queue = append(view.Queue, c.shelves[s].name)
		}
	}
	return view
}
