package files

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"crest/node/internal/document"
)

const (
	// maxTitleLines bounds the search for the header.
	maxTitleLines = 100
	// maxLineBytes bounds a row, and so the columns that it can have.
	maxLineBytes = 64 << 10
	separators   = ",;\t|"
)

// columnNames maps a heading, in lower case with only its letters and digits, to its column.
func columnNames() map[string]string {
	return map[string]string{
		"name": "name", "shelf": "name", "shelfname": "name", "shelfid": "name",
		"x": "x", "y": "y", "atx": "x", "aty": "y", "fromx": "x", "fromy": "y", "startx": "x", "starty": "y",
		"tox": "to_x", "toy": "to_y", "goalx": "to_x", "goaly": "to_y", "targetx": "to_x", "targety": "to_y",
	}
}

var (
	// goalHeading matches such headings as "Ziel X", "newX", "x2" and "destination".
	goalHeading = regexp.MustCompile(`(?i:(^|[^\pL])([xy]|to|goal|target|dest|destination)($|[^\pL]))|\p{Ll}[XY]$`)
	totalName   = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|summe|gesamt|totale|totaal|somme|suma|итого|合计|合計):?$`)
)

// table is a CSV file whose header has been found.
type table struct {
	place   document.Place
	rows    *csv.Reader
	headers []string
	// columns gives the column of each header, or "" for one that we do not read.
	columns []string
	// sums adds up each column, to tell a row of totals from a shelf called Total.
	sums map[string]int
}

// row holds a node for every known column. A blank field is Null.
type row = document.Fields

// openTable finds the header: the first line with two known columns, under any separator.
func openTable(file string, text []byte, required ...string) (*table, error) {
	number, offset, filled := 0, 0, 0
	var found *table
	for line := range bytes.Lines(text) {
		number++
		if len(line) > maxLineBytes {
			return nil, document.Place{File: file, Line: number}.Errorf("the line is longer than the limit of %d KiB", maxLineBytes>>10)
		}
		if found != nil && len(bytes.Trim(line, separators+" \n")) > 0 {
			if filled++; filled > maxShelves {
				return nil, document.Place{File: file}.Errorf("the table has more rows than the limit of %d", maxShelves)
			}
		}
		if found == nil && number <= maxTitleLines {
			if found = parseHeader(line); found != nil {
				found.place = document.Place{File: file, Line: number}
				found.rows = newRowReader(text[offset+len(line):], found.rows.Comma)
			}
		}
		offset += len(line)
	}
	if found == nil {
		return nil, document.Place{File: file, Line: 1}.Errorf("no header row: the table needs one with the columns %s", strings.Join(required, ", "))
	}
	return found, found.checkHeader(required)
}

func newRowReader(text []byte, separator rune) *csv.Reader {
	rows := csv.NewReader(bytes.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes = separator, -1, true
	// Trimming would swallow the empty fields between tabs.
	rows.TrimLeadingSpace = separator != '\t'
	return rows
}

func parseHeader(line []byte) *table {
	names := columnNames()
	var best *table
	most := 1
	for _, separator := range separators {
		t := &table{sums: map[string]int{}, rows: newRowReader(line, separator)}
		t.headers, _ = t.rows.Read() // A line that is not CSV is no header.
		known := 0
		for _, header := range t.headers {
			column := names[lettersAndDigits(header)]
			if t.columns = append(t.columns, column); column != "" {
				known++
			}
		}
		if known > most {
			best, most = t, known
		}
	}
	return best
}

func lettersAndDigits(text string) string {
	return strings.Map(func(symbol rune) rune {
		if unicode.IsLetter(symbol) || unicode.IsDigit(symbol) {
			return unicode.ToLower(symbol)
		}
		return -1
	}, text)
}

func (t *table) checkHeader(required []string) error {
	for i, column := range t.columns {
		if first := slices.Index(t.columns, column); column != "" && first < i {
			return t.place.Errorf("the columns %q and %q both give %s; keep one", t.headers[first], t.headers[i], column)
		}
	}
	if t.has("to_x") || t.has("to_y") {
		required = append(slices.Clone(required), "to_x", "to_y")
	}
	for _, column := range required {
		if !t.has(column) {
			return t.place.Errorf("the header has no column %s; it has %.200q", column, strings.Join(t.headers, ", "))
		}
	}
	// Other columns are ignored, unless they may be the goals under a name that we do not know.
	for i, header := range t.headers {
		if t.columns[i] == "" && !t.has("to_x") && goalHeading.MatchString(header) {
			return t.place.Errorf("the column %.60q may hold goals; call those to_x and to_y, or add these two empty", header)
		}
	}
	return nil
}

func (t *table) has(column string) bool { return slices.Contains(t.columns, column) }

// readTable reads every row that is not blank, a comment, the totals or the header again.
func readTable[T any](t *table, read func(row) (T, error)) ([]T, error) {
	var list []T
	for {
		record, err := t.rows.Read()
		if errors.Is(err, io.EOF) {
			return list, nil
		} else if err != nil {
			return nil, t.place.Errorf("below this header: %v", err)
		}
		line, _ := t.rows.FieldPos(0)
		place := document.Place{File: t.place.File, Line: t.place.Line + line}
		if isFiller(record) || slices.Equal(record, t.headers) {
			continue
		}
		fields, err := t.row(place, record)
		if err != nil {
			return nil, err
		}
		if t.isTotal(fields) {
			continue
		}
		item, err := read(fields)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
}

// isTotal must see every row in turn.
func (t *table) isTotal(fields row) bool {
	total := totalName.MatchString(fields["name"].Text)
	values := map[string]int{}
	for column, field := range fields {
		if column != "name" && field.Kind != document.Null {
			values[column], _ = field.Int() // Reading the row reports a bad number.
			total = total && len(t.sums) > 0 && values[column] == t.sums[column]
		}
	}
	for column, value := range values {
		t.sums[column] += value
	}
	return total
}

// isFiller holds for a blank row and for a comment. A row such as "#12,3,4" is a shelf.
func isFiller(record []string) bool {
	first := strings.TrimSpace(record[0])
	return (first == "" || strings.HasPrefix(first, "# ")) && strings.TrimSpace(strings.Join(record[1:], "")) == ""
}

func (t *table) row(place document.Place, record []string) (row, error) {
	fields := row{}
	for _, column := range [...]string{"name", "x", "y", "to_x", "to_y"} {
		fields[column] = document.Node{Place: place, Key: column}
	}
	for i, text := range record {
		switch text = strings.TrimSpace(text); {
		case text == "":
		case i >= len(t.columns):
			return nil, place.Errorf("the row has %d fields, but the header has %d; put quotes around a field that holds %q", len(record), len(t.columns), t.rows.Comma)
		case t.columns[i] != "":
			fields[t.columns[i]] = document.Node{Place: place, Kind: document.Scalar, Key: t.columns[i], Text: unwrapText(text)}
		case strings.Contains(text, "\n") && strings.Count(text, string(t.rows.Comma)) >= len(t.columns)-1:
			return nil, place.Errorf("a quoted field runs on over what look like other rows; close its quote")
		}
	}
	return fields, nil
}

// unwrapText undoes ="007", which exports write so that a spreadsheet keeps the zeros.
func unwrapText(text string) string {
	if len(text) >= 3 && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`) {
		return text[2 : len(text)-1]
	}
	return text
}
