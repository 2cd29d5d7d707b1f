package fleet

import (
	"cmp"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// mostVisits bounds those that one job has yet to make with one shelf.
const mostVisits = 64

// Release ends the visit that a station is making. If that visit has ended already, or its job has, it changes
// nothing and reports a repeat.
func (c *Coordinator) Release(name string, release Release) (repeated bool, err error) {
	st := c.stationByName[name]
	switch {
	case st == nil:
		return false, c.refuse(NotFound, "there is no station %.300q", name)
	case release.Job == 0 || release.Shelf == "":
		return false, c.refuse(Invalid, "a release must name the job and the shelf, so that a repeat cannot send another away")
	case release.Job > c.record.LastJob:
		return false, c.refuse(NotFound, "there is no job %d", release.Job)
	}
	s := st.presented
	if s == none || c.shelves[s].name != release.Shelf {
		return c.judgeLateRelease(st, release)
	}
	visit := c.missions.Visits(s)[0]
	if visit.Job != release.Job || release.Visit != 0 && release.Visit != visit.Number {
		return c.judgeLateRelease(st, release)
	}
	if release.Visit == 0 && slices.Contains(visit.Past.Stations, name) && (visit.Past.Diverted || visit.Station != name) {
		return false, c.refuse(Conflict, "a closure has brought shelf %q to station %q twice for job %d, so this may be a repeat; to end visit %d, give that number",
			release.Shelf, name, release.Job, visit.Number)
	}
	if err := cmp.Or(c.checkVia(release.Shelf, release.Via), c.checkRedirection(s, release)); err != nil {
		return false, err
	}
	c.tellOfVisit("shelf_released", s, visit, st, "shelf %s is released from station %s for job %d")
	c.notices[len(c.notices)-1].Message += c.describeRedirection(release)
	c.endPresentation(st)
	st.visits++
	c.tally.Visits++
	c.countVisit(s)
	c.missions.SetVisits(s, visitsAfter(c.missions.Visits(s), name, callsOf(release.Via)))
	c.redirect(s, release)
	c.visitsChanged(s)
	return false, nil
}

// describeRedirection ends the notice of a release. It is empty unless that changes the shelf's trip.
func (c *Coordinator) describeRedirection(release Release) (words string) {
	var stations []string
	for _, visit := range release.Via {
		if visit.Face != "" {
			visit.Station += " (" + string(visit.Face) + ")"
		}
		stations = append(stations, visit.Station)
	}
	if len(stations) > 0 {
		words = ", and is sent on to station " + firstFew(stations, func(name string) string { return name })
	}
	if release.To != nil {
		words += c.sprintf(", and is to be stored on %v", *release.To)
	} else if release.Area != "" {
		words += ", and is to be stored in area " + release.Area
	}
	return words
}

// visitsAfter drops the first visit, which was made at a station, and gives its job further ones ahead of its others.
func visitsAfter(visits []missions.Visit, station string, calls []missions.Call) (rest []missions.Visit) {
	ended := visits[0]
	others := slices.IndexFunc(visits[1:], func(v missions.Visit) bool { return v.Station != ended.Station || v.Job == ended.Job })
	if others < 0 {
		others = len(visits) - 1
	}
	rest = slices.Clone(visits[1 : 1+others])
	for i, call := range calls {
		rest = append(rest, missions.Visit{Call: call, Job: ended.Job, Number: ended.Number + 1 + i})
	}
	for _, visit := range visits[1+others:] {
		if visit.Job == ended.Job {
			visit.Number += len(calls)
		}
		rest = append(rest, visit)
	}
	if next := slices.IndexFunc(rest, func(v missions.Visit) bool { return v.Job == ended.Job }); next >= 0 {
		stations := slices.Compact(slices.Sorted(slices.Values(append(slices.Clip(ended.Past.Stations), station))))
		rest[next].Past = missions.Past{Stations: stations, Diverted: ended.Past.Diverted || ended.Station != station}
	}
	return rest
}

// judgeLateRelease tells a repeat from a release that comes before its shelf.
func (c *Coordinator) judgeLateRelease(st *station, release Release) (repeated bool, err error) {
	job := c.missions.Job(release.Job)
	s, known := c.shelfByName[release.Shelf]
	if job == nil || !known && job.State != missions.Running && job.State != missions.Queued {
		return true, nil
	}
	if !known || job.StepFor(s) == nil || len(job.StepFor(s).Via) == 0 {
		return false, c.refuse(Conflict, "job %d takes no shelf %.300q to a station", job.ID, release.Shelf)
	}
	visits := c.missions.Visits(s)
	switch next := slices.IndexFunc(visits, func(v missions.Visit) bool { return v.Job == job.ID }); {
	case job.State == missions.Queued:
	case next < 0 || release.Visit != 0 && release.Visit < visits[next].Number:
		return true, nil
	case release.Visit == 0 && slices.Contains(visits[next].Past.Stations, st.Name):
		return true, nil
	}
	return false, c.refuse(Conflict, "station %q does not present shelf %q for job %d now", st.Name, release.Shelf, job.ID)
}

func callsOf(via []Visit) (calls []missions.Call) {
	for _, visit := range via {
		calls = append(calls, missions.Call(visit))
	}
	return calls
}

func (c *Coordinator) checkVia(shelf string, via []Visit) error {
	if len(via) > mostVisits {
		return c.refuse(Invalid, "shelf %q is sent to %d stations, and the limit is %d", shelf, len(via), mostVisits)
	}
	for _, visit := range via {
		switch st := c.stationByName[visit.Station]; {
		case st == nil:
			return c.refuse(NotFound, "there is no station %.300q for shelf %q", visit.Station, shelf)
		case visit.Face != "" && visit.Face.Quarters() < 0:
			return c.refuse(Invalid, "shelf %q has no face %.40q; use front, left, back or right", shelf, visit.Face)
		case visit.Face != "" && st.Turn == nil:
			return c.refuse(Invalid, "a face of shelf %q is asked for, but the site gives station %q no turn cell", shelf, st.Name)
		}
	}
	return nil
}

// checkRedirection refuses a new place for a shelf if that is not to be had now, or if another job has a say in it.
func (c *Coordinator) checkRedirection(s ledger.ShelfID, release Release) error {
	switch {
	case release.To == nil && release.Area == "":
		return nil
	case release.To != nil && release.Area != "":
		return c.refuse(Invalid, "shelf %q is sent both to a cell and to an area", release.Shelf)
	}
	for _, job := range c.missions.Users(s) {
		if step := job.StepFor(s); job.ID != release.Job && !step.Returns && (step.Area == "" || step.Area != release.Area) {
			return c.refuse(Conflict, "job %d has joined the trip of shelf %q, or owns it, and has its own goal for it", job.ID, release.Shelf)
		}
	}
	if release.To == nil {
		return c.checkArea(Trip{Shelf: release.Shelf, Area: release.Area})
	}
	if err := c.checkGoal(Move{release.Shelf, *release.To}, ""); err != nil {
		return err
	}
	if use := c.whoUses(*release.To, map[ledger.ShelfID]bool{s: true}); use != "" {
		return c.refuse(Conflict, "the goal %v of shelf %q is %s", *release.To, release.Shelf, use)
	}
	return nil
}

func (c *Coordinator) redirect(s ledger.ShelfID, release Release) {
	if release.To != nil || release.Area != "" {
		c.missions.SetArea(s, "", false)
		c.giveGoals([]missions.Step{{Shelf: s, To: *cmp.Or(release.To, &warehouse.Cell{}), Area: release.Area, Via: []missions.Call{{}}}})
	}
}
