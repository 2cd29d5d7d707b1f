package table

import (
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestEveryWayOfSavingAWorkbookGivesOneResult(t *testing.T) {
	for way, edit := range map[string]func(*excelize.File){
		"plain":                func(*excelize.File) {},
		"numbers as text":      func(f *excelize.File) { check(f.SetCellStr("Sheet1", "C4", " 1,0\u00a0")) },
		"three decimals":       func(f *excelize.File) { formatted(f, "C4", 1, "#,##0.000") },
		"a dash for zero":      func(f *excelize.File) { formatted(f, "D4", 0, `0;-0;"-"`) },
		"a name with zeros":    func(f *excelize.File) { formatted(f, "B5", 7, "000") },
		"noise of arithmetic":  func(f *excelize.File) { check(f.SetCellValue("Sheet1", "E4", 2.9999999999999996)) },
		"a note at the side":   func(f *excelize.File) { check(f.SetCellStr("Sheet1", "K4", "heavy")) },
		"a merged title":       func(f *excelize.File) { check(f.MergeCell("Sheet1", "B1", "F2")) },
		"totals far below":     func(f *excelize.File) { check(f.SetSheetRow("Sheet1", "B900", &[]any{"Total", 3, 1})) },
		"a unit in the format": func(f *excelize.File) { formatted(f, "E4", 3, `0.0 "m"`); formatted(f, "F4", 15, `0.0 "m"`) },
		"a cover sheet": func(f *excelize.File) {
			must(f.NewSheet("Cover"))
			check(f.MoveSheet("Cover", "Sheet1"))
			check(f.SetSheetRow("Cover", "A1", &[]any{"name", "x"}))
		},
		"a hidden copy": func(f *excelize.File) {
			must(f.NewSheet("Old"))
			fill(f, "Old")
			check(f.SetSheetVisible("Old", false))
		},
	} {
		t.Run(way, func(t *testing.T) { wantShelves(t, book(edit), bookShelves, "") })
	}
}

func TestAFormulaGivesItsSavedResult(t *testing.T) {
	row := `<row r="2"><c t="s"><v>0</v></c><c><f>1+1</f><v>2</v></c><c><v>1</v></c><c r="D2" t="str"><f>""</f><v></v></c></row>`
	wantShelves(t, bareBook(headerXML+row, "<si><r><t>a</t></r><r><t>b</t></r></si>"), "ab [2, 1] <nil>", "")
}

func TestHiddenRowsAreReadWithAWarning(t *testing.T) {
	wantShelves(t, book(func(f *excelize.File) { check(f.SetRowVisible("Sheet1", 5, false)) }), bookShelves, "t:5: rows that are hidden")
}

func TestBadWorkbooksAreRefusedWithTheirPlace(t *testing.T) {
	plain := book(func(*excelize.File) {})
	for want, data := range map[string][]byte{
		`t:4: x must be a whole number, not "1.4"`:    book(func(f *excelize.File) { formatted(f, "C4", 1.4, "0") }),
		`t:4: x must be a whole number, not "2-Jan"`:  book(func(f *excelize.File) { formatted(f, "C4", 45293, "d-mmm") }),
		`t:4: x must be a whole number, not "TRUE"`:   book(func(f *excelize.File) { check(f.SetCellBool("Sheet1", "C4", true)) }),
		"t:2: to_x is a formula with no saved result": bareBook(headerXML+`<row r="2"><c><v>5</v></c><c><v>1</v></c><c><v>1</v></c><c r="D2"><f>B2</f><v/></c></row>`, ""),
		`"Sheet1" and "Copy" both hold such a table`:  book(func(f *excelize.File) { must(f.NewSheet("Copy")); fill(f, "Copy") }),
		`t["Sheet1"]:3: the header has no column y`:   book(func(f *excelize.File) { must(f.NewSheet("Notes")); check(f.RemoveCol("Sheet1", "D")) }),
		"t: no header row":                            bareBook("", ""),
		"t: the workbook is damaged":                  plain[:len(plain)/2],
		`part "xl/worksheets/sheet1.xml": XML syntax`: bareBook(headerXML+"<row><c>", ""),
		"t: this archive is not an Excel workbook":    zipped("content.xml", "<document/>"),
		"t: this is an old .xls workbook":             []byte(oleMark),
	} {
		wantRefusal(t, data, want)
	}
}

func TestWorkbooksPastALimitAreRefused(t *testing.T) {
	long := "<si><t>" + strings.Repeat("a", 1<<20) + "</t></si>"
	const repeat = `<c t="s"><v>0</v></c>`
	for _, test := range []struct{ rows, shared, want string }{
		{strings.Repeat(" ", maxUnpackedBytes), "", "unpacks to more than the limit of 64 MiB"},
		{"", strings.Repeat("<si/>", maxElements), "past the limit of 1000000 XML elements"},
		{"", `<numFmt formatCode="` + strings.Repeat("@", 2000) + `"/>`, "a number format is longer than the limit"},
		{strings.Repeat("<a>", 100), "", "or of 64 levels"},
		{strings.Repeat(`<row r="1">`+repeat+"</row>", 100), long, "more text than the limit"},
		{headerXML + strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 600), "", "more text than the limit"},
	} {
		wantRefusal(t, bareBook(test.rows, test.shared), test.want)
	}
}
