package table

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"crest/node/internal/document"
)

// Schema says what a kind of table holds, besides the column "name".
type Schema struct {
	// Needs is the position that the header must have columns for.
	Needs Point
	// or, if set, is a column that makes Needs optional. With no Needs, the header must have it.
	or string
	// headings maps a heading, in lower case with only its letters and digits, to its column.
	headings map[string]string
}

// vague is the column of a heading such as "location", whose meaning depends on the other columns.
const vague = "?"

// JobSchema is that of a table of moves, with more headings for more columns. With a column "via" it needs no goals.
func JobSchema(more map[string]string) Schema {
	headings := maps.Clone(ShelfSchema.headings)
	maps.Copy(headings, more)
	delete(headings, "facing")
	return Schema{Goal, "via", headings}
}

// hasNames holds if positions may be given by name. Such a table may also have goals.
func (s Schema) hasNames() bool { return s.headings["to"] != "" }

var (
	// goalHeading matches such headings as "Ziel X", "newX", "x2" and "destination".
	goalHeading = regexp.MustCompile(`(?i:(^|[^\pL])([xy]|to|goal|target|dest|destination)($|[^\pL]))|\p{Ll}[XY]$`)
	// unitHeading splits "x (m)", "x_mm" and "x in metres".
	unitHeading = regexp.MustCompile(`(?i)^(.*?[xy])([^\pL\d]+)(?:in[ _])?(\pL+)[^\pL\d]*$`)
)

type header struct {
	place    document.Place
	headings []string
	columns  []column
	// known lists the columns that the table may have.
	known []string
}

// column has no name if we do not read it. Its unit is the one in its heading.
type column struct{ name, unit string }

// readHeader also counts the columns of names and positions. A row with two is a header.
func (s Schema) readHeader(place document.Place, fields []string) (h *header, count int) {
	h = &header{place: place, headings: fields}
	plain := map[string]bool{}
	for _, heading := range fields {
		c := s.column(heading)
		if h.columns = append(h.columns, c); c.unit == "" {
			plain[c.name] = true
		}
	}
	// Beside x, a column "x (m)" is only there for people.
	for i, c := range h.columns {
		if c.unit != "" && plain[c.name] {
			h.columns[i].name = ""
		}
	}
	h.settleVague(s)
	h.dropRivalNames()
	if h.index("name") >= 0 {
		count = h.count(func(name string) bool {
			return name != "" && slices.Contains([]string{"name", Start.Name, Goal.Name, s.or}, name)
		})
	}
	h.known = slices.Compact(slices.Sorted(maps.Values(s.headings)))
	return h, count + h.count(isCoordinate)
}

func (h *header) count(counts func(column string) bool) (count int) {
	for _, c := range h.columns {
		if counts(c.name) {
			count++
		}
	}
	return count
}

// settleVague takes "location" for the name of a location, for the goal of a job that has no other, or else for the start.
func (h *header) settleVague(s Schema) {
	meant := Start.Name
	if !s.hasNames() {
		meant = "name"
	} else if s.Needs == Goal && !h.has(Goal) {
		meant = Goal.Name
	}
	if h.index(meant) >= 0 {
		meant = ""
	}
	for i, c := range h.columns {
		if c.name == vague {
			h.columns[i].name = meant
		}
	}
}

// dropRivalNames takes such columns as "target" and "destination" for notes, if there are several beside the numbers.
func (h *header) dropRivalNames() {
	for _, p := range []Point{Start, Goal} {
		if h.index(p.X) < 0 || h.count(func(name string) bool { return name == p.Name }) < 2 {
			continue
		}
		for i, c := range h.columns {
			if c.name == p.Name && h.headings[i] != p.Name {
				h.columns[i].name = ""
			}
		}
	}
}

// has reports whether any column is about a position.
func (h *header) has(p Point) bool { return max(h.index(p.X), h.index(p.Y), h.index(p.Name)) >= 0 }

func (s Schema) column(heading string) column {
	heading = strings.TrimSpace(width.Fold.String(heading))
	switch name := s.headings[document.LettersAndDigits(heading)]; {
	case strings.HasSuffix(heading, ":") && (name == vague || name == Start.Name || name == Goal.Name):
		// A title may read "Name:, Kim, Location:, Hall 2".
		return column{}
	case name != "":
		return column{name: name}
	}
	if match := unitHeading.FindStringSubmatch(heading); match != nil {
		name, unit := s.headings[document.LettersAndDigits(match[1])], strings.ToLower(match[3])
		if _, known := units[unit]; isCoordinate(name) && (known || strings.ContainsAny(match[2], "([")) {
			return column{name, unit}
		}
	}
	return column{}
}

func (s Schema) noHeader(place document.Place) error {
	if s.Needs == (Point{}) {
		return place.Errorf("no header row: the table needs one with the columns shelf and %s", s.or)
	}
	or := ""
	if s.hasNames() {
		or = ", or name, location"
	}
	return place.Errorf("no header row: the table needs one with the columns name, %s, %s%s", s.Needs.X, s.Needs.Y, or)
}

func (h *header) check(schema Schema) error {
	for i, c := range h.columns {
		if c.name == "" {
			continue
		}
		if first := h.index(c.name); first < i {
			return h.place.Errorf("the columns %q and %q both give %s; keep one", h.headings[first], h.headings[i], c.name)
		}
		if _, known := units[c.unit]; c.unit != "" && !known {
			return h.place.Errorf("the column %.60q has an unknown unit; use %s", h.headings[i], unitNames)
		}
	}
	required, excused := []string{"name"}, h.index(schema.or) >= 0
	for _, p := range []Point{schema.Needs, Goal} {
		if h.index(p.X) >= 0 || h.index(p.Y) >= 0 || p == schema.Needs && h.index(p.Name) < 0 && !excused {
			required = append(required, p.X, p.Y)
		}
	}
	for _, name := range required {
		if h.index(name) < 0 {
			return h.place.Errorf("the header has no column %s; it has %.200q", name, strings.Join(h.headings, ", "))
		}
	}
	// Other columns are ignored, unless they may be the goals under a name that we do not know.
	for i, heading := range h.headings {
		if h.columns[i] == (column{}) && schema.hasNames() && !h.has(Goal) && goalHeading.MatchString(heading) {
			return h.place.Errorf("the column %.60q may hold goals; call those to_x and to_y or to_location, or add one such column empty", heading)
		}
	}
	return nil
}

// readUnits takes a second row of the header, which has no name and gives the units of positions.
func (h *header) readUnits(fields []string) bool {
	columns, found := slices.Clone(h.columns), false
	for i, c := range columns[:min(len(columns), len(fields))] {
		unit := document.LettersAndDigits(fields[i])
		if unit == "" || c.name != "name" && !isCoordinate(c.name) {
			continue
		}
		if scale, known := units[unit]; !known || c.name == "name" || c.unit != "" && units[c.unit] != scale {
			return false
		}
		columns[i].unit, found = unit, true
	}
	if found {
		h.columns = columns
	}
	return found
}

func (h *header) index(name string) int {
	return slices.IndexFunc(h.columns, func(c column) bool { return c.name == name && name != "" })
}
