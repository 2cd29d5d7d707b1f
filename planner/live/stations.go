package live

import (
	"fmt"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/warehouse"
)

// Visit is what is wanted of a shelf before it goes to its goal.
type Visit struct {
	// Pending is true while it has any visit to make. Station is that of the next, or "" while that cannot be made.
	Pending bool
	Station string
	// Faced is true if the visit asks for a face, and Turns if the shelf has yet to be turned for that.
	Faced, Turns bool
	// Priority and Job are as in a Demand.
	Priority int32
	Job      uint64
}

func (v Visit) rank() schedule.Rank {
	return schedule.Rank{Priority: v.Priority, Age: firstJobAge | v.Job}
}

type station struct {
	*schedule.Station
	name string
	// entrances are the cells from which its tail can be entered.
	entrances []grid.Cell
	// obstructed is true while its cells are ordinary floor, so that what has strayed there can be fetched or get out.
	obstructed bool
	// heldUpAt indexes its foremost cell that nothing will get past as things are, for a reason, or is None.
	heldUpAt int
	reason   string
}

// visiting is what the Planner keeps about stations.
type visiting struct {
	stations []*station
	named    map[string]*station
	of       map[*schedule.Station]*station
	// callers are the shelves with a visit to make, each with how many later ones have been fetched before it.
	callers map[int]int
	// vain are the shelves for which nothing could be committed, with nothing changed since.
	// shunned are the same for those under which no robot could be sent to wait.
	vain, shunned map[int]bool
	// astir is false while no more can be done for the visits until something changes.
	astir   bool
	canTurn []bool
	jams
	// backgroundShare is that of Changes.
	backgroundShare float64
	// backgroundFailedAt is the count of changes at which the background could last use no robot.
	backgroundFailedAt uint64
	// toStations is how far each cell is from the nearest, once that is needed, and farthest the most that any is.
	toStations []int32
	farthest   int32
	// parts and parkingParts are those of findParts.
	parts        []int32
	parkingParts map[int32]bool
}

func (p *Planner) findStations(floor *warehouse.Floor) {
	s, marked := p.schedule, floor.Markings().Stations
	p.visiting = visiting{named: map[string]*station{}, of: map[*schedule.Station]*station{}, callers: map[int]int{}, vain: map[int]bool{}, shunned: map[int]bool{}}
	if len(marked) > 0 {
		s.Berths = map[grid.Cell]schedule.Berth{}
	}
	for _, given := range marked {
		st := &station{Station: &schedule.Station{Cells: indexes(s.Grid, given.Cells())}, name: given.Name}
		if given.Turn != nil {
			st.Turn = slices.Index(given.Cells(), *given.Turn)
		}
		for index, cell := range st.Cells {
			s.Berths[cell] = schedule.Berth{Station: st.Station, Index: index}
		}
		p.stations, p.named[st.name], p.of[st.Station] = append(p.stations, st), st, st
	}
	for _, st := range p.stations {
		for heading := range 4 {
			if from := s.Grid.Previous(st.Tail(), heading); from != None && !s.InStation(from) {
				st.entrances = append(st.entrances, from)
			}
		}
	}
}

// closeStations keeps all others out of the stations' cells, once the closed cells are set.
func (p *Planner) closeStations() {
	s := p.schedule
	if len(p.stations) > 0 && p.parts == nil {
		p.findParts()
		p.findForecourts()
	}
	s.Halted = map[grid.Cell]bool{}
	for _, st := range p.stations {
		p.closeAroundTurn(st)
		for _, cell := range st.Cells {
			if s.Closed[cell] {
				s.Halted[cell] = true
			}
		}
	}
	for _, st := range p.stations {
		st.obstructed = p.isObstructed(st)
		for _, cell := range st.Cells {
			s.Closed[cell] = s.Closed[cell] || !st.obstructed
		}
	}
	p.closePockets()
}

// closeAroundTurn allows for a shelf that is stuck on the turn cell, and may stand diagonal.
func (p *Planner) closeAroundTurn(st *station) {
	s, turn := p.schedule, st.Cells[st.Turn]
	if shelf := s.Occupant[turn]; st.Turn == 0 || !s.Closed[turn] && (shelf == None || p.conditions.Demands[shelf].Stuck == "") {
		return
	}
	for _, cell := range []grid.Cell{st.Cells[st.Turn-1], st.Cells[st.Turn+1]} {
		s.Closed[cell] = s.Closed[cell] || s.StandsOn(cell) == None
	}
}

