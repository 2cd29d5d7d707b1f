package sites

import (
	"cmp"
	"math"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// shelfEditor knows what each shelf is busy with.
type shelfEditor struct {
	*editor
	handlers handlers
	tasks    map[string]task
	// jobs has a running or queued job of each shelf that is in one.
	jobs map[string]uint64
	// exported has the cell that an export gives each shelf.
	exported map[string]warehouse.Cell
	// relocated names the locations that the edit gives other cells, by the old cell and the new.
	relocated map[[2]warehouse.Cell]string
}

func (e *editor) editShelves() {
	s := shelfEditor{e, handlersOf(e.state), tasksOf(e.state), map[string]uint64{}, map[string]warehouse.Cell{}, e.relocations()}
	for i, cell := range standingCells(e.stored.Site.Floor, e.stored.State) {
		s.exported[e.stored.State.Shelves[i].Name] = plus(cell, e.shifted)
	}
	for _, job := range slices.Backward(openJobs(e.state)) {
		for _, name := range shelvesOf(job) {
			s.jobs[name] = job.ID
		}
	}
	before, after := byName(e.old.Shelves, shelfName), byName(e.site.Shelves, shelfName)
	e.state.Shelves = slices.DeleteFunc(e.state.Shelves, func(record fleet.ShelfRecord) bool {
		return before[record.Name] != nil && after[record.Name] == nil && s.drop(record.Name)
	})
	records := byName(e.state.Shelves, shelfRecordName)
	var added []fleet.ShelfRecord
	for i := range e.site.Shelves {
		now := &e.site.Shelves[i]
		was, record := before[now.Name], records[now.Name]
		if record != nil {
			was = s.followLocations(record, was, now)
			s.face(record, was, now)
		}
		switch {
		case was != nil && was.At == now.At && was.Goal() == now.Goal() && was.Area == now.Area:
			continue
		case was != nil && record == nil:
			e.keepDeleted("shelf", now.Name)
			continue
		case record == nil:
			e.change("shelf %s is added on %s", now.Name, e.site.Floor.Describe(now.At))
			added = append(added, fleet.ShelfRecord{Name: now.Name, At: now.At, Goal: now.At, Facing: now.Facing})
			s.send(&added[len(added)-1], now)
		default:
			s.alter(record, was, now)
		}
		e.shelfSources[now.Name] = now.Source
	}
	e.state.Shelves = append(e.state.Shelves, added...)
}

// followLocations returns the old entry as it reads with the new cells of the locations.
// To correct a location is no word that a person has moved a shelf, or wants it moved.
func (s shelfEditor) followLocations(record *fleet.ShelfRecord, was, now *warehouse.Shelf) *warehouse.Shelf {
	if was == nil {
		return nil
	}
	entry, floor := *was, s.site.Floor
	tell := func(verb, location string, old, cell warehouse.Cell) {
		s.change("shelf %s still %s %s, though location %s is now on %v; if that is wrong, correct or move it once the node runs",
			now.Name, verb, floor.Describe(old), location, cell)
	}
	if name := s.relocated[[2]warehouse.Cell{was.At, now.At}]; name != "" {
		if entry.At = now.At; record.At == was.At {
			tell("stands on", name, was.At, now.At)
		}
	}
	if name := s.relocated[[2]warehouse.Cell{was.Goal(), now.Goal()}]; name != "" && was.To != nil && now.To != nil {
		if entry.To = now.To; record.Goal == *was.To {
			tell("has the goal", name, *was.To, *now.To)
		}
	}
	return &entry
}

// drop reports whether a shelf that has left the file can leave the state.
func (s shelfEditor) drop(name string) bool {
	r, handled := s.handlers[name]
	switch job := s.jobs[name]; {
	case job != 0:
		s.conflict(s.source("shelves", wholeKey), "shelf %q is gone from the file, but job %d moves it; let that job end, or cancel it", name, job)
	case handled:
		s.conflict(s.source("shelves", wholeKey), "shelf %q is gone from the file, but robot %q holds it or may have lifted it; let it be put down first", name, r.Name)
	default:
		s.change("shelf %s is deleted", name)
		return true
	}
	return false
}

// alter applies a changed entry. was is nil for a shelf that the store has, and the old file had not.
func (s shelfEditor) alter(record *fleet.ShelfRecord, was, now *warehouse.Shelf) {
	put := (was == nil || was.At != now.At) && now.At != s.handlers.cellOf(record) && now.At != s.exported[now.Name]
	if put && !s.put(record, was, now) {
		return
	}
	task := s.tasks[now.Name]
	switch newGoal := was == nil || wishOf(was) != wishOf(now); {
	case !hasTo(now) && task.job != 0 && was != nil && hasTo(was) && agrees(was, record, task) && (record.Unchosen || now.At != record.Goal):
		s.conflict(now.Source, "shelf %q has lost its to, but job %d still takes it to %v; cancel that job", now.Name, task.job, task)
	case !hasTo(now), !newGoal && (!put || task.job != 0):
		// No move is asked for that was not before.
	case task.job == 0:
		s.send(record, now)
	case !agrees(now, record, task):
		s.conflict(now.Source, "shelf %q is to go to %v, but job %d takes it to %v; let that job end, or cancel it", now.Name, wishOf(now), task.job, task)
	}
}

func faceAlike(a, b warehouse.Side) bool { return a.Quarters() == b.Quarters() }

// face takes the file's word that a person has turned a shelf, unless the store may know better.
func (s shelfEditor) face(record *fleet.ShelfRecord, was, now *warehouse.Shelf) {
	side, known := now.Facing.Turned(0), record.Facing.Turned(0)
	switch r, handled := s.handlers[now.Name]; {
	case side == known, was == nil && now.Facing == "", was != nil && faceAlike(was.Facing, side):
	case handled:
		s.conflict(now.Source, "shelf %q is turned to face %s, but robot %q holds it or may have lifted it; let it be put down first", now.Name, side, r.Name)
	case was != nil && !faceAlike(was.Facing, known) && record.Stuck == "" && s.state.Fleet.Behind == "":
		s.conflict(now.Source, "shelf %q is turned to face %s, but the fleet has meanwhile turned it to face %s; "+
			"write that, and if it is not so, correct it once the node runs", now.Name, side, known)
	default:
		s.change("shelf %s faces %s, and faced %s", now.Name, side, known)
		record.Facing = now.Facing
	}
}

func hasTo(entry *warehouse.Shelf) bool { return entry.To != nil || entry.Area != "" }

// wishOf is an entry's to, as a task of no job. Without one it is a cell that no floor has.
func wishOf(entry *warehouse.Shelf) task {
	return task{to: *cmp.Or(entry.To, &warehouse.Cell{X: math.MinInt}), area: entry.Area}
}

// agrees reports whether a running job does what an entry's to asks.
func agrees(entry *warehouse.Shelf, record *fleet.ShelfRecord, running task) bool {
	if entry.Area != "" {
		return entry.Area == running.area
	}
	return !record.Unchosen && *entry.To == record.Goal
}

// endsOn reports whether an entry lets its shelf end on a cell.
func (s shelfEditor) endsOn(entry *warehouse.Shelf, cell warehouse.Cell) bool {
	if entry.Area == "" {
		return entry.Goal() == cell
	}
	area := cmp.Or(s.site.Floor.AreaNamed(entry.Area), &warehouse.Area{})
	return area.Contains(cell)
}

// put takes the file's word that a shelf stands elsewhere, unless the store may know better.
func (s shelfEditor) put(record *fleet.ShelfRecord, was, now *warehouse.Shelf) bool {
	if r, handled := s.handlers[now.Name]; handled {
		s.conflict(now.Source, "shelf %q is put on %v, but robot %q holds it or may have lifted it; let it be put down first", now.Name, now.At, r.Name)
		return false
	}
	// A file that still sends it to where it has arrived is an export from before it did.
	expected := was != nil && (record.At == was.At || s.endsOn(was, record.At) && !s.endsOn(now, record.At))
	if !expected && record.Stuck == "" && s.state.Fleet.Behind == "" {
		s.conflict(now.Source, "shelf %q is put on %v, but the fleet has meanwhile moved it to %v; "+
			"write that cell, and if the shelf is not there, correct it once the node runs", now.Name, now.At, record.At)
		return false
	}
	s.change("shelf %s stands on %s, and stood on %s", now.Name, s.site.Floor.Describe(now.At), s.site.Floor.Describe(record.At))
	record.At, record.Stuck, record.MayRest, record.Defeated = now.At, "", nil, ""
	if record.Unchosen || s.tasks[now.Name].job == 0 && (now.To == nil || *now.To != record.Goal || record.AsideFor == nil) {
		record.Goal, record.AsideFor = now.At, nil
	}
	return true
}

// send adds a shelf's move to the new job, unless it is bound for such a cell anyway.
func (s shelfEditor) send(record *fleet.ShelfRecord, now *warehouse.Shelf) {
	job := s.state.Fleet.LastJob + 1
	switch {
	case s.endsOn(now, record.Goal) && (now.Area == "" || s.site.Floor.MayPlace(record.Goal)):
	case now.Area != "":
		record.Goal, record.Unchosen, record.AsideFor = record.At, true, nil
		s.job.Trips = append(s.job.Trips, fleet.Trip{Shelf: now.Name, Area: now.Area})
		s.change("shelf %s goes to area %s, in job %d", now.Name, now.Area, job)
	default:
		record.Goal, record.AsideFor = now.Goal(), nil
		s.job.Moves = append(s.job.Moves, fleet.Move{Shelf: now.Name, To: now.Goal()})
		s.change("shelf %s goes to %s, in job %d", now.Name, s.site.Floor.Describe(now.Goal()), job)
	}
}
