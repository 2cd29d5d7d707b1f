package warehouse

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	// listedFaults keeps one mistake in a large file from burying the first lines of the report.
	listedFaults = 20
	// mostCovered is how many cells all rectangles and lanes may have together, which bounds the work of Mark.
	mostCovered = 1 << 26
	// slowestLimit is in m/s. Few bases can hold a lower speed.
	slowestLimit = 0.1
)

// marker checks and indexes markings.
type marker struct {
	*Floor
	marks
	// sources has where each name was given.
	sources map[string]string
	// users has the station or charger that uses each cell.
	users   map[Cell]string
	covered int
	faults  []error
}

// Mark gives a floor whose walls are set its markings, in place of any earlier ones. The caller must not change
// their lists afterwards. The error joins one *InputError for each of the first faults, and the floor is then unchanged.
func (f *Floor) Mark(markings Markings) error {
	m := marker{Floor: f, sources: map[string]string{}, users: map[Cell]string{}}
	m.marks = marks{Markings: markings, cells: map[string]Cell{}, areas: map[string]*Area{}, names: map[Cell]string{}}
	if len(markings.Areas)+len(markings.Lanes)+len(markings.Stations)+len(markings.Chargers) > 0 {
		m.rules = make([]rules, len(f.walls))
	}
	for _, location := range markings.Locations {
		m.nameCell("location", location)
	}
	for i := range markings.Areas {
		m.addArea(&markings.Areas[i])
	}
	for _, lane := range markings.Lanes {
		m.addLane(lane)
	}
	m.stations, m.bays = map[string]*Station{}, map[Cell]*Station{}
	for i := range markings.Stations {
		m.addStation(&markings.Stations[i])
	}
	for _, charger := range markings.Chargers {
		m.addBay("charger", charger, nil)
	}
	for i := range markings.Stations {
		m.addTurn(&markings.Stations[i])
	}
	if more := len(m.faults) - listedFaults; more > 0 {
		m.faults = append(m.faults[:listedFaults], &InputError{Reason: fmt.Sprintf("and %d more faults", more)})
	}
	if m.faults == nil {
		f.marks = m.marks
	}
	return errors.Join(m.faults...)
}

func (m *marker) fault(source, format string, args ...any) {
	m.faults = append(m.faults, &InputError{Source: source, Reason: fmt.Sprintf(format, args...)})
}

func (m *marker) claimName(kind, name, source string) {
	first, taken := m.sources[name]
	switch {
	case strings.TrimSpace(name) == "" || strings.ContainsFunc(name, unicode.IsControl):
		m.fault(source, "a %s needs a name with no line break or other control character, not %q", kind, name)
	case taken:
		m.fault(source, "%s %q has the name of %s; locations, areas, stations and chargers share one set of names", kind, name, first)
	case source == "":
		m.sources[name] = "an earlier " + kind
	default:
		m.sources[name] = fmt.Sprintf("an earlier %s (%s)", kind, source)
	}
}

func (m *marker) nameCell(kind string, l Location) {
	if m.claimName(kind, l.Name, l.Source); !m.IsOpen(l.At) {
		m.fault(l.Source, "%s %q is on %v, which is a wall or off the floor", kind, l.Name, l.At)
	}
	if m.cells[l.Name] = l.At; m.names[l.At] == "" {
		m.names[l.At] = l.Name
	}
}

// cover reports whether so many more cells may be marked.
func (m *marker) cover(source string, cells int) bool {
	if m.covered += cells; m.covered > mostCovered && m.covered-cells <= mostCovered {
		m.fault(source, "the areas and lanes cover more than the limit of %d cells", mostCovered)
	}
	return m.covered <= mostCovered
}

func (m *marker) addArea(a *Area) {
	m.claimName("area", a.Name, a.Source)
	m.areas[a.Name] = a
	for _, r := range a.Rectangles {
		if !m.Contains(r.Min) || !m.Contains(r.Max) || r.Min.X > r.Max.X || r.Min.Y > r.Max.Y {
			m.fault(a.Source, "the rectangle %v of area %q must run from its top left to its bottom right, within [0, 0, %d, %d]",
				r, a.Name, m.width-1, m.height-1)
			return
		}
		if !m.cover(a.Source, (r.Max.X-r.Min.X+1)*(r.Max.Y-r.Min.Y+1)) {
			return
		}
	}
	if a.SpeedLimit != 0 && !(a.SpeedLimit >= slowestLimit && a.SpeedLimit <= 1e4) {
		m.fault(a.Source, "the speed limit of area %q must be from %v to 10000 m/s, not %v", a.Name, slowestLimit, a.SpeedLimit)
	}
	if !m.paint(a) {
		m.fault(a.Source, "area %q has no open cell", a.Name)
	}
}

