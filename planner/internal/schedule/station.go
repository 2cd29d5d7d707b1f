package schedule

// A station with its queue is one hold for several robots. A loaded robot enters at the tail, and its route ends on
// the foremost cell on which no other's does. So no route waits for a release, and a full queue blocks nobody.

import (
	"slices"

	"crest/planner/internal/grid"
)

// Station has its own cell first, and then those of its queue.
type Station struct {
	Cells []grid.Cell
	// Turn indexes the cell on which shelves are turned, or is 0.
	Turn int
}

// Tail is the cell by which it is entered.
func (st *Station) Tail() grid.Cell { return st.Cells[len(st.Cells)-1] }

// Berth is one cell of a station.
type Berth struct {
	*Station
	Index int
}

// IsVisiting reports whether a robot's route ends loaded, which it does only on a station's cell.
func (r *Robot) IsVisiting() bool {
	return len(r.Route) > 0 && r.Route[len(r.Route)-1].Holds() != grid.None
}

// IsFree reports whether a robot may be given an errand.
func (r *Robot) IsFree() bool { return r.Available && len(r.Route) > 0 && !r.IsVisiting() }

// InStation reports whether a cell is a station's own or in its queue.
func (s *Schedule) InStation(c grid.Cell) bool { return s.Berths != nil && s.Berths[c].Station != nil }

// IsForecourt reports whether a cell is on the ways around a station, where a shelf would hinder every visit.
func (s *Schedule) IsForecourt(c grid.Cell) bool { return s.Forecourt != nil && s.Forecourt[c] }

// Entry returns the step by which a visiting robot is yet to be cleared into its station, or 0.
func (s *Schedule) Entry(robot int) int {
	r := &s.Robots[robot]
	st := s.Berths[r.Last()].Station
	for i := len(r.Route) - 1; i > r.Cleared; i-- {
		if s.Berths[r.Route[i-1].Cell].Station != st {
			return i
		}
	}
	return 0
}

// IsObstructed reports whether a shelf rests on a station's cells or is to, or a robot with none is there.
func (s *Schedule) IsObstructed(st *Station) bool {
	return slices.ContainsFunc(st.Cells, func(c grid.Cell) bool {
		visits := s.visits.Get(c)
		return s.resting.Get(c) != grid.None || len(visits) > 0 && visits[0].kind == Drive && visits[0].from == -Never ||
			slices.ContainsFunc(visits, func(v visit) bool { return v.rests != grid.None })
	})
}

// HasRoom reports whether another robot could enter a station.
func (s *Schedule) HasRoom(st *Station) bool { return s.mayEndOn(st, len(st.Cells)-1) }

// mayEndOn reports whether a further route may end on one of a station's cells.
func (s *Schedule) mayEndOn(st *Station, index int) bool {
	c := st.Cells[index]
	return !s.Halted[c] && s.Occupant[c] == grid.None && s.StandsOn(c) == grid.None && !s.isSwept(st, index)
}

// isSwept reports whether a cell is straight behind a robot that has yet to turn its shelf.
func (s *Schedule) isSwept(st *Station, index int) bool {
	if st.Turn == 0 || index != st.Turn+1 {
		return false
	}
	turner := s.StandsOn(st.Cells[st.Turn])
	return turner != grid.None && s.Robots[turner].Turns
}

// CanStillTurn reports whether a visiting robot's route has not taken it past its chance to turn its shelf.
func (s *Schedule) CanStillTurn(robot int) bool {
	at := s.Berths[s.Robots[robot].Last()]
	isClear := func(index int) bool { return s.StandsOn(at.Cells[index]) == grid.None }
	return at.Turn > 0 && (at.Index > at.Turn || at.Index == at.Turn && isClear(at.Turn-1) && isClear(at.Turn+1))
}

// MoveUp makes the routes in a station's queue longer, as far as those ahead have made room. It reports whether it did.
func (s *Schedule) MoveUp(st *Station) (moved bool) { return s.moveUp(st, len(st.Cells)) }

