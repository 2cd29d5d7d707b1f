package sites

import (
	"fmt"
	"slices"

	"crest/planner/warehouse"
)

// marking is a location, an area, a lane, a station or a charger: what a person calls it, and all else about it.
type marking struct{ name, rest string }

var markingKinds = [...]string{"locations", "areas", "lanes", "stations", "chargers"}

// markingsOf lists a site's markings in the order of markingKinds, with their cells renumbered.
func markingsOf(site *warehouse.Scenario, shift warehouse.Cell) [len(markingKinds)][]marking {
	stored := storedOf(site)
	move := func(cell warehouse.Cell) warehouse.Cell { return plus(cell, shift) }
	place := func(p storedPlace) marking {
		return marking{p.Name, fmt.Sprint(move(p.At), convert(p.Queue, move), p.Picker, shifted(p.Turn, shift))}
	}
	area := func(a storedArea) marking {
		a.Rectangles = convert(a.Rectangles, func(r warehouse.Rectangle) warehouse.Rectangle {
			return warehouse.Rectangle{Min: move(r.Min), Max: move(r.Max)}
		})
		return marking{a.Name, fmt.Sprint(a)}
	}
	lane := func(l storedLane) marking {
		return marking{name: fmt.Sprintf("from %v to %v", move(l.From), move(l.To))}
	}
	return [...][]marking{
		convert(stored.Locations, place), convert(stored.Areas, area), convert(stored.Lanes, lane), convert(stored.Stations, place), convert(stored.Chargers, place),
	}
}

// editMarkings only words the changes. editTrips and editStations deal with the names that the state has.
func (e *editor) editMarkings() {
	was, now := markingsOf(e.stored.Site, e.shifted), markingsOf(e.site, warehouse.Cell{})
	name := func(m *marking) string { return m.name }
	for i, kind := range markingKinds {
		before, after := byName(was[i], name), byName(now[i], name)
		tell := func(how string, list []marking, applies func(marking) bool) {
			if list = slices.DeleteFunc(slices.Clone(list), func(m marking) bool { return !applies(m) }); len(list) > 0 {
				e.change("%s %s: %s", how, kind, some(convert(list, func(m marking) string { return m.name })))
			}
		}
		tell("new", now[i], func(m marking) bool { return before[m.name] == nil })
		tell("changed", now[i], func(m marking) bool { return before[m.name] != nil && *before[m.name] != m })
		tell("deleted", was[i], func(m marking) bool { return after[m.name] == nil })
	}
}

func (e *editor) relocations() map[[2]warehouse.Cell]string {
	moved := map[[2]warehouse.Cell]string{}
	for _, was := range e.stored.Site.Floor.Markings().Locations {
		if cell, kept := e.site.Floor.CellNamed(was.Name); kept && cell != plus(was.At, e.shifted) {
			moved[[2]warehouse.Cell{plus(was.At, e.shifted), cell}] = was.Name
		}
	}
	return moved
}

// ruleOn names a marking that forbids putting a shelf on a cell or, with stopping, waiting there, and gives its place.
func (e *editor) ruleOn(cell warehouse.Cell, stopping bool) (what, source string) {
	markings := e.site.Floor.Markings()
	for _, a := range markings.Areas {
		if (a.NoStop || a.NoPlace && !stopping) && a.Contains(cell) {
			return fmt.Sprintf("area %q", a.Name), a.Source
		}
	}
	for _, s := range markings.Stations {
		if slices.Contains(s.Cells(), cell) || slices.Contains(s.Swept(), cell) {
			return fmt.Sprintf("station %q", s.Name), s.Source
		}
	}
	for _, c := range markings.Chargers {
		if c.At == cell {
			return fmt.Sprintf("charger %q", c.Name), c.Source
		}
	}
	return "", ""
}
