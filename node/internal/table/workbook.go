package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"crest/node/internal/document"
)

const (
	zipMark = "PK\x03\x04"
	// oleMark starts an .xls file, and a workbook with a password.
	oleMark = "\xd0\xcf\x11\xe0"
	// uncomputed stands for a formula with no saved result. No text file has a zero byte.
	uncomputed = "\x00"
)

func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMark)) || bytes.HasPrefix(data, []byte(oleMark))
}

type workbook struct {
	*excelize.File
	*archive
	place document.Place
	// textLeft is how much more text may be read. A blank before a filled cell counts too.
	textLeft int
}

func openWorkbook(file string, data []byte, schema Schema) (t *Table, err error) {
	book := workbook{place: document.Place{File: file}, textLeft: document.MaxBytes}
	if bytes.HasPrefix(data, []byte(oleMark)) {
		return nil, book.place.Errorf("this is an old .xls workbook, or one with a password; save it as .xlsx with no password, or as CSV")
	}
	if book.archive, err = scanArchive(book.place, data); err != nil {
		return nil, err
	}
	// An upload must not end the node if the library trusts a bad index.
	defer func() {
		if cause := recover(); cause != nil {
			t, err = nil, damaged(book.place, cause)
		}
	}()
	// With equal limits, nothing is unpacked to the disk.
	book.File, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxUnpackedBytes})
	if err != nil {
		return nil, damaged(book.place, err)
	}
	defer func() { _ = book.Close() }()
	return book.onlyTable(schema)
}

// onlyTable finds the one visible sheet that has the schema's columns.
func (b *workbook) onlyTable(schema Schema) (found *Table, err error) {
	var foundOn string
	var nearMiss error
	sheets := b.GetSheetList()
	if len(sheets) > maxParts {
		return nil, damaged(b.place, "it lists more sheets than it has")
	}
	for _, sheet := range sheets {
		place := b.place
		if len(sheets) > 1 {
			place.File += fmt.Sprintf("[%.40q]", sheet)
		}
		t, err := b.readSheet(place, sheet, schema)
		if err != nil {
			return nil, err
		} else if t == nil {
			continue
		}
		if err := t.check(schema); err != nil {
			nearMiss = cmp.Or(nearMiss, err)
		} else if found != nil {
			return nil, b.place.Errorf("the sheets %.40q and %.40q both hold such a table; hide or delete one", foundOn, sheet)
		} else {
			found, foundOn = t, sheet
		}
	}
	if found == nil {
		return nil, cmp.Or(nearMiss, schema.noHeader(b.place))
	}
	return found, nil
}

// readSheet returns nil for a sheet that is hidden or has no header.
func (b *workbook) readSheet(place document.Place, sheet string, schema Schema) (t *Table, err error) {
	formulas, hasRows := b.sheet(sheet)
	if visible, _ := b.GetSheetVisible(sheet); !visible || !hasRows {
		return nil, nil
	}
	stored, storedErr := b.Rows(sheet)
	shown, shownErr := b.Rows(sheet)
	if err := cmp.Or(storedErr, shownErr); err != nil {
		return nil, damaged(place, err)
	}
	var records []record
	for line := 1; stored.Next() && shown.Next() && (t != nil || line <= maxTitleLines); line++ {
		r := record{line: line, hidden: stored.GetRowOpts().Hidden}
		if r.fields, err = b.readRow(stored, shown, line, formulas); err != nil {
			return nil, err
		}
		switch {
		case isFiller(r.fields):
		case t == nil:
			if h, count := schema.readHeader(document.Place{File: place.File, Line: line}, r.fields); count > 1 {
				t = &Table{header: h}
			}
		case len(records) == document.MaxShelves:
			return nil, tooManyRows(place.File)
		default:
			records = append(records, r)
		}
	}
	if err := errors.Join(stored.Close(), shown.Close()); err != nil {
		return nil, damaged(place, err)
	}
	if t != nil {
		t.records = func(yield func(record, error) bool) {
			for i := 0; i < len(records) && yield(records[i], nil); i++ {
			}
		}
	}
	return t, nil
}

func (b *workbook) readRow(stored, shown *excelize.Rows, line int, formulas map[string]bool) ([]string, error) {
	fields, storedErr := stored.Columns(excelize.Options{RawCellValue: true})
	looks, shownErr := shown.Columns()
	if err := cmp.Or(storedErr, shownErr); err != nil {
		return nil, damaged(b.place, err)
	}
	for i, field := range fields {
		if field == "" && len(formulas) > 0 {
			if cell, _ := excelize.CoordinatesToCellName(i+1, line); formulas[cell] {
				fields[i] = uncomputed
			}
		} else if i < len(looks) {
			fields[i] = strings.ReplaceAll(cellText(field, looks[i]), "\u00a0", " ")
		}
		// Even a blank field takes memory.
		b.textLeft -= len(fields[i]) + 4
	}
	if b.textLeft < 0 {
		return nil, tooMuchText(b.place)
	}
	return fields, nil
}

// numberLook matches a number as a format rounds or groups it, with a unit if the format adds one.
var numberLook = regexp.MustCompile(`^[-+(]?[0-9,. ]*(?:E[+-]?[0-9]+)?\)? *(\pL*)$`)

// cellText gives what a person means by a cell: a number with all its digits, but 007 or a date as it is shown.
func cellText(stored, shown string) string {
	value, err := strconv.ParseFloat(stored, 64)
	if stored == shown || err != nil {
		return stored
	}
	// Spreadsheets keep 15 digits. What follows is the noise of arithmetic.
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64)
	number, shown := strconv.FormatFloat(value, 'f', -1, 64), strings.TrimSpace(shown)
	match := numberLook.FindStringSubmatch(shown)
	if match == nil || strings.TrimLeft(shown, "0") == number {
		return shown
	}
	if _, isUnit := units[strings.ToLower(match[1])]; match[1] != "" && !isUnit {
		return shown
	}
	return strings.TrimSpace(number + " " + match[1])
}
