// Package sites relates a site's file to a fleet's saved state: it applies an edit of the one to the other,
// gives the site as it stands, and makes a safe state of a backup or of a damaged store's remains. It has no I/O.
package sites

import (
	"encoding/json"
	"errors"
	"fmt"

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

// siteVersion rises with each key that an older release must not ignore.
const siteVersion = 1

// ErrNewer is wrapped by the error for a site or a backup that this release is too old to read.
var ErrNewer = errors.New("a newer release wrote it")

// storedSite is a site in a store or a backup. It has its own types, so that the model may change and the format stay.
type storedSite struct {
	Version int             `json:"version"`
	Grid    []string        `json:"grid"`
	Frame   warehouse.Frame `json:"frame"`
	Robots  []storedRobot   `json:"robots,omitempty"`
	Shelves []storedShelf   `json:"shelves,omitempty"`
}

type storedRobot struct {
	Name string         `json:"name"`
	At   warehouse.Cell `json:"at"`
}

type storedShelf struct {
	Name string          `json:"name"`
	At   warehouse.Cell  `json:"at"`
	To   *warehouse.Cell `json:"to,omitempty"`
}

// Encode returns a site's stored form. Two sites that say the same in the same order have the same one.
func Encode(site *warehouse.Scenario) json.RawMessage {
	stored := storedSite{Version: siteVersion, Grid: site.Floor.Rows(), Frame: site.Floor.Frame}
	for _, r := range site.Robots {
		stored.Robots = append(stored.Robots, storedRobot{r.Name, r.At})
	}
	for _, s := range site.Shelves {
		stored.Shelves = append(stored.Shelves, storedShelf{s.Name, s.At, s.To})
	}
	text, _ := json.Marshal(stored) // A frame that was read from a file is finite.
	return text
}

// Decode is the inverse of Encode.
func Decode(text json.RawMessage) (*warehouse.Scenario, error) {
	var stored storedSite
	err := json.Unmarshal(text, &stored)
	switch {
	case stored.Version > siteVersion:
		return nil, fmt.Errorf("%w: its site has version %d, and this release reads up to %d", ErrNewer, stored.Version, siteVersion)
	case err != nil:
		return nil, fmt.Errorf("its site cannot be read: %w", err)
	case stored.Version < 1 || stored.Frame.Pitch <= 0:
		return nil, errors.New("its site has no version or no pitch")
	}
	site := &warehouse.Scenario{}
	if site.Floor, err = warehouse.ParseFloor(stored.Grid...); err != nil {
		return nil, err
	}
	site.Floor.Frame = stored.Frame
	for _, r := range stored.Robots {
		site.Robots = append(site.Robots, warehouse.Robot{Name: r.Name, At: r.At})
	}
	for _, s := range stored.Shelves {
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: s.Name, At: s.At, To: s.To})
	}
	return site, nil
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
