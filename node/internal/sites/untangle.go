package sites

import (
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// untangleRobots parts robots that records of different ages put on one cell. The current ones come first, and so keep theirs.
func (s *salvager) untangleRobots() {
	floor, current := s.Site.Floor, len(s.Current.Robots)
	homes, places := newCellSet(floor, func(c warehouse.Cell) bool { return floor.MayStop(c) && !isStations(floor, c) }), newCellSet(floor, floor.IsOpen)
	for _, shelf := range s.Current.Shelves {
		homes.add(shelf.At, shelf.Goal)
	}
	for _, job := range openJobs(s.state) {
		homes.add(targetsOf(job)...)
	}
	for i := range s.state.Robots {
		r := &s.state.Robots[i]
		if i < current {
			homes.add(holdsOf(r)...)
		} else if was := r.Home; r.Parks {
			r.Home = newCellSet(floor, floor.IsOpen).take(was)
		} else if r.Home = homes.take(was); r.Home != was {
			s.lose("robot %s: its home %v is not free, and is now %v", r.Name, was, r.Home)
		}
		if len(r.Clearance) > 0 {
			r.Clearance[0].Cell = places.take(r.Clearance[0].Cell)
		}
	}
}

// untangleShelves does the same for shelves. The goals of running jobs come first.
func (s *salvager) untangleShelves() {
	floor, tasks := s.Site.Floor, tasksOf(s.state)
	places, goals := newCellSet(floor, func(c warehouse.Cell) bool { return !floor.IsSwept(c) }), newCellSet(floor, floor.MayPlace)
	for _, r := range s.state.Robots {
		places.add(holdsOf(&r)...)
		goals.add(holdsOf(&r)...)
	}
	for _, task := range tasks {
		if task.area == "" {
			goals.add(task.to)
		}
	}
	for i := range s.state.Shelves {
		shelf, current := &s.state.Shelves[i], i < len(s.Current.Shelves)
		if at := places.take(shelf.At); at != shelf.At {
			if shelf.Stuck == "" {
				shelf.Stuck = fmt.Sprintf("shelf %s was last recorded on %v, which is not free; say where the shelf stands", shelf.Name, shelf.At)
			}
			shelf.At = at
		}
		switch task := tasks[shelf.Name]; {
		case task.job != 0 && task.area == "":
			shelf.Goal, shelf.Unchosen = task.to, false
		case current && !goals.taken[shelf.Goal] && (task.job != 0 || !shelf.Unchosen):
			goals.add(shelf.Goal)
		default:
			shelf.Goal, shelf.Unchosen = goals.take(shelf.At), task.job != 0
		}
	}
}

// pruneTrips takes the jobs that no longer run out of the shelves' trips, as a cancel would.
func (s *salvager) pruneTrips() {
	type part struct {
		job   uint64
		shelf string
	}
	running := map[part]fleet.Trip{}
	for _, job := range s.state.Jobs {
		for _, move := range movesOf(&job) {
			if job.State == fleet.JobRunning {
				running[part{job.ID, move.Shelf}] = move
			}
		}
	}
	for i := range s.state.Shelves {
		shelf := &s.state.Shelves[i]
		shelf.Trip = pruned(shelf.Trip, func(job uint64) fleet.Trip { return running[part{job, shelf.Name}] })
		if shelf.Trip != nil && s.Site.Floor.AreaNamed(shelf.Trip.Area) == nil {
			shelf.Trip.Area = ""
		}
	}
}

// pruned takes each running job's move of the shelf, which is empty for any other job.
func pruned(trip *fleet.TripRecord, moveOf func(job uint64) fleet.Trip) *fleet.TripRecord {
	if trip == nil {
		return nil
	}
	isGone := func(job uint64) bool { return moveOf(job).Shelf == "" }
	trip.Guests = slices.DeleteFunc(trip.Guests, isGone)
	trip.Visits = slices.DeleteFunc(trip.Visits, func(v fleet.VisitRecord) bool { return isGone(v.Job) })
	heir := slices.IndexFunc(trip.Guests, func(job uint64) bool { return moveOf(job).To != nil || moveOf(job).Area != "" })
	switch {
	case !isGone(trip.Owner):
	case heir >= 0:
		trip.Owner = trip.Guests[heir]
		trip.Guests = slices.Delete(trip.Guests, heir, heir+1)
	case len(trip.Guests) > 0:
		trip.Owner = 0
	default:
		return nil
	}
	return trip
}
