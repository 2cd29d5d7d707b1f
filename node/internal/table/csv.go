package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"iter"

	"crest/node/internal/document"
)

const separators = ",;\t|"

// openCSV finds the header: the first line with two known columns, under any separator.
func openCSV(file string, text []byte, schema Schema) (*Table, error) {
	place, offset, filled := document.Place{File: file}, 0, 0
	var found *Table
	for line := range bytes.Lines(text) {
		place.Line++
		offset += len(line)
		if len(line) > document.MaxLineBytes {
			return nil, place.Errorf("the line is longer than the limit of %d KiB", document.MaxLineBytes>>10)
		}
		if found != nil && len(bytes.Trim(line, separators+" \n")) > 0 {
			if filled++; filled > document.MaxShelves {
				return nil, tooManyRows(file)
			}
		}
		if found == nil && place.Line <= maxTitleLines {
			if found = splitHeader(place, line, schema); found != nil {
				found.records = csvRecords(place, newCSVReader(text[offset:], found.separator))
			}
		}
	}
	if found == nil {
		return nil, schema.noHeader(document.Place{File: file, Line: 1})
	}
	return found, found.check(schema)
}

func splitHeader(place document.Place, line []byte, schema Schema) (best *Table) {
	most := 1
	for _, separator := range separators {
		fields, _ := newCSVReader(line, separator).Read() // A line that is not CSV is no header.
		if h, count := schema.readHeader(place, fields); count > most {
			best, most = &Table{header: h, separator: separator}, count
		}
	}
	return best
}

func newCSVReader(text []byte, separator rune) *csv.Reader {
	rows := csv.NewReader(bytes.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes = separator, -1, true
	// Trimming would swallow the empty fields between tabs.
	rows.TrimLeadingSpace = separator != '\t'
	return rows
}

func csvRecords(header document.Place, rows *csv.Reader) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		for {
			fields, err := rows.Read()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(record{line: header.Line}, header.Errorf("below this header: %v", err))
				}
				return
			}
			line, _ := rows.FieldPos(0)
			if !yield(record{line: header.Line + line, fields: fields}, nil) {
				return
			}
		}
	}
}
