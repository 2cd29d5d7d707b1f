package sites

import (
	"fmt"
)

// untangleRobots parts robots that records of different ages put on one cell. The current ones come first, and so keep theirs.
func (s *salvager) untangleRobots() {
	floor, current := s.Site.Floor, len(s.Current.Robots)
	homes, places := newCellSet(floor, floor.MayStop), newCellSet(floor, floor.IsOpen)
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
	places, goals := newCellSet(floor, floor.IsOpen), newCellSet(floor, floor.MayPlace)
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
