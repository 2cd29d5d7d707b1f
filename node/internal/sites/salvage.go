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
	// ShelfNames are those of the shelves that the store has, if Listed is true, and otherwise of some that it once had.
	ShelfNames []string
	Listed     bool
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
		s.cancelOrphans()
		if s.Current.Delivery != nil || s.Older.Delivery != nil {
			s.lose("events that waited for a webhook may be missing or be sent again, and none tells of what the salvage has changed")
		}
		s.pruneTrips()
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
		record.ClosedStations = stationsOn(s.Site.Floor, record.ClosedStations)
		s.state.Fleet, record.Paused, record.Alarms = &record, true, nil
		s.lose("the list of closed cells and stations is lost or may be outdated, and so is whether the fleet was paused; it is paused now")
	}
}

// recoverRobots takes every older robot, as one too many only has to be marked as removed.
// Only one whose vehicle now has another name was certainly deleted.
func (s *salvager) recoverRobots() {
	const ifDeleted = "; if it had been deleted, mark it as removed and delete it again"
	known := map[string]bool{}
	for _, r := range s.state.Robots {
		known[r.Name] = true
	}
	for _, r := range clone(&s.Older).Robots {
		if !known[r.Name] && !hasVehicle(s.state, r.Vehicle) {
			r.Parks, r.SentTo = r.Parks && s.Site.Floor.HasParking(), nil
			known[r.Name], s.state.Robots = true, append(s.state.Robots, r)
			s.lose("robot %s: its home, service and alarms are from a record that may be outdated"+ifDeleted, r.Name)
		}
	}
	homes := homesOf(s.Site)
	for _, r := range s.Site.Robots {
		if !known[r.Name] && !hasVehicle(s.state, r.Vehicle) {
			s.state.Robots = append(s.state.Robots, newRobot(r, homes[r.Name]))
			s.lose("robot %s: its record is lost; it is in service, as the site's file has it"+ifDeleted, r.Name)
		}
	}
	s.lose("a robot that was added while the node ran may be missing")
}

// recoverShelves makes a stuck shelf of each that has no record in use, unless it is known to have been deleted.
func (s *salvager) recoverShelves() {
	known, older, entries := map[string]bool{"": true}, byName(s.Older.Shelves, shelfRecordName), byName(s.Site.Shelves, shelfName)
	for _, shelf := range s.Current.Shelves {
		known[shelf.Name] = true
	}
	for _, name := range s.shelfNames() {
		if known[name] {
			continue
		}
		record, hint := fleet.ShelfRecord{Name: name}, "it was added while the node ran"
		if old := older[name]; old != nil {
			record.Facing, record.Visited = old.Facing, old.Visited
			record.At, record.Inspection, hint = old.At, old.Inspection, fmt.Sprintf("an older record has it on %v", old.At)
		} else if entry := entries[name]; entry != nil {
			record.At, record.Facing, hint = entry.At, entry.Facing, fmt.Sprintf("the site's file has it on %v", entry.At)
		}
		record.Stuck = fmt.Sprintf("the record of shelf %s is lost, and %s; say where the shelf stands", name, hint)
		if !s.Listed {
			record.Stuck += ", or delete it if it is gone"
		}
		known[name], s.state.Shelves = true, append(s.state.Shelves, record)
	}
	if !s.Listed {
		s.lose("the list of shelves is lost: one that was added while the node ran may be missing, and one that was deleted may be back, as stuck")
	}
}

// shelfNames lists, with repeats, the shelves that the store has or may have.
func (s *salvager) shelfNames() []string {
	if s.Listed {
		return s.ShelfNames
	}
	names := slices.Concat(
		convert(s.Site.Shelves, func(shelf warehouse.Shelf) string { return shelf.Name }),
		convert(s.Older.Shelves, func(shelf fleet.ShelfRecord) string { return shelf.Name }),
		convert(s.Current.Robots, func(r fleet.RobotRecord) string { return handledBy(&r) }), s.ShelfNames)
	for _, job := range openJobs(&s.Current) {
		names = append(names, shelvesOf(job)...)
	}
	return names
}

// recoverJobs keeps older jobs for their keys, but runs none of them: it may have been done or cancelled since.
func (s *salvager) recoverJobs() {
	known, keys := map[uint64]bool{}, map[string]bool{}
	for _, job := range s.state.Jobs {
		known[job.ID], keys[job.Key] = true, true
	}
	for _, wasOpen := range []bool{false, true} {
		for _, job := range s.Older.Jobs {
			if known[job.ID] || job.Key != "" && keys[job.Key] || wasOpen != isOpen(&job) {
				continue
			}
			if wasOpen {
				job.State = fleet.JobCancelled
				s.lose("job %d: whether it has ended is not known, and it now counts as cancelled", job.ID)
			}
			known[job.ID], keys[job.Key], s.state.Jobs = true, true, append(s.state.Jobs, job)
		}
	}
	slices.SortFunc(s.state.Jobs, func(a, b fleet.JobRecord) int { return cmp.Compare(a.ID, b.ID) })
	s.lose("jobs may be missing; compare crest job list with what was sent")
}

// cancelOrphans ends the jobs that need something which is lost. A job follows only an earlier one.
func (s *salvager) cancelOrphans() {
	robots, live := byName(s.state.Robots, robotRecordName), map[uint64]bool{0: true}
	wanting := s.wanting()
	for i := range s.state.Jobs {
		job := &s.state.Jobs[i]
		cause := wanting[job.ID]
		switch {
		case job.State == fleet.JobQueued && !live[job.After]:
			cause = fmt.Sprintf("it follows job %d, which is lost or cancelled", job.After)
		case isOpen(job) && job.Robot != "" && robots[job.Robot] == nil:
			cause = fmt.Sprintf("its robot %s is lost", job.Robot)
		}
		if cause != "" && isOpen(job) {
			job.State = fleet.JobCancelled
			s.lose("job %d: %s, so it now counts as cancelled", job.ID, cause)
		}
		live[job.ID], s.state.Fleet.LastJob = job.State != fleet.JobCancelled, max(s.state.Fleet.LastJob, job.ID)
	}
}

// wanting says why some open jobs cannot go on with their shelves.
func (s *salvager) wanting() map[uint64]string {
	causes, floor, current := map[uint64]string{}, s.Site.Floor, byName(s.Current.Shelves, shelfRecordName)
	for _, job := range openJobs(s.state) {
		for _, move := range movesOf(job) {
			// With no record, the move would pass for done.
			if job.State == fleet.JobRunning && isTracked(job, move) && current[move.Shelf] == nil {
				causes[job.ID] = fmt.Sprintf("how far it has come with shelf %s is lost", move.Shelf)
			}
		}
	}
	for _, w := range wishesOf(s.state) {
		if w.Area != "" && floor.AreaNamed(w.Area) == nil || slices.ContainsFunc(w.Via, func(v fleet.Visit) bool { return floor.StationNamed(v.Station) == nil }) {
			causes[w.job] = "it names an area or a station that the site has not"
		}
	}
	return causes
}
