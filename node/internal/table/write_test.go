package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

var oddNames = []string{
	"=1+1", "+49", "-", "@SUM(A1)", "＝1", "'=1", "'a", `="007"`, "007", "1E5", "3-12", "TRUE", "NA", "a;=1", `a,"b"`, "# c",
	"Total", "'Total", "Kühl 棚", "_x0041_", "<a&b>", "name", "- a", "{",
}

// named puts all shelves on one cell, so that each row would pass for the totals.
func named(names ...string) (shelves []warehouse.Shelf) {
	for _, name := range names {
		shelves = append(shelves, warehouse.Shelf{Name: name})
	}
	return append(shelves, warehouse.Shelf{Name: "last", At: warehouse.Cell{X: 1000, Y: 2}, To: &warehouse.Cell{X: 3}})
}

func onPlainFloor(shelves []warehouse.Shelf) *warehouse.Scenario {
	return &warehouse.Scenario{Floor: warehouse.NewFloor(8, 4), Shelves: shelves}
}

func written(format Format, shelves []warehouse.Shelf) *bytes.Buffer {
	var out bytes.Buffer
	return must(&out, WriteShelves(&out, format, onPlainFloor(shelves)))
}

func TestWrittenTablesReadBack(t *testing.T) {
	for _, format := range []Format{CSV, Workbook} {
		wantShelves(t, written(format, named(oddNames...)).Bytes(), describe(named(oddNames...)), "")
		if err := WriteShelves(io.Discard, format, onPlainFloor(named("a\n=b"))); err == nil || !strings.Contains(err.Error(), "cannot hold the name") {
			t.Errorf("%s: a name with a line break gave %v", format, err)
		}
	}
}

func TestWrittenTextIsNeverAFormula(t *testing.T) {
	for _, separator := range ",;" {
		rows := csv.NewReader(written(CSV, named(oddNames...)))
		rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes = separator, -1, true
		for _, row := range must(rows.ReadAll()) {
			for _, field := range row {
				if strings.IndexAny(field, "=+-@＝") == 0 {
					t.Errorf("the CSV field %q would be a formula", field)
				}
			}
		}
	}
	f := must(excelize.OpenReader(written(Workbook, named(oddNames...))))
	for i, name := range oddNames {
		cell := fmt.Sprint("A", i+2)
		if must(f.GetCellType("Shelves", cell)) != excelize.CellTypeInlineString || must(f.GetCellFormula("Shelves", cell)) != "" {
			t.Errorf("%q is not text in the workbook", name)
		}
	}
	if got := must(f.GetCellValue("Shelves", "A2")); got != oddNames[0] {
		t.Errorf("the workbook shows %q", got)
	}
}

func TestNamesOfPlacesReadBackAndStayText(t *testing.T) {
	floor := warehouse.NewFloor(len(oddNames), 2)
	var markings warehouse.Markings
	site := &warehouse.Scenario{Floor: floor}
	for x, name := range oddNames {
		at, below := warehouse.Cell{X: x}, warehouse.Cell{X: x, Y: 1}
		markings.Locations = append(markings.Locations, warehouse.Location{Name: name, At: at})
		markings.Areas = append(markings.Areas, warehouse.Area{Name: name + "2", Rectangles: []warehouse.Rectangle{{Min: below, Max: below}}})
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: fmt.Sprint("s", x), At: at, Area: name + "2"}, warehouse.Shelf{Name: fmt.Sprint("t", x), At: below, To: &at})
	}
	check(floor.Mark(markings))
	for _, format := range []Format{CSV, Workbook} {
		var out bytes.Buffer
		check(WriteShelves(&out, format, site))
		table, _, err := Open(document.Decoder{Warn: func(warning string) { t.Error(warning) }}, "t", out.Bytes(), ShelfSchema)
		for i, shelf := range must(must(table, err).Shelves(floor)) {
			if shelf.Source = ""; !reflect.DeepEqual(shelf, site.Shelves[i]) {
				t.Errorf("%s: got %+v, want %+v", format, shelf, site.Shelves[i])
			}
		}
		if want := "name,x,y,to_x,to_y,location,to_location\ns0,0,0,,,'=1+1,'=1+12\nt0,0,1,0,0,,'=1+1\n"; format == CSV && !strings.Contains(out.String(), want) {
			t.Errorf("got %s, want %s", &out, want)
		}
	}
	site.Shelves[0].Area = "NA"
	if err := WriteShelves(io.Discard, CSV, site); err == nil || !strings.Contains(err.Error(), `cannot hold the name "NA"`) {
		t.Errorf("an area that reads as no goal gave %v", err)
	}
}
