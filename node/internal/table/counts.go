package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

const (
	visitsColumn = "visits"
	// maxVisits keeps every sum of counts exact.
	maxVisits = 1e10
)

// CountSchema is that of a table of how often shelves are wanted.
var CountSchema = Schema{or: visitsColumn, headings: map[string]string{
	"name": "name", "shelf": "name", "shelfname": "name", "shelfid": "name", "pod": "name", "podid": "name", "rack": "name", "rackid": "name",
	"station": "station", "stationname": "station", "stationid": "station",
	"visits": visitsColumn, "visited": visitsColumn, "count": visitsColumn, "picks": visitsColumn, "frequency": visitsColumn,
}}

// Count is a row of such a table. Station is "" for any.
type Count struct {
	document.Place
	Shelf, Station string
	Visits         float64
}

// Counts reads a table that was opened with CountSchema.
func (t *Table) Counts(floor *warehouse.Floor) ([]Count, error) {
	var rows []Row
	// marks are those that some number shows to be decimal marks. A workbook's numbers have a point.
	marks := map[string]bool{".": t.separator == 0}
	faults := t.Each(func(row Row) error {
		text := width.Fold.String(row.Fields[visitsColumn].Text)
		if rows = append(rows, row); fraction.MatchString(text) && !thousands.MatchString(text) {
			marks[markOf(text)] = true
		}
		return nil
	})
	var names []string
	for _, station := range floor.Markings().Stations {
		names = append(names, station.Name)
	}
	speller, counts := document.NewSpeller(names), make([]Count, len(rows))
	for i, row := range rows {
		var nameErr, stationErr, visitsErr error
		count := &counts[i]
		count.Place = row.Place
		count.Shelf, nameErr = row.Fields["name"].Name()
		count.Visits, visitsErr = readVisits(row.Fields[visitsColumn], marks)
		if station := row.Fields["station"]; !IsAbsent(station) || slices.Contains(names, station.Text) {
			if count.Station, stationErr = station.Name(); stationErr == nil && floor.StationNamed(count.Station) == nil {
				stationErr = row.Errorf("there is no station %q%s", count.Station, speller.Hint(count.Station))
			}
		}
		faults.Add(row.Place, cmp.Or(nameErr, visitsErr, stationErr))
	}
	if blank := slices.DeleteFunc(rows, func(r Row) bool { return !IsAbsent(r.Fields[visitsColumn]) }); len(blank) > 0 {
		t.decoder.Warnf(blank[0].Place, "rows with no number of visits count as 0; there are %d, and this is the first", len(blank))
	}
	return counts, faults.Err()
}

var fraction = regexp.MustCompile(`^[0-9]+[.,][0-9]+$`)

func markOf(number string) string { return strings.Trim(number, "+-0123456789") }

func readVisits(field document.Node, decimalMarks map[string]bool) (float64, error) {
	if IsAbsent(field) {
		return 0, nil
	}
	if text := width.Fold.String(field.Text); thousands.MatchString(text) && !decimalMarks[markOf(text)] {
		return 0, field.Errorf("visits is %q, which is ambiguous; write it with no mark for thousands", field.Text)
	}
	visits, err := decimal(field)
	if err != nil || visits < 0 || visits > maxVisits {
		return 0, field.Mismatch("a number from 0 to 10 billion")
	}
	return visits, nil
}
