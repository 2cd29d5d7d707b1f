package web

import (
	"strings"
	"testing"

	"crest/node/internal/table"
	"crest/planner/warehouse"
)

func TestAnUploadIsHeldAgainstTheSite(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("POST", "/api/v1/pause", "").want(204)
	n.call("POST", "/api/v1/jobs?filename=j.csv", "name,to_x,to_y\nz,7,1\ns,4,2\n").want(404, `j.csv:2: there is no shelf`, `j.csv:3: the goal [4, 2]`)
	var workbook strings.Builder
	shelves := []warehouse.Shelf{{Name: "s", At: cell(2, 2), To: &warehouse.Cell{X: 7, Y: 1}}, {Name: "z"}}
	if err := table.WriteShelves(&workbook, table.Workbook, &warehouse.Scenario{Floor: warehouse.NewFloor(0, 0), Shelves: shelves}); err != nil {
		t.Fatal(err)
	}
	n.call("POST", "/api/v1/jobs?key=k", workbook.String(), "Content-Type", "application/octet-stream").
		want(201, "skipped 1 row with no goal; there is no shelf", "is on [1, 1], not on [2, 2]")
	n.call("POST", "/api/v1/jobs", "name,to_x,to_y,key\ns,7,1,k\n").want(200)
}

func TestNewNamesHaveNoControlCharacters(t *testing.T) {
	n := startFleet(t).serve(Config{})
	n.call("POST", "/api/v1/robots", `{"name": "c\nd", "home": [9, 0]}`).want(400, "no line break")
	n.call("POST", "/api/v1/jobs?key=a%1Bb", moveS).want(400, "control character")
}
