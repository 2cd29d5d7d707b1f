package table

import (
	"bytes"
	"errors"
	"testing"
	"unicode/utf8"

	"crest/planner/warehouse"
)

func wantNoOtherError(t *testing.T, data []byte) {
	var input *warehouse.InputError
	if _, _, err := read(data); err != nil && !errors.As(err, &input) {
		t.Errorf("%v is no input error", err)
	}
}

func FuzzTable(f *testing.F) {
	f.Add([]byte("Title\nname;x (m);y_mm;unit\n'=a;1,5;15000 mm;\nTotal;1,5"))
	f.Add([]byte("name,x,y,to_x,to_y,unit\n\"a\",1,15,3,15,m\n"))
	f.Add(bareBook(headerXML, ""))
	f.Fuzz(wantNoOtherError)
}

// FuzzSheet changes the XML, since a changed archive seldom gets past its checksums.
func FuzzSheet(f *testing.F) {
	f.Add(`<row r="2" hidden="1"><c r="A2" t="s"><v>0</v></c><c s="1"><f>1</f><v>2.5</v></c><c r="C2" t="b"><f/></c></row>`, "<si><t>a</t></si>")
	f.Fuzz(func(t *testing.T, rows, shared string) { wantNoOtherError(t, bareBook(headerXML+rows, shared)) })
}

func FuzzNamesReadBack(f *testing.F) {
	for _, name := range oddNames {
		f.Add(name)
	}
	f.Add("_x0041_x0042_")
	f.Add("\uffff")
	f.Fuzz(func(t *testing.T, name string) {
		for _, format := range []Format{CSV, Workbook} {
			var out bytes.Buffer
			if shelves := named("first", name); utf8.ValidString(name) && WriteShelves(&out, format, onPlainFloor(shelves)) == nil {
				wantShelves(t, out.Bytes(), describe(shelves), "")
			}
		}
	})
}
