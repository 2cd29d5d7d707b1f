package table

import (
	"cmp"
	"io"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// ShelfSchema is that of a table of shelves.
var ShelfSchema = Schema{Needs: Start}

// Shelves reads a table that was opened with ShelfSchema.
func (t *Table) Shelves(floor *warehouse.Floor) ([]warehouse.Shelf, error) {
	var shelves []warehouse.Shelf
	locator := Locator{Floor: floor}
	cell := func(row Row, p Point) (warehouse.Cell, error) {
		position, err := row.Position(p)
		if err != nil {
			return warehouse.Cell{}, err
		}
		return locator.Cell(row.Place, position)
	}
	faults := t.Each(func(row Row) error {
		shelf := warehouse.Shelf{Source: row.String()}
		var nameErr, atErr, toErr error
		shelf.Name, nameErr = row.Fields["name"].Name()
		if shelf.At, atErr = cell(row, Start); row.Has(Goal) {
			shelf.To = new(warehouse.Cell)
			*shelf.To, toErr = cell(row, Goal)
		}
		shelves = append(shelves, shelf)
		return cmp.Or(nameErr, atErr, toErr)
	})
	if err := faults.Err(); err != nil {
		return nil, err
	}
	locator.Warn(t.decoder)
	return shelves, nil
}

// WriteShelves writes a table that reads back as the same shelves, and that serves as a job too.
func WriteShelves(w io.Writer, format Format, shelves []warehouse.Shelf) error {
	rows := [][]any{{"name", Start.X, Start.Y, Goal.X, Goal.Y}}
	for _, shelf := range shelves {
		if name, err := (document.Node{Text: shelf.Name}).Name(); err != nil || name != shelf.Name || format == Workbook && unwritable.MatchString(name) {
			return document.Place{}.Errorf("a table cannot hold the name %.60q; write JSON", shelf.Name)
		}
		row := []any{shelf.Name, shelf.At.X, shelf.At.Y, nil, nil}
		if shelf.To != nil {
			row[3], row[4] = shelf.To.X, shelf.To.Y
		}
		rows = append(rows, row)
	}
	if format == Workbook {
		return writeWorkbook(w, "Shelves", rows)
	}
	return writeCSV(w, rows)
}
