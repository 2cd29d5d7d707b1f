package table

import (
	"cmp"

	"crest/planner/warehouse"
)

// LocationSchema is that of a table of locations.
var LocationSchema = Schema{Needs: Start, headings: map[string]string{
	"name": "name", "locationname": "name", "x": "x", "y": "y", "unit": "unit", "units": "unit",
	"location": vague, "locationid": vague, "locationcode": vague,
}}

// Locations reads a table that was opened with LocationSchema.
func (t *Table) Locations(floor *warehouse.Floor) ([]warehouse.Location, error) {
	var locations []warehouse.Location
	locator := Locator{Floor: floor}
	faults := t.Each(func(row Row) error {
		name, nameErr := row.Fields["name"].Name()
		at, atErr := row.cell(&locator, Start)
		locations = append(locations, warehouse.Location{Name: name, At: at, Source: row.String()})
		return cmp.Or(nameErr, atErr)
	})
	if err := faults.Err(); err != nil {
		return nil, err
	}
	locator.Warn(t.decoder)
	return locations, nil
}
