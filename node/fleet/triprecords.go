package fleet

import (
	"fmt"
	"slices"
	"strings"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
)

// tripRecord is nil for a shelf whose jobs' own records say all.
func (c *Coordinator) tripRecord(s ledger.ShelfID) *TripRecord {
	record := TripRecord{Presented: c.shelves[s].presentedAt != nil}
	for _, job := range c.missions.Users(s) {
		if step := job.StepFor(s); step.Guest {
			record.Guests = append(record.Guests, job.ID)
		} else if isTracked(job, step) {
			record.Owner = job.ID
		}
		if step := job.StepFor(s); step.Fetched && isTracked(job, step) && isReported(step) {
			record.Fetched = append(record.Fetched, job.ID)
		}
	}
	if record.Owner == 0 && record.Guests == nil {
		return nil
	}
	record.Area, _ = c.missions.AreaOf(s)
	for _, visit := range c.missions.Visits(s) {
		record.Visits = append(record.Visits, VisitRecord{Visit(visit.Call), visit.Job, visit.Number, visit.Past.Stations, visit.Past.Diverted})
	}
	return &record
}

// isTracked reports whether a move may be over while its job still runs, so that its shelf's record must say.
func isTracked(job *missions.Job, step *missions.Step) bool {
	return job.Background || len(step.Via) > 0
}

// loadParts says of each move of a running job whether it is an owner's, a guest's, or over.
func (c *Coordinator) loadParts(job *missions.Job, state *State) error {
	for i := range job.Steps {
		step := &job.Steps[i]
		saved, area := state.Shelves[step.Shelf], step.Area
		if step.Fetched = c.ledger.Carrier(step.Shelf) != none; isTracked(job, step) {
			step.Guest = saved.Trip != nil && slices.Contains(saved.Trip.Guests, job.ID)
			if step.Over = !step.Guest && (saved.Trip == nil || saved.Trip.Owner != job.ID); step.Over {
				continue
			}
			area, step.Fetched = saved.Trip.Area, slices.Contains(saved.Trip.Fetched, job.ID)
		}
		if !step.Guest && c.missions.JobOf(step.Shelf) != nil {
			return fmt.Errorf("job %d moves shelf %q, which is in another running job", job.ID, saved.Name)
		}
		if within := c.floor.AreaNamed(area); within != nil {
			c.missions.SetArea(step.Shelf, area, saved.Unchosen || !within.Contains(saved.Goal))
		} else if area != "" {
			return fmt.Errorf("shelf %q is sent to area %q, which is unknown", saved.Name, area)
		}
		if err := c.loadVisits(step.Shelf, saved, state); err != nil {
			return err
		}
		c.missions.Locate(step.Shelf, c.onGoal(step.Shelf))
	}
	return nil
}

func (c *Coordinator) loadVisits(s ledger.ShelfID, saved ShelfRecord, state *State) error {
	if saved.Trip == nil {
		return nil
	}
	var visits []missions.Visit
	for _, visit := range saved.Trip.Visits {
		runs := slices.ContainsFunc(state.Jobs, func(job JobRecord) bool { return job.ID == visit.Job && job.State == JobRunning })
		if c.stationByName[visit.Station] == nil || !runs || visit.Job != saved.Trip.Owner && !slices.Contains(saved.Trip.Guests, visit.Job) {
			return fmt.Errorf("shelf %q is to visit station %q for job %d, and that station is unknown or that job does not have the shelf", saved.Name, visit.Station, visit.Job)
		}
		visits = append(visits, missions.Visit{
			Call: missions.Call(visit.Visit), Job: visit.Job, Number: visit.Number, Past: missions.Past{Stations: visit.MadeAt, Diverted: visit.Diverted},
		})
	}
	c.missions.SetVisits(s, visits)
	for _, st := range c.stations {
		if saved.Trip.Presented && len(visits) > 0 && c.bearerOn(st.At) == s {
			st.presented, st.job, c.shelves[s].presentedAt = s, visits[0].Job, st
		}
	}
	return nil
}

func (c *Coordinator) loadStations(state *State) error {
	c.stationByName = map[string]*station{}
	for _, marked := range c.floor.Markings().Stations {
		st := &station{Station: c.floor.StationNamed(marked.Name), presented: none}
		c.stations, c.stationByName[st.Name] = append(c.stations, st), st
		for _, cell := range st.Swept() {
			c.ledger.SetBare(cell, true)
		}
	}
	for _, saved := range state.Fleet.ClosedStations {
		st := c.stationByName[saved.Name]
		if st == nil {
			return fmt.Errorf("station %q is closed, but unknown", saved.Name)
		}
		st.closed, st.instead = true, c.stationByName[saved.Instead]
		for other := st.instead; other != nil; other = other.instead {
			if other == st {
				return fmt.Errorf("the visits of station %q go round in a circle", saved.Name)
			}
		}
	}
	return nil
}

func (c *Coordinator) closedStations() (records []StationRecord) {
	for _, st := range c.stations {
		if st.closed {
			records = append(records, StationRecord{st.Name, c.describeStation(st).Instead})
		}
	}
	slices.SortFunc(records, func(a, b StationRecord) int { return strings.Compare(a.Name, b.Name) })
	return records
}
