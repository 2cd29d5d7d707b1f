package sites

import (
	"cmp"
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Remains are the records that can be read in a damaged store.
type Remains struct {
	// Site is nil if it is lost.
	Site *warehouse.Scenario
	// Current are the records that are known to be in use, in the order of their keys.
	// Older are all others: those of earlier saves, and those of which that is not known.
	Current, Older fleet.State
	// Whole is true if Current is all of one save.
	Whole bool
	// Damage says what is wrong with the file.
	Damage []string
}

type salvager struct {
	Remains
	state *fleet.State
	lost  []string
}

// Salvage makes a state that waits for a person's word out of remains that have a site, and says what was lost.
// A shelf whose place is lost is stuck, and says so itself.
func Salvage(remains Remains) (contents Contents, lost []string, err error) {
	s := &salvager{Remains: remains, state: clone(&remains.Current), lost: slices.Clone(remains.Damage)}
	s.recoverFleet()
	if !s.Whole {
		s.recoverRobots()
		s.recoverShelves()
		s.recoverJobs()
	}
	markBehind(s.state, "salvaged from a damaged one")
	s.untangleRobots()
	s.untangleShelves()
	if _, err := fleet.Restore(s.Site.Floor, s.state, fleet.DefaultConfig()); err != nil {
		return Contents{}, nil, fmt.Errorf("what is left of the store does not fit together: %w", err)
	}
	return Contents{s.Site, s.state}, s.lost, nil
}

func (s *salvager) lose(format string, args ...any) {
	s.lost = append(s.lost, fmt.Sprintf(format, args...))
}

func (s *salvager) recoverFleet() {
	if s.state.Fleet == nil {
		record := *cmp.Or(s.Older.Fleet, &fleet.FleetRecord{KnowsAsides: true})
		record.Closed = slices.DeleteFunc(slices.Clone(record.Closed), func(c warehouse.Cell) bool { return !s.Site.Floor.IsOpen(c) })
		s.state.Fleet, record.Paused = &record, true
		s.lose("the list of closed cells is lost or may be outdated, and so is whether the fleet was paused; it is paused now")
	}
}

// recoverRobots takes every older robot, as one too many only has to be marked as removed.
func (s *salvager) recoverRobots() {
	known := map[string]bool{}
	for _, r := range s.state.Robots {
		known[r.Name] = true
	}
	for _, r := range s.Older.Robots {
		if !known[r.Name] {
			known[r.Name], s.state.Robots = true, append(s.state.Robots, r)
			s.lose("robot %s: its home, service and alarms are from a record that may be outdated", r.Name)
		}
	}
	for _, r := range s.Site.Robots {
		if !known[r.Name] {
			s.state.Robots = append(s.state.Robots, newRobot(r.Name, r.At))
			s.lose("robot %s: its record is lost; it is in service, with the home that the site's file gave it", r.Name)
		}
	}
	s.lose("a robot that was added while the node ran may be missing")
}

// recoverShelves goes by the site, as an older record may be of a shelf that was deleted.
func (s *salvager) recoverShelves() {
	current, older := byName(s.Current.Shelves, shelfRecordName), byName(s.Older.Shelves, shelfRecordName)
	for _, shelf := range s.Site.Shelves {
		if current[shelf.Name] != nil {
			continue
		}
		record, origin := fleet.ShelfRecord{Name: shelf.Name, At: shelf.At, Goal: shelf.At}, "the site's file"
		if old := older[shelf.Name]; old != nil {
			record.At, record.Goal, record.Inspection, origin = old.At, old.Goal, old.Inspection, "an older record"
		}
		record.Stuck = fmt.Sprintf("the record of shelf %s is lost, and %s has it on %v; say where the shelf stands", shelf.Name, origin, record.At)
		s.state.Shelves = append(s.state.Shelves, record)
	}
}

// recoverJobs keeps older jobs for their keys, but runs none of them: it may have been done or cancelled since.
func (s *salvager) recoverJobs() {
	known, keys := map[uint64]bool{}, map[string]bool{}
	for _, job := range s.state.Jobs {
		known[job.ID], keys[job.Key] = true, true
	}
	for _, wasRunning := range []bool{false, true} {
		for _, job := range s.Older.Jobs {
			if known[job.ID] || job.Key != "" && keys[job.Key] || wasRunning != (job.State == fleet.JobRunning) {
				continue
			}
			if wasRunning {
				job.State = fleet.JobCancelled
				s.lose("job %d: whether it has ended is not known, and it now counts as cancelled", job.ID)
			}
			known[job.ID], keys[job.Key], s.state.Jobs = true, true, append(s.state.Jobs, job)
		}
	}
	slices.SortFunc(s.state.Jobs, func(a, b fleet.JobRecord) int { return cmp.Compare(a.ID, b.ID) })
	shelves := byName(s.state.Shelves, shelfRecordName)
	for _, job := range s.state.Jobs {
		s.state.Fleet.LastJob = max(s.state.Fleet.LastJob, job.ID)
		for _, move := range job.Moves {
			if shelf := shelves[move.Shelf]; shelf != nil && job.State == fleet.JobRunning {
				shelf.Goal = move.To
			}
		}
	}
	s.lose("jobs may be missing; compare crest job list with what was sent")
}

// cellSet hands out each open cell once.
type cellSet struct {
	floor *warehouse.Floor
	taken map[warehouse.Cell]bool
	// next is where the search for a free cell goes on.
	next int
}

func (s *salvager) cellsBut(taken ...warehouse.Cell) *cellSet {
	set := &cellSet{floor: s.Site.Floor, taken: map[warehouse.Cell]bool{}}
	for _, cell := range taken {
		set.taken[cell] = true
	}
	return set
}

// take returns the first of the wishes that is free, or else any free cell.
func (c *cellSet) take(wishes ...warehouse.Cell) warehouse.Cell {
	free := func(cell warehouse.Cell) bool { return c.floor.IsOpen(cell) && !c.taken[cell] }
	cell := wishes[max(slices.IndexFunc(wishes, free), 0)]
	for ; !free(cell) && c.next < c.floor.Width()*c.floor.Height(); c.next++ {
		cell = warehouse.Cell{X: c.next % c.floor.Width(), Y: c.next / c.floor.Width()}
	}
	c.taken[cell] = true
	return cell
}

// untangleRobots parts robots that records of different ages put on one cell. The current ones come first, and so keep theirs.
func (s *salvager) untangleRobots() {
	homes, places, entries := s.cellsBut(), s.cellsBut(), byName(s.Site.Robots, robotName)
	for i := range s.state.Robots {
		r := &s.state.Robots[i]
		wishes := []warehouse.Cell{r.Home}
		if entry := entries[r.Name]; entry != nil && i >= len(s.Current.Robots) {
			// Only the file changes a home.
			wishes = []warehouse.Cell{entry.At, r.Home}
		}
		if r.Home = homes.take(wishes...); r.Home != wishes[0] {
			s.lose("robot %s: its home %v is not free, and is now %v", r.Name, wishes[0], r.Home)
		}
		if len(r.Clearance) > 0 {
			r.Clearance[0].Cell = places.take(r.Clearance[0].Cell, r.Home)
		}
	}
}

// untangleShelves does the same for shelves. The goals of running jobs come first.
func (s *salvager) untangleShelves() {
	var homes, promised []warehouse.Cell
	for _, r := range s.state.Robots {
		homes = append(homes, r.Home)
	}
	inJob := map[string]bool{}
	for _, job := range s.state.Jobs {
		for _, move := range job.Moves {
			if job.State == fleet.JobRunning {
				inJob[move.Shelf], promised = true, append(promised, move.To)
			}
		}
	}
	places, goals := s.cellsBut(homes...), s.cellsBut(append(promised, homes...)...)
	for i := range s.state.Shelves {
		shelf := &s.state.Shelves[i]
		if at := places.take(shelf.At); at != shelf.At {
			shelf.Stuck = fmt.Sprintf("shelf %s was last recorded on %v, which is not free; say where the shelf stands", shelf.Name, shelf.At)
			shelf.At = at
		}
		if !inJob[shelf.Name] {
			shelf.Goal = goals.take(shelf.Goal, shelf.At)
		}
	}
}