func (p *Planner) isObstructed(st *station) bool {
	return p.schedule.IsObstructed(st.Station) || p.shutsIn(st)
}

// findForecourts marks the cells beside each station, and those that are nearer to it than any shelf's place.
func (p *Planner) findForecourts() {
	s := p.schedule
	s.Forecourt = make([]bool, s.Grid.Size())
	for _, st := range p.stations {
		distances, reach := s.Grid.TwoWay().DistancesTo(st.Cells...), int32(grid.Unreachable)
		for _, demand := range p.conditions.Demands {
			if !demand.Gone {
				reach = min(reach, distances[s.Grid.Index(demand.Goal)])
			}
		}
		for cell, distance := range distances {
			s.Forecourt[cell] = s.Forecourt[cell] || distance < max(reach%grid.Unreachable, 2)
		}
		p.overhead += int64(s.Grid.Size() / cellsInUnit)
	}
}

func (p *Planner) isObstructionOver() bool {
	return slices.ContainsFunc(p.stations, func(st *station) bool { return st.obstructed && !p.isObstructed(st) })
}

// stir has the visits looked at again, as something has changed.
func (p *Planner) stir() {
	p.astir = len(p.stations) > 0
	clear(p.vain)
	clear(p.shunned)
}

// findHoldUp says why a station's queue does not move, whoever is released.
func (p *Planner) findHoldUp(st *station) {
	s := p.schedule
	st.heldUpAt, st.reason = None, ""
	for index, cell := range slices.Backward(st.Cells) {
		switch robot := s.StandsOn(cell); {
		case s.Halted[cell]:
			st.heldUpAt, st.reason = index, "is closed, or has a robot that cannot move"
		case s.Occupant[cell] != None || robot != None && !s.Robots[robot].IsVisiting():
			st.heldUpAt, st.reason = index, "has a shelf or a robot that does not belong there"
		case robot != None && index == 0 && p.unmet[int(loadOf(&s.Robots[robot]))] == noWayOut:
			st.heldUpAt, st.reason = index, "has a robot with no way out"
		case index == 0 && !slices.ContainsFunc(s.Grid.Next[cell][:], p.isExit):
			st.heldUpAt, st.reason = index, "has no open exit"
		}
	}
	if st.heldUpAt != None {
		st.reason = fmt.Sprintf("station %s is held up: its cell %s %s", st.name, p.floor.Describe(s.Grid.At(st.Cells[st.heldUpAt])), st.reason)
	}
}

func (p *Planner) isExit(c grid.Cell) bool {
	return c != None && !p.schedule.InStation(c) && !p.schedule.Closed[c]
}

func (p *Planner) isHeldUp(robot int) bool {
	r := &p.schedule.Robots[robot]
	return r.IsVisiting() && p.stationOf(robot).heldUpAt != None && p.stationOf(robot).heldUpAt <= p.schedule.Berths[r.Last()].Index
}

// anyVisiting reports whether a robot will be free again once it is released.
func (p *Planner) anyVisiting() bool {
	for robot, r := range p.schedule.Robots {
		if r.Available && r.IsVisiting() && !p.isHeldUp(robot) {
			return true
		}
	}
	return false
}

// admits reports whether a further robot may be sent to a station now.
func (p *Planner) admits(st *station) bool {
	return st != nil && st.heldUpAt == None && !st.obstructed && p.schedule.HasRoom(st.Station)
}

// loadOf is the shelf of a visiting robot.
func loadOf(r *schedule.Robot) int32 { return r.Route[len(r.Route)-1].Shelf }

// stationOf is that of a visiting robot.
func (p *Planner) stationOf(robot int) *station {
	return p.of[p.schedule.Berths[p.schedule.Robots[robot].Last()].Station]
}

// bearerOf returns the visiting robot that has a shelf, or None.
func (p *Planner) bearerOf(shelf int) int {
	return slices.IndexFunc(p.schedule.Robots, func(r schedule.Robot) bool { return r.IsVisiting() && int(loadOf(&r)) == shelf })
}

// belongs reports whether a visiting robot is in a queue in which its shelf can make its next visit.
func (p *Planner) belongs(robot int) bool {
	visit := p.conditions.Demands[loadOf(&p.schedule.Robots[robot])].Visit
	return visit.Station == p.stationOf(robot).name && (!visit.Turns || p.canTurn[robot] && p.schedule.CanStillTurn(robot))
}
