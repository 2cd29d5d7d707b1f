// Package table reads and writes tables of named things and their positions, as CSV or as Excel workbooks.
// Both become records of text, so all that follows is the same for both. Every error is a *warehouse.InputError.
package table

import (
	"bytes"
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"

	"crest/node/internal/document"
)

// maxTitleLines bounds the search for the header.
const maxTitleLines = 100

// Table is a file whose header has been found.
type Table struct {
	*header
	decoder document.Decoder
	records iter.Seq2[record, error]
	// separator is 0 in a workbook.
	separator rune
	// sums adds up each coordinate or count, to tell a row of totals from a shelf called Total.
	sums map[string]float64
	// measured is the last line whose unit column gave a length.
	measured int
	// warned has the columns of whose values there has been a warning.
	warned map[string]bool
}

// record is a row of a file, before its columns have a meaning.
type record struct {
	line   int
	fields []string
	hidden bool
}

// Row has a node for every known column. A blank field is Null.
type Row struct {
	document.Place
	Fields document.Fields
	table  *Table
}

// Open finds the table in a file. If the file is blank, YAML or JSON, it returns its text and no table.
func Open(d document.Decoder, file string, data []byte, schema Schema) (t *Table, text []byte, err error) {
	if isWorkbook(data) {
		t, err = openWorkbook(file, data, schema)
	} else if text, err = d.Decode(file, data); err == nil && isCSV(file, text) {
		t, err = openCSV(file, text, schema)
	}
	if t == nil || err != nil {
		return nil, text, err
	}
	t.decoder, t.sums, t.warned = d, map[string]float64{}, map[string]bool{}
	return t, nil, nil
}

// documentStart matches the start of a JSON file, or a line that only YAML would have.
var documentStart = regexp.MustCompile(`\A\s*[{\[]|(?m)^(---$|- |"?(moves|trips|shelves|locations)"? *:)`)

func isCSV(file string, text []byte) bool {
	if document.HasExtension(file, ".json", ".yaml", ".yml") || len(bytes.TrimSpace(text)) == 0 {
		return false
	}
	return document.HasExtension(file, ".csv", ".tsv") || !documentStart.Match(text[:min(len(text), document.MaxLineBytes)])
}

// Each reads every row that is not blank, a comment, the totals or the header again. It goes on after a bad row.
func (t *Table) Each(read func(Row) error) (faults document.Faults) {
	var hidden []document.Place
	for r, err := range t.records {
		place := document.Place{File: t.place.File, Line: r.line}
		if err != nil {
			faults.Add(place, err)
			continue
		}
		if isFiller(r.fields) || slices.Equal(r.fields, t.headings) || len(t.sums) == 0 && t.readUnits(r.fields) {
			continue
		}
		row, total, err := t.row(place, r.fields)
		if err == nil && !row.isBlank() && !t.addsUp(row, total) {
			err = read(row)
		}
		if faults.Add(place, err); r.hidden {
			hidden = append(hidden, place)
		}
	}
	if len(hidden) > 0 {
		t.decoder.Warnf(hidden[0], "rows that are hidden or filtered out are read too; there are %d, and this is the first", len(hidden))
	}
	return faults
}

func (t *Table) warnOnce(column string, place document.Place, format string, args ...any) {
	if !t.warned[column] {
		t.warned[column] = true
		t.decoder.Warnf(place, format, args...)
	}
}

func tooManyRows(file string) error {
	return document.Place{File: file}.Errorf("the table has more rows than the limit of %d", document.MaxShelves)
}

// isFiller holds for a blank row, a comment and the fence around text from a chat. A row such as "#12,3,4" is a shelf.
func isFiller(fields []string) bool {
	if len(fields) == 0 {
		return true
	}
	first := strings.TrimSpace(fields[0])
	return (first == "" || first == "```" || strings.HasPrefix(first, "# ")) && strings.TrimSpace(strings.Join(fields[1:], "")) == ""
}

// row also reports whether the row is named as totals are.
func (t *Table) row(place document.Place, fields []string) (row Row, total bool, err error) {
	row = Row{Place: place, Fields: document.Fields{}, table: t}
	for _, name := range t.known {
		row.Fields[name] = document.Node{Place: place, Key: name}
	}
	for i, text := range fields {
		switch text = strings.TrimSpace(text); {
		case text == "", i >= len(t.columns) && t.separator == 0:
		case i >= len(t.columns):
			return row, false, place.Errorf("the row has %d fields, but the header has %d; put quotes around a field that holds %q", len(fields), len(t.columns), t.separator)
		case t.columns[i].name != "" && text == uncomputed:
			return row, false, place.Errorf("%s is a formula with no saved result; open the workbook in a spreadsheet program and save it", t.columns[i].name)
		case t.columns[i].name != "":
			name := t.columns[i].name
			row.Fields[name] = document.Node{Place: place, Kind: document.Scalar, Key: name, Text: unescape(text)}
			total = total || name == "name" && totalName.MatchString(text)
		case t.separator != 0 && strings.Contains(text, "\n") && strings.Count(text, string(t.separator)) >= len(t.columns)-1:
			return row, false, place.Errorf("a quoted field runs on over what look like other rows; close its quote")
		}
	}
	return row, total, nil
}

// HasColumn reports whether the row's table has a column, even if the row leaves it blank.
func (r Row) HasColumn(name string) bool { return r.table.index(name) >= 0 }

// isBlank holds for a row of dashes, and for one that has only a note.
func (r Row) isBlank() bool {
	for _, field := range r.Fields {
		if !IsAbsent(field) {
			return false
		}
	}
	return r.Fields["name"].Kind == document.Null
}

// addsUp holds for a row of totals. It must see every row in turn.
func (t *Table) addsUp(row Row, total bool) bool {
	total = total && len(t.sums) > 0
	for name, field := range row.Fields {
		if (isCoordinate(name) || name == visitsColumn) && field.Kind != document.Null {
			number, _ := splitUnit(field)
			value, _ := decimal(number) // Reading the row reports a bad number.
			total = total && math.Abs(value-t.sums[name]) < 1e-6
			t.sums[name] += value
		}
	}
	return total
}
