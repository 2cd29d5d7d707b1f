package slotting

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

// ReadCounts reads a table of how often each shelf is wanted. It warns of unknown shelves, as such a table may be old.
func ReadCounts(d document.Decoder, file string, data []byte, site Site) (counts []Count, err error) {
	t, _, err := table.Open(d, file, data, table.CountSchema)
	if err != nil {
		return nil, err
	} else if t == nil {
		return nil, document.Place{File: file}.Errorf("this is no table; give CSV or a workbook with the columns shelf and visits")
	}
	rows, err := t.Counts(site.Floor)
	if err != nil {
		return nil, err
	}
	known := map[string]bool{}
	for _, shelf := range site.Shelves {
		known[shelf.Name] = true
	}
	var unknown []table.Count
	for _, row := range rows {
		if known[row.Shelf] {
			counts = append(counts, Count{row.Shelf, row.Station, row.Visits})
		} else {
			unknown = append(unknown, row)
		}
	}
	switch {
	case len(rows) == 0:
		return nil, document.Place{File: file}.Errorf("the table has no rows")
	case len(counts) == 0:
		return nil, unknown[0].Errorf("there is no shelf %q, nor any other of this table", unknown[0].Shelf)
	}
	for _, row := range unknown[:min(len(unknown), document.Listed)] {
		d.Warnf(row.Place, "there is no shelf %q, so the row is left out", row.Shelf)
	}
	if more := len(unknown) - document.Listed; more > 0 {
		d.Warnf(document.Place{File: file}, "left out %s with an unknown shelf", document.Count(more, "more row"))
	}
	return counts, nil
}

// WriteJob writes the proposal's Job with each move's start, so that a stale file gives warnings.
// The format is a table's, or else JSON, which serves as YAML too.
func (p *Proposal) WriteJob(w io.Writer, format table.Format, floor *warehouse.Floor) error {
	if format == table.CSV || format == table.Workbook {
		site := &warehouse.Scenario{Floor: floor}
		for _, move := range p.Moves {
			site.Shelves = append(site.Shelves, warehouse.Shelf{Name: move.Shelf, At: move.From, To: &move.To})
		}
		return table.WriteShelves(w, format, site, "background", "queue")
	}
	var lines []string
	for _, move := range p.Moves {
		line, _ := json.Marshal(move) // A move has only text and whole numbers.
		lines = append(lines, string(line))
	}
	_, err := fmt.Fprintf(w, "{\"version\": 1, \"background\": true, \"queue\": true, \"moves\": [\n  %s\n]}\n", strings.Join(lines, ",\n  "))
	return err
}