func (s *Schedule) moveUp(st *Station, cells int) (moved bool) {
	for index := 1; index < cells; index++ {
		if robot := s.StandsOn(st.Cells[index]); robot != grid.None && s.Robots[robot].IsVisiting() {
			moved = s.advance(robot) || moved
		}
	}
	return moved
}

func (s *Schedule) advance(robot int) (moved bool) {
	r := &s.Robots[robot]
	for at := s.Berths[r.Last()]; at.Index > 0 && !r.Immobile && s.mayEndOn(at.Station, at.Index-1); at.Index-- {
		// A shelf is turned with the cells before and behind it empty.
		if r.Turns && (at.Index == at.Turn || at.Index-1 == at.Turn && !s.mayEndOn(at.Station, at.Turn-1)) {
			break
		}
		s.ExtendOver(robot, at.Cells[at.Index-1])
		r.Work, moved = len(r.Route)-1, true
	}
	return moved
}

// Enter commits the fetching of a shelf into a station that HasRoom, or for a visiting robot the way there with its own.
// It reports whether there was a way. The shelf is then on no cell.
func (s *Schedule) Enter(robot int, shelf int32, st *Station) bool {
	keep, trip := s.tripWith(robot, Errand{Shelf: shelf, To: st.Tail()})
	trip.enters, trip.goHome, trip.mayPutDown = st, false, false
	if !s.MayTake(robot, shelf) || !s.replanPast(robot, keep, trip) {
		return false
	}
	s.moveShelf(shelf, grid.None)
	s.Robots[robot].walledIn = false
	return true
}

// Leave commits the storing of a visiting robot's shelf, and reports whether there was a way.
func (s *Schedule) Leave(robot int, to grid.Cell) bool {
	r := &s.Robots[robot]
	return s.Grid.MayPlace(to) && s.assign(robot, Errand{Shelf: r.Route[r.Work].Shelf, To: to})
}

// PutDown ends a visiting robot's route with a place where it stands. The robot is then stranded.
func (s *Schedule) PutDown(robot int) {
	r := &s.Robots[robot]
	last := len(r.Route) - 1
	end := r.Route[last]
	s.splice(robot, last, []Step{{Cell: end.Cell, Shelf: end.Shelf, Arrive: r.Finish(last), Kind: Place, Heading: end.Heading, Serial: s.serial}}, last+1)
	s.serial, r.walledIn = s.serial+1, true
	s.moveShelf(end.Shelf, end.Cell)
}

// replanEntry is replan for a trip into a station. A robot that is at the tail sooner than others goes ahead of them,
// unless that would hold one of them up there.
func (s *Schedule) replanEntry(robot, keep int, trip trip) bool {
	for _, trip.last = range []bool{false, true} {
		mark := s.Mark()
		if !s.replanWay(robot, keep, trip) {
			s.Rollback(mark)
			return false
		}
		if s.lineUp(robot, trip.enters) {
			s.Keep()
			return true
		}
		s.Rollback(mark)
	}
	return false
}

// lineUp takes a robot whose route ends on a station's tail into the queue, and after it those that come later.
func (s *Schedule) lineUp(robot int, st *Station) bool {
	tail := st.Tail()
	first := s.lastVisit(robot, tail)
	line := slices.Clone(s.visits.Get(tail)[first:])
	for _, later := range line[1:] {
		other := int(later.robot)
		if r := &s.Robots[other]; !r.IsVisiting() || s.Berths[r.Last()].Station != st || s.Entry(other) == 0 {
			return false
		}
		s.splice(other, s.Entry(other), nil, s.Entry(other))
	}
	s.moveUp(st, len(st.Cells)-1)
	for i, entrant := range line {
		moved := s.advance(int(entrant.robot))
		visits := s.visits.Get(tail)
		if visits[first+i].to > s.closes(visits, first+i+1) && i+1 < len(line) || !moved && s.isSwept(st, len(st.Cells)-1) {
			return false
		}
	}
	return true
}
