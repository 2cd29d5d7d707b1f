package sites

import (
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

// tasksOf has the task of each shelf that is in a running job.
func tasksOf(state *fleet.State) map[string]task {
	tasks := map[string]task{}
	for _, job := range state.Jobs {
		if job.State != fleet.JobRunning {
			continue
		}
		for _, move := range job.Moves {
			tasks[move.Shelf] = task{job: job.ID, to: move.To}
		}
		for _, trip := range job.Trips {
			tasks[trip.Shelf] = task{job: job.ID, area: trip.Area}
		}
	}
	return tasks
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

func shelvesOf(job *fleet.JobRecord) []string {
	return append(convert(job.Moves, func(m fleet.Move) string { return m.Shelf }), convert(job.Trips, func(t fleet.Trip) string { return t.Shelf })...)
}

func targetsOf(job *fleet.JobRecord) []warehouse.Cell {
	return convert(job.Moves, func(m fleet.Move) warehouse.Cell { return m.To })
}

// editTrips holds the moves to areas against the areas as they now are.
func (e *editor) editTrips() {
	shelves := byName(e.state.Shelves, shelfRecordName)
	for _, job := range openJobs(e.state) {
		var gone []string
		for _, trip := range job.Trips {
			switch area, s := e.site.Floor.AreaNamed(trip.Area), shelves[trip.Shelf]; {
			case area == nil && !slices.Contains(gone, trip.Area):
				gone = append(gone, trip.Area)
				e.conflict(e.source("areas", wholeKey),
					"area %q is gone from the file, but job %d takes shelf %q there; let that job end, or cancel it", trip.Area, job.ID, trip.Shelf)
			case area != nil && job.State == fleet.JobRunning && !s.Unchosen && !area.Contains(s.Goal):
				e.change("shelf %s gets another cell of area %s, as %v is no longer in it", s.Name, area.Name, s.Goal)
				s.Goal, s.Unchosen = s.At, true
			}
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
