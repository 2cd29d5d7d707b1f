package table

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"crest/node/internal/document"
)

// Schema says what a kind of table holds, besides the column "name".
type Schema struct {
	// Needs is the position that the header must have columns for.
	Needs Point
	// Extra maps more headings, in lower case with only their letters and digits, to their columns.
	Extra map[string]string
}

// headings maps a heading to its column, as Schema.Extra does.
var headings = map[string]string{
	"name": "name", "shelf": "name", "shelfname": "name", "shelfid": "name",
	"x": "x", "y": "y", "atx": "x", "aty": "y", "fromx": "x", "fromy": "y", "startx": "x", "starty": "y",
	"tox": "to_x", "toy": "to_y", "goalx": "to_x", "goaly": "to_y", "targetx": "to_x", "targety": "to_y",
	"unit": "unit", "units": "unit",
}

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
		if c.name == "name" || isCoordinate(c.name) {
			count++
		}
	}
	// Beside x, a column "x (m)" is only there for people.
	for i, c := range h.columns {
		if c.unit != "" && plain[c.name] {
			h.columns[i].name = ""
		}
	}
	h.known = slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Values(headings)), maps.Values(s.Extra)))))
	return h, count
}

func (s Schema) column(heading string) column {
	heading = width.Fold.String(heading)
	for _, known := range []map[string]string{headings, s.Extra} {
		if name := known[lettersAndDigits(heading)]; name != "" {
			return column{name: name}
		}
	}
	if match := unitHeading.FindStringSubmatch(heading); match != nil {
		name, unit := headings[lettersAndDigits(match[1])], strings.ToLower(match[3])
		if _, known := units[unit]; isCoordinate(name) && (known || strings.ContainsAny(match[2], "([")) {
			return column{name, unit}
		}
	}
	return column{}
}

func lettersAndDigits(text string) string {
	return strings.Map(func(symbol rune) rune {
		if unicode.IsLetter(symbol) || unicode.IsDigit(symbol) {
			return unicode.ToLower(symbol)
		}
		return -1
	}, text)
}

func (s Schema) noHeader(place document.Place) error {
	return place.Errorf("no header row: the table needs one with the columns name, %s, %s", s.Needs.X, s.Needs.Y)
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
	required := []string{"name", schema.Needs.X, schema.Needs.Y}
	hasGoals := h.index(Goal.X) >= 0 || h.index(Goal.Y) >= 0
	if hasGoals {
		required = append(required, Goal.X, Goal.Y)
	}
	for _, name := range required {
		if h.index(name) < 0 {
			return h.place.Errorf("the header has no column %s; it has %.200q", name, strings.Join(h.headings, ", "))
		}
	}
	// Other columns are ignored, unless they may be the goals under a name that we do not know.
	for i, heading := range h.headings {
		if h.columns[i] == (column{}) && !hasGoals && goalHeading.MatchString(heading) {
			return h.place.Errorf("the column %.60q may hold goals; call those to_x and to_y, or add these two empty", heading)
		}
	}
	return nil
}

// readUnits takes a second row of the header, which has no name and gives the units of positions.
func (h *header) readUnits(fields []string) bool {
	columns, found := slices.Clone(h.columns), false
	for i, c := range columns[:min(len(columns), len(fields))] {
		unit := lettersAndDigits(fields[i])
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
	return slices.IndexFunc(h.columns, func(c column) bool { return c.name == name })
}
