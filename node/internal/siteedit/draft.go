// Package siteedit is the server's side of the site editor. It opens a site's file as a draft, which may have problems,
// has the reader of every other command find them, and saves the draft.
package siteedit

import (
	"encoding/json"

	"crest/planner/warehouse"
)

// Draft is a site as the page holds it. Unlike a warehouse.Scenario, it need not make sense.
type Draft struct {
	// Map names the map that lies underneath, if any. With FollowsMap the file names it in place of a grid,
	// for as long as the walls are those of the map.
	Map        string `json:"map"`
	FollowsMap bool   `json:"follows_map"`
	// ImpliedOrigin holds if the file gave no origin, and the grid has not been placed since.
	ImpliedOrigin bool            `json:"implied_origin"`
	Frame         warehouse.Frame `json:"frame"`
	// Grid has the walls without those of a keep-out mask.
	Grid      []string `json:"grid"`
	Locations []Thing  `json:"locations,omitempty"`
	Areas     []Area   `json:"areas,omitempty"`
	Lanes     []Thing  `json:"lanes,omitempty"`
	Stations  []Thing  `json:"stations,omitempty"`
	Chargers  []Thing  `json:"chargers,omitempty"`
	Robots    []Thing  `json:"robots,omitempty"`
	Shelves   []Thing  `json:"shelves,omitempty"`
}

// encoded is alike for drafts that are.
func (d *Draft) encoded() []byte {
	data, _ := json.Marshal(d) // All its numbers are finite.
	return data
}

// Area is an area with its rules.
type Area struct {
	Name       string                `json:"name"`
	Rectangles []warehouse.Rectangle `json:"rectangles,omitempty"`
	Parking    bool                  `json:"parking,omitempty"`
	NoStop     bool                  `json:"no_stop,omitempty"`
	NoPlace    bool                  `json:"no_place,omitempty"`
	SpeedLimit *float64              `json:"speed_limit,omitempty"`
}

// rules are the keys of a file that list areas.
var rules = []struct {
	key   string
	field func(*Area) *bool
}{
	{"parking", func(a *Area) *bool { return &a.Parking }},
	{"no_stop", func(a *Area) *bool { return &a.NoStop }},
	{"no_place", func(a *Area) *bool { return &a.NoPlace }},
}

// Thing is a location, lane, station, charger, robot or shelf, with the keys that it has in a file.
type Thing struct {
	Name         string `json:"name,omitempty"`
	From         Spot   `json:"from,omitzero"`
	At           Spot   `json:"at,omitzero"`
	Location     string `json:"location,omitempty"`
	Home         Spot   `json:"home,omitzero"`
	HomeLocation string `json:"home_location,omitempty"`
	To           Spot   `json:"to,omitzero"`
	ToLocation   string `json:"to_location,omitempty"`
	Queue        []Spot `json:"queue,omitempty"`
	Picker       string `json:"picker,omitempty"`
	Turn         Spot   `json:"turn,omitzero"`
	Facing       string `json:"facing,omitempty"`
	VDA5050      string `json:"vda5050,omitempty"`
	Kind         string `json:"kind,omitempty"`
}

// field is a key with a *string, a *Spot or a *[]Spot.
type field struct {
	key   string
	value any
}

// fields are in the order in which they are written.
func (t *Thing) fields() []field {
	return []field{
		{"name", &t.Name}, {"from", &t.From}, {"at", &t.At}, {"location", &t.Location},
		{"home", &t.Home}, {"home_location", &t.HomeLocation}, {"to", &t.To}, {"to_location", &t.ToLocation},
		{"queue", &t.Queue}, {"picker", &t.Picker}, {"turn", &t.Turn}, {"facing", &t.Facing}, {"vda5050", &t.VDA5050}, {"kind", &t.Kind},
	}
}

// Spot is a cell, the name of a place, or nothing.
type Spot struct {
	cell   warehouse.Cell
	isCell bool
	name   string
}

func spotAt(cell warehouse.Cell) Spot { return Spot{cell: cell, isCell: true} }

// MarshalJSON writes [x, y] or the name.
func (s Spot) MarshalJSON() ([]byte, error) {
	if s.isCell {
		return []byte(s.cell.String()), nil
	}
	return json.Marshal(s.name)
}

// UnmarshalJSON reads either.
func (s *Spot) UnmarshalJSON(data []byte) error {
	if *s = (Spot{isCell: data[0] == '['}); s.isCell {
		return json.Unmarshal(data, &s.cell)
	}
	return json.Unmarshal(data, &s.name)
}

// links are the keys of a file that name other files, or say how to read them. The page cannot change them.
type links struct {
	keepout, encoding  string
	locations, shelves string
}
