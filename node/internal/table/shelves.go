package table

import (
	"cmp"
	"io"
	"slices"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// ShelfSchema is that of a table of shelves.
var ShelfSchema = Schema{Needs: Start, headings: map[string]string{
	"name": "name", "shelf": "name", "shelfname": "name", "shelfid": "name",
	"x": "x", "y": "y", "atx": "x", "aty": "y", "fromx": "x", "fromy": "y", "startx": "x", "starty": "y",
	"tox": "to_x", "toy": "to_y", "goalx": "to_x", "goaly": "to_y", "targetx": "to_x", "targety": "to_y",
	"unit": "unit", "units": "unit", "location": vague, "facing": "facing",
	"at": Start.Name, "from": Start.Name, "atlocation": Start.Name, "fromlocation": Start.Name, "startlocation": Start.Name,
	"to": Goal.Name, "goal": Goal.Name, "target": Goal.Name, "destination": Goal.Name, "toarea": Goal.Name,
	"tolocation": Goal.Name, "goallocation": Goal.Name, "targetlocation": Goal.Name, "destinationlocation": Goal.Name,
}}

// Shelves reads a table that was opened with ShelfSchema.
func (t *Table) Shelves(floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	var shelves []warehouse.Shelf
	locator := Locator{Floor: floor}
	t.ignoreGoalNames(floor)
	faults := t.Each(func(row Row) error {
		shelf := warehouse.Shelf{Source: row.String()}
		var nameErr, atErr, toErr, facingErr error
		shelf.Name, nameErr = row.Fields["name"].Name()
		if shelf.At, atErr = row.cell(&locator, Start); row.Has(Goal) {
			var goal Position
			if goal, toErr = row.Position(Goal); toErr == nil {
				toErr = locator.SetGoal(&shelf, row.Place, goal)
			}
		}
		if facing := row.Fields["facing"]; !IsAbsent(facing) {
			// Only stations need a facing, so on other floors the column may be about anything.
			if shelf.Facing, facingErr = facing.Side(); facingErr != nil && floor != nil && len(floor.Markings().Stations) == 0 {
				shelf.Facing, facingErr = "", nil
				t.warnOnce("facing", row.Place, "facing is %.40q, which is no side; such values are ignored, as the site has no stations", facing.Text)
			}
		}
		shelves = append(shelves, shelf)
		return cmp.Or(nameErr, atErr, toErr, facingErr)
	})
	if err := faults.Err(); err != nil {
		return nil, err
	}
	locator.Warn(t.decoder)
	return shelves, nil
}

// ignoreGoalNames takes a column such as "destination" for a note, if others give the goals and it can name no place.
func (t *Table) ignoreGoalNames(floor *warehouse.Floor) {
	if i := t.index(Goal.Name); i >= 0 && t.index(Goal.X) >= 0 && floor != nil && len(names(floor.Markings())) == 0 {
		t.decoder.Warnf(t.place, "the column %.60q is ignored, as the site has no locations or areas", t.headings[i])
		t.columns[i].name = ""
	}
}

// WriteShelves writes a table that reads back as the same shelves, and that serves as a job too.
// It has columns of names only if the floor has names, and one of facings only if a shelf has one.
// Each of the options is one more column, which says "true" in every row.
func WriteShelves(w io.Writer, format Format, site *warehouse.Scenario, options ...string) error {
	rows := [][]any{{"name", Start.X, Start.Y, Goal.X, Goal.Y}}
	hasNames := len(names(site.Floor.Markings())) > 0
	if hasNames {
		rows[0] = append(rows[0], Start.Name, Goal.Name)
	}
	columns := len(rows[0])
	if slices.ContainsFunc(site.Shelves, func(s warehouse.Shelf) bool { return s.Facing != "" }) {
		rows[0] = append(rows[0], "facing")
	}
	plain := len(rows[0])
	for _, option := range options {
		rows[0] = append(rows[0], option)
	}
	for _, shelf := range site.Shelves {
		if !format.holds(shelf.Name) {
			return cannotHold(shelf.Name)
		}
		row := []any{shelf.Name, shelf.At.X, shelf.At.Y, nil, nil, format.label(site.Floor.NameOf(shelf.At)), nil}
		if shelf.To != nil {
			row[3], row[4], row[6] = shelf.To.X, shelf.To.Y, format.label(site.Floor.NameOf(*shelf.To))
		} else if row[6] = format.label(shelf.Area); row[6] == nil && shelf.Area != "" {
			return cannotHold(shelf.Area)
		}
		row = append(row[:columns], format.label(string(shelf.Facing)))
		rows = append(rows, append(row[:plain], slices.Repeat([]any{"true"}, len(options))...))
	}
	if format == Workbook {
		return writeWorkbook(w, "Shelves", rows)
	}
	return WriteCSV(w, rows)
}

func cannotHold(name string) error {
	return document.Place{}.Errorf("a table cannot hold the name %.60q; write JSON", name)
}

// holds reports whether a name reads back as it is.
func (f Format) holds(name string) bool {
	read, err := document.Node{Text: name}.Name()
	return err == nil && read == name && (f != Workbook || !unwritable.MatchString(name))
}

// label returns the name of a place, or nil for one that would not read back, such as "NA".
func (f Format) label(name string) any {
	if !f.holds(name) || IsAbsent(document.Node{Text: name}) {
		return nil
	}
	return name
}
