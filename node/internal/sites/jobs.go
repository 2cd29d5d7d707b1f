package sites

import (
	"cmp"
	"fmt"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// task is where a running job sends a shelf: to a cell, or else to an area.
type task struct {
	job  uint64
	to   warehouse.Cell
	area string
}

func (t task) String() string {
	if t.area != "" {
		return fmt.Sprintf("area %q", t.area)
	}
	return t.to.String()
}

// tasksOf has the task of each shelf that a running job has, which is its owner's if several have it.
func tasksOf(state *fleet.State) map[string]task {
	tasks := map[string]task{}
	for _, job := range state.Jobs {
		if job.State != fleet.JobRunning {
			continue
		}
		for _, move := range movesOf(&job) {
			if !isTracked(&job, move) {
				tasks[move.Shelf] = taskOf(job.ID, move)
			}
		}
	}
	for _, s := range state.Shelves {
		if users := usersOf(s.Trip); len(users) > 0 {
			tasks[s.Name] = task{users[0], s.Goal, s.Trip.Area}
		}
	}
	return tasks
}

func taskOf(job uint64, move fleet.Trip) task {
	return task{job, *cmp.Or(move.To, &warehouse.Cell{}), move.Area}
}

// isTracked holds for a move that may end before its job, or get another goal. Its shelf's record says how it stands.
func isTracked(job *fleet.JobRecord, move fleet.Trip) bool {
	return job.Background || len(move.Via) > 0
}

// usersOf lists the owner of a trip, which may be nil, and then its guests.
func usersOf(trip *fleet.TripRecord) []uint64 {
	if trip == nil {
		return nil
	}
	return slices.DeleteFunc(append([]uint64{trip.Owner}, trip.Guests...), func(id uint64) bool { return id == 0 })
}

func isOpen(job *fleet.JobRecord) bool {
	return job.State == fleet.JobRunning || job.State == fleet.JobQueued
}

func openJobs(state *fleet.State) (open []*fleet.JobRecord) {
	for i := range state.Jobs {
		if isOpen(&state.Jobs[i]) {
			open = append(open, &state.Jobs[i])
		}
	}
	return open
}

// movesOf gives all of a job's moves one form.
func movesOf(job *fleet.JobRecord) []fleet.Trip {
	return append(convert(job.Moves, func(m fleet.Move) fleet.Trip { return fleet.Trip{Shelf: m.Shelf, To: &m.To} }), job.Trips...)
}

func shelvesOf(job *fleet.JobRecord) []string {
	return convert(movesOf(job), func(move fleet.Trip) string { return move.Shelf })
}

func targetsOf(job *fleet.JobRecord) (cells []warehouse.Cell) {
	for _, move := range movesOf(job) {
		if move.To != nil {
			cells = append(cells, *move.To)
		}
	}
	return cells
}

// wish is what an open job asks of a shelf, in its request or through a release.
type wish struct {
	fleet.Trip
	job uint64
}

func wishesOf(state *fleet.State) (wishes []wish) {
	for _, job := range openJobs(state) {
		for _, trip := range job.Trips {
			wishes = append(wishes, wish{trip, job.ID})
		}
	}
	for _, s := range state.Shelves {
		if users := usersOf(s.Trip); len(users) > 0 {
			wishes = append(wishes, wish{fleet.Trip{Shelf: s.Name, Area: s.Trip.Area}, users[0]})
			for _, visit := range s.Trip.Visits {
				wishes = append(wishes, wish{fleet.Trip{Shelf: s.Name, Via: []fleet.Visit{visit.Visit}}, visit.Job})
			}
		}
	}
	return wishes
}

// editTrips holds the moves to areas against the areas as they now are.
func (e *editor) editTrips() {
	told := map[task]bool{}
	for _, w := range wishesOf(e.state) {
		if about := (task{job: w.job, area: w.Area}); w.Area != "" && e.site.Floor.AreaNamed(w.Area) == nil && !told[about] {
			told[about] = true
			e.conflict(e.source("areas", wholeKey),
				"area %q is gone from the file, but job %d takes shelf %q there; let that job end, or cancel it", w.Area, w.job, w.Shelf)
		}
	}
	tasks := tasksOf(e.state)
	for i := range e.state.Shelves {
		s := &e.state.Shelves[i]
		if area := e.site.Floor.AreaNamed(tasks[s.Name].area); area != nil && !s.Unchosen && !area.Contains(s.Goal) {
			e.change("shelf %s gets another cell of area %s, as %v is no longer in it", s.Name, area.Name, s.Goal)
			s.Goal, s.Unchosen = s.At, true
		}
	}
}

func (e *editor) addJob() {
	if len(e.job.Moves)+len(e.job.Trips) > 0 {
		e.state.Fleet.LastJob++
		e.state.Jobs = append(e.state.Jobs, fleet.JobRecord{ID: e.state.Fleet.LastJob, State: fleet.JobRunning, JobRequest: e.job})
	}
}

// settleUnchosen sees that each shelf whose cell is yet to be chosen has a goal on which it may stay if its job is cancelled.
func (e *editor) settleUnchosen() {
	goals := newCellSet(e.site.Floor, e.site.Floor.MayPlace)
	for _, r := range e.state.Robots {
		goals.add(holdsOf(&r)...)
	}
	for _, s := range e.state.Shelves {
		if !s.Unchosen {
			goals.add(s.Goal)
		}
	}
	// Those whose goals can stay choose first.
	var displaced []*fleet.ShelfRecord
	for i := range e.state.Shelves {
		if s := &e.state.Shelves[i]; s.Unchosen && !goals.isFree(s.Goal) {
			displaced = append(displaced, s)
		} else {
			goals.add(s.Goal)
		}
	}
	for _, s := range displaced {
		s.Goal = goals.take(s.At)
	}
}
