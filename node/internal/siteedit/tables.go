package siteedit

import (
	"reflect"
	"slices"
	"strings"

	"crest/planner/warehouse"
)

// readTables replaces a draft's locations and shelves by those of the files that stand for them.
func (e *Editor) readTables(d *Draft, l links) error {
	if l.locations != "" {
		scenario, err := e.parse(d.bare(), links{encoding: l.encoding, locations: l.locations})
		if err != nil {
			return err
		}
		d.Locations = nil
		for _, location := range scenario.Floor.Markings().Locations {
			d.Locations = append(d.Locations, Thing{Name: location.Name, At: spotAt(location.At)})
		}
	}
	if l.shelves == "" {
		return nil
	}
	scenario, err := e.parse(d.namesOnly(), links{encoding: l.encoding, shelves: l.shelves})
	if err != nil {
		return err
	}
	d.Shelves = nil
	for _, shelf := range scenario.Shelves {
		thing := Thing{Name: shelf.Name, At: spotAt(shelf.At), To: Spot{name: shelf.Area}, Facing: string(shelf.Facing)}
		if shelf.To != nil {
			thing.To = spotAt(*shelf.To)
		}
		d.Shelves = append(d.Shelves, thing)
	}
	return nil
}

// bare is the draft's floor with no wall and nothing on it.
func (d *Draft) bare() *Draft {
	return &Draft{Frame: d.Frame, Grid: slices.Repeat([]string{strings.Repeat(".", len(d.Grid[0]))}, len(d.Grid))}
}

// namesOnly has all that a table of shelves may refer to, and none of the draft's problems, which would stop the reader.
func (d *Draft) namesOnly() *Draft {
	site, taken, cells := d.bare(), map[string]bool{"": true}, d.cells()
	floor := warehouse.NewFloor(len(d.Grid[0]), len(d.Grid))
	for i, place := range slices.Concat(d.Stations, d.Chargers, d.Locations) {
		cell, known := cells[place.Name]
		if taken[place.Name] || !known || !floor.Contains(cell) {
			continue
		}
		// A table's column of facings is read more strictly on a site that has a station.
		if place = (Thing{Name: place.Name, At: spotAt(cell)}); i < len(d.Stations) && site.Stations == nil {
			site.Stations = []Thing{place}
		} else {
			site.Locations = append(site.Locations, place)
		}
		taken[place.Name] = true
	}
	for _, area := range d.Areas {
		if !taken[area.Name] {
			site.Areas = append(site.Areas, Area{Name: area.Name, Rectangles: make([]warehouse.Rectangle, 1)})
		}
		taken[area.Name] = true
	}
	return site
}

// cells has the cell of each location, station and charger.
func (d *Draft) cells() map[string]warehouse.Cell {
	cells := map[string]warehouse.Cell{}
	for _, place := range slices.Concat(d.Locations, d.Stations, d.Chargers) {
		if place.At.isCell {
			cells[place.Name] = place.At.cell
		} else if cell, known := cells[place.At.name+place.Location]; known {
			cells[place.Name] = cell
		}
	}
	return cells
}

// keptLinks drops the link to each table that no longer says what the draft does, and notes that.
func (e *Editor) keptLinks(d *Draft, l links) (kept links, notes []string) {
	agrees := func(table links) bool {
		twin := *d
		return e.readTables(&twin, table) == nil && same(twin.Locations, d.Locations) && same(twin.Shelves, d.Shelves)
	}
	unlink := func(what string, name *string) {
		notes = append(notes, "The "+what+" now differ from "+*name+", so the site's file lists them. That table is unchanged, and no longer used.")
		*name = ""
	}
	if l.locations != "" && !agrees(links{encoding: l.encoding, locations: l.locations}) {
		unlink("locations", &l.locations)
	}
	if l.shelves != "" && !agrees(links{encoding: l.encoding, shelves: l.shelves}) {
		unlink("shelves", &l.shelves)
	}
	return l, notes
}

func same(a, b []Thing) bool { return len(a)+len(b) == 0 || reflect.DeepEqual(a, b) }
