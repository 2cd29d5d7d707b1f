package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// must is for calls that the test is not about.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// read reads shelves for a floor of 8 x 4 cells of 2 m, whose corner is at -4, 10.
func read(data []byte) (shelves []warehouse.Shelf, warnings string, err error) {
	floor := warehouse.NewFloor(8, 4)
	floor.Frame = warehouse.Frame{Pitch: 2, X: -4, Y: 10}
	t, _, err := Open(document.Decoder{Warn: func(warning string) { warnings += warning }}, "t", data, ShelfSchema)
	if t != nil {
		shelves, err = t.Shelves(floor)
	}
	return shelves, warnings, err
}

func describe(shelves []warehouse.Shelf) string {
	var text []string
	for _, shelf := range shelves {
		text = append(text, fmt.Sprint(shelf.Name, " ", shelf.At, " ", shelf.To))
	}
	return strings.Join(text, "; ")
}

func wantShelves(t *testing.T, data []byte, want, warning string) {
	t.Helper()
	shelves, warnings, err := read(data)
	if got := describe(shelves); err != nil || got != want || !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
		t.Errorf("got %s, %v and the warning %q; want %s and %q", got, err, warnings, want, warning)
	}
}

func wantRefusal(t *testing.T, data []byte, want string) {
	t.Helper()
	var input *warehouse.InputError
	if _, _, err := read(data); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %.300v, want an input error with %q", err, want)
	}
}

// book makes a workbook whose table starts at B3 of Sheet1, and lets edit change it.
func book(edit func(*excelize.File)) []byte {
	f := excelize.NewFile()
	fill(f, "Sheet1")
	edit(f)
	return must(f.WriteToBuffer()).Bytes()
}

const bookShelves = "a [1, 0] [3, 1]; 007 [2, 1] <nil>"

func fill(f *excelize.File, sheet string) {
	for i, row := range [][]any{{"Night shift"}, {}, {"Name", "X", "Y", "To X", "To Y"}, {"a", 1, 0, 3, 1}, {"007", 2, 1}} {
		check(f.SetSheetRow(sheet, fmt.Sprint("B", i+1), &row))
	}
}

func formatted(f *excelize.File, cell string, value any, format string) {
	check(f.SetCellValue("Sheet1", cell, value))
	check(f.SetCellStyle("Sheet1", cell, cell, must(f.NewStyle(&excelize.Style{CustomNumFmt: &format}))))
}

// zipped packs pairs of name and content.
func zipped(pairs ...string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(pairs); i += 2 {
		must(must(archive.Create(pairs[i])).Write([]byte(pairs[i+1])))
	}
	check(archive.Close())
	return out.Bytes()
}

const headerXML = `<row r="1"><c t="inlineStr"><is><t>name</t></is></c><c t="str"><v>x</v></c><c t="str"><v>y</v></c>` +
	`<c t="str"><v>to_x</v></c><c t="str"><v>to_y</v></c></row>`

// bareBook is the least that makes a workbook, around the XML of its rows and shared strings.
func bareBook(rows, shared string) []byte {
	const relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const main = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	related := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r1" Type="` +
			relationships + kind + `" Target="` + target + `"/></Relationships>`
	}
	return zipped(
		"_rels/.rels", related("/officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels", related("/worksheet", "/xl/worksheets/sheet1.xml"),
		"xl/workbook.xml", `<workbook `+main+` xmlns:r="`+relationships+`"><sheets><sheet name="S" sheetId="1" r:id="r1"/></sheets></workbook>`,
		"xl/sharedStrings.xml", `<sst `+main+`>`+shared+`</sst>`,
		"xl/worksheets/sheet1.xml", `<worksheet `+main+`><sheetData>`+rows+`</sheetData></worksheet>`)
}
