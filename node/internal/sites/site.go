// Package sites relates a site's file to a fleet's saved state: it applies an edit of the one to the other,
// gives the site as it stands, and makes a safe state of a backup or of a damaged store's remains. It has no I/O.
package sites

import (
	"encoding/json"
	"slices"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Contents is all that a store holds.
type Contents struct {
	// Site is the file as it was last loaded. It is nil in a store of the first release.
	Site *warehouse.Scenario
	// State is nil if nothing was ever saved.
	State *fleet.State
}

// IsPlain reports whether a reader that knows nothing of markings, parking, queues, visits, webhooks and deleted records would get all of it right.
func (c Contents) IsPlain() bool {
	if c.State == nil {
		return versionOf(c.Site) == plainSite
	}
	robots, shelves := c.State.Robots, c.State.Shelves
	gaps := len(robots) > 0 && robots[len(robots)-1].Index >= len(robots) || len(shelves) > 0 && shelves[len(shelves)-1].Index >= len(shelves)
	return versionOf(c.Site) == plainSite && !gaps && ArePlain(c.State)
}

// ArePlain reports whether changes leave plain contents plain.
func ArePlain(changes *fleet.State) bool {
	return len(changes.ForgottenRobots)+len(changes.ForgottenShelves)+len(changes.Events) == 0 && changes.Delivery == nil &&
		(changes.Fleet == nil || len(changes.Fleet.ClosedStations) == 0) &&
		!slices.ContainsFunc(changes.Robots, func(r fleet.RobotRecord) bool { return r.Parks || r.SentTo != nil || r.VDA5050 != "" }) &&
		!slices.ContainsFunc(changes.Shelves, func(s fleet.ShelfRecord) bool { return s.Unchosen || s.Trip != nil || s.Facing != "" || s.Visited > 0 }) &&
		!slices.ContainsFunc(changes.Jobs, func(job fleet.JobRecord) bool {
			return len(job.Trips) > 0 || job.Queue || job.Background || job.After != 0 || job.Robot != "" || job.State == fleet.JobQueued
		})
}

// clone returns a copy that shares nothing with the original.
func clone(state *fleet.State) *fleet.State {
	var copied fleet.State
	text, _ := json.Marshal(state) // A state has only whole numbers and text.
	_ = json.Unmarshal(text, &copied)
	return &copied
}

// renumber closes the gaps that removed records have left.
func renumber(state *fleet.State) {
	for i := range state.Robots {
		state.Robots[i].Index = i
	}
	for i := range state.Shelves {
		state.Shelves[i].Index = i
	}
}

// byName points into a list, so it holds until that is appended to.
func byName[T any](list []T, name func(*T) string) map[string]*T {
	index := make(map[string]*T, len(list))
	for i := range list {
		index[name(&list[i])] = &list[i]
	}
	return index
}

func robotName(r *warehouse.Robot) string         { return r.Name }
func shelfName(s *warehouse.Shelf) string         { return s.Name }
func robotRecordName(r *fleet.RobotRecord) string { return r.Name }
func shelfRecordName(s *fleet.ShelfRecord) string { return s.Name }