// paint gives an area's rules to its cells, and reports whether any is open.
func (m *marker) paint(a *Area) (open bool) {
	var added rules
	for rule, applies := range map[rules]bool{parking: a.Parking, noPlace: a.NoPlace, noStop | noPlace: a.NoStop} {
		if applies {
			added |= rule
		}
	}
	if a.SpeedLimit > 0 && m.speeds == nil {
		m.speeds = make([]float64, len(m.rules))
	}
	for c := range a.Cells() {
		at := m.index(c)
		m.rules[at], open = m.rules[at]|added, open || m.IsOpen(c)
		if a.SpeedLimit > 0 && (m.speeds[at] == 0 || a.SpeedLimit < m.speeds[at]) {
			m.speeds[at] = a.SpeedLimit
		}
	}
	return open
}

func (m *marker) addLane(l Lane) {
	switch dx, dy := l.To.X-l.From.X, l.To.Y-l.From.Y; {
	case !m.Contains(l.From) || !m.Contains(l.To):
		m.fault(l.Source, "the lane from %v to %v leaves the floor", l.From, l.To)
	case (dx == 0) == (dy == 0):
		m.fault(l.Source, "the lane from %v to %v must join two cells of one row or one column", l.From, l.To)
	case m.cover(l.Source, max(dx, -dx, dy, -dy)):
		for at := l.From; at != l.To; at = l.step(at) {
			m.rules[m.index(l.step(at))] |= ban(l.step(at), at)
		}
	}
}

func (m *marker) addStation(s *Station) {
	m.addBay("station", Location{s.Name, s.At, s.Source}, s.Queue)
	m.stations[s.Name] = s
	for _, c := range s.Cells() {
		m.bays[c] = s
	}
	if s.Picker.Quarters() < 0 {
		m.fault(s.Source, "the picker of station %q stands %.40q; use east, north, west or south", s.Name, s.Picker)
	}
}

func (m *marker) addTurn(s *Station) {
	if s.Turn == nil {
		return
	}
	inner, sides := slices.Contains(s.Queue[:max(len(s.Queue)-1, 0)], *s.Turn), s.Swept()
	if !inner || len(sides) != 2 || slices.ContainsFunc(sides, func(c Cell) bool { return !m.IsOpen(c) || m.users[c] != "" }) {
		m.fault(s.Source, "station %q cannot turn shelves on %v: that must be a cell of its queue but the last, "+
			"and the two cells beside it that are not in the queue must be free floor, as a shelf's corners reach into them", s.Name, *s.Turn)
		return
	}
	for _, c := range sides {
		m.rules[m.index(c)] = m.rules[m.index(c)]&^parking | noPlace | swept
	}
}

// addBay marks a station with its queue, or a charger. Nothing is stored or parked there.
func (m *marker) addBay(kind string, l Location, queue []Cell) {
	if m.nameCell(kind, l); !m.IsOpen(l.At) {
		return
	}
	ahead := l.At
	for i, c := range append([]Cell{l.At}, queue...) {
		switch dx, dy := c.X-ahead.X, c.Y-ahead.Y; {
		case i > 0 && (!m.IsOpen(c) || dx*dx+dy*dy != 1):
			m.fault(l.Source, "the queue of station %q breaks at %v: each cell must be open, and beside the one before", l.Name, c)
			return
		case m.users[c] != "":
			m.fault(l.Source, "%s %q uses %v, as %s does", kind, l.Name, c, m.users[c])
		case m.rules[m.index(c)]&noStop != 0:
			m.fault(l.Source, "%s %q uses %v, where no robot may stop", kind, l.Name, c)
		case m.rules[m.index(c)]&ban(c, ahead) != 0:
			m.fault(l.Source, "the queue of station %q goes against a lane, from %v to %v", l.Name, c, ahead)
		}
		m.users[c], ahead = fmt.Sprintf("%s %q", kind, l.Name), c
		m.rules[m.index(c)] = m.rules[m.index(c)]&^parking | noPlace
	}
}
