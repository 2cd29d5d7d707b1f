package sites

import (
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// shelfEditor knows what each shelf is busy with.
type shelfEditor struct {
	*editor
	handlers handlers
	// jobs has the running job of each shelf that is in one.
	jobs map[string]uint64
}

func (e *editor) editShelves() {
	s := shelfEditor{e, handlersOf(e.state), map[string]uint64{}}
	for _, job := range e.state.Jobs {
		for _, move := range job.Moves {
			if job.State == fleet.JobRunning {
				s.jobs[move.Shelf] = job.ID
			}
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
		switch was, record := before[now.Name], records[now.Name]; {
		case was != nil && was.At == now.At && was.Goal() == now.Goal():
			continue
		case record == nil:
			e.change("shelf %s is added on %v", now.Name, now.At)
			added = append(added, fleet.ShelfRecord{Name: now.Name, At: now.At, Goal: now.At})
			s.send(&added[len(added)-1], now)
		default:
			s.alter(record, was, now)
		}
		e.shelfSources[now.Name] = now.Source
	}
	e.state.Shelves = append(e.state.Shelves, added...)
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
	put := (was == nil || was.At != now.At) && now.At != s.handlers.cellOf(record)
	if put && !s.put(record, was, now) {
		return
	}
	job := s.jobs[now.Name]
	switch newGoal := was == nil || was.To == nil || was.Goal() != now.Goal(); {
	case now.To == nil && job != 0 && was != nil && was.To != nil && *was.To == record.Goal && now.At != record.Goal:
		s.conflict(now.Source, "shelf %q has lost its to, but job %d still takes it to %v; cancel that job", now.Name, job, record.Goal)
	case now.To == nil, !newGoal && (!put || job != 0):
		// No move is asked for that was not before.
	case job != 0 && *now.To != record.Goal:
		s.conflict(now.Source, "shelf %q is to go to %v, but job %d takes it to %v; let that job end, or cancel it", now.Name, *now.To, job, record.Goal)
	default:
		s.send(record, now)
	}
}

// put takes the file's word that a shelf stands elsewhere, unless the store may know better.
func (s shelfEditor) put(record *fleet.ShelfRecord, was, now *warehouse.Shelf) bool {
	if r, handled := s.handlers[now.Name]; handled {
		s.conflict(now.Source, "shelf %q is put on %v, but robot %q holds it or may have lifted it; let it be put down first", now.Name, now.At, r.Name)
		return false
	}
	// A file that still sends it to where it has arrived is an export from before it did.
	expected := was != nil && (record.At == was.At || record.At == was.Goal() && record.At != now.Goal())
	if !expected && record.Stuck == "" && s.state.Fleet.Behind == "" {
		s.conflict(now.Source, "shelf %q is put on %v, but the fleet has meanwhile moved it to %v; "+
			"write that cell, and if the shelf is not there, correct it once the node runs", now.Name, now.At, record.At)
		return false
	}
	s.change("shelf %s stands on %v, and stood on %v", now.Name, now.At, record.At)
	record.At, record.Stuck, record.MayRest, record.Defeated = now.At, "", nil, ""
	if s.jobs[now.Name] == 0 && (now.To == nil || *now.To != record.Goal || record.AsideFor == nil) {
		record.Goal, record.AsideFor = now.At, nil
	}
	return true
}

// send adds a shelf's move to the new job, unless it is bound for that cell anyway.
func (s shelfEditor) send(record *fleet.ShelfRecord, now *warehouse.Shelf) {
	if goal := now.Goal(); goal != record.Goal {
		record.Goal, record.AsideFor = goal, nil
		s.moves = append(s.moves, fleet.Move{Shelf: now.Name, To: goal})
		s.change("shelf %s goes to %v, in job %d", now.Name, goal, s.state.Fleet.LastJob+1)
	}
}

func (e *editor) addJob() {
	if len(e.moves) > 0 {
		e.state.Fleet.LastJob++
		e.state.Jobs = append(e.state.Jobs, fleet.JobRecord{ID: e.state.Fleet.LastJob, State: fleet.JobRunning, JobRequest: fleet.JobRequest{Moves: e.moves}})
	}
}
