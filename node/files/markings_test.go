package files

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

const (
	markedGrid      = "grid: [\"......\", \"......\", \".....@\"]\n"
	markedLocations = "locations:\n  0012: [1, 0]\n  1e3: [2, 0]\n  yes: [3, 0]\n  Kühl 1: [0, 1]\n"
	markedRest      = `areas:
  store: [[1, 0, 3, 0], [1, 1, 2, 1]]
  007: [4, 0, 4, 2]
parking: store
no_stop: [007]
no_place: [007]
speed_limits: {007: 0.5}
lanes: [{from: 0012, to: yes}, {from: P1, to: [3, 1]}]
stations: [{name: P1, at: Kühl 1, queue: [[0, 2]]}]
chargers: [{name: C1, at: [5, 0]}]
robots:
  - {name: a, at: C1, home: 1e3}
  - {name: b, at: [3, 2]}
shelves:
  - {name: s, at: 0012, to: yes}
  - {name: t, at: [2, 2], to: store}
`
	markedYAML = markedGrid + markedLocations + markedRest
	markedJSON = `{
"version": 1,
"grid": [
  "......",
  "......",
  ".....@"
],
"locations": {
  "0012": [1, 0],
  "1e3": [2, 0],
  "yes": [3, 0],
  "Kühl 1": [0, 1]
},
"areas": {
  "store": [[1, 0, 3, 0], [1, 1, 2, 1]],
  "007": [[4, 0, 4, 2]]
},
"parking": [
  "store"
],
"no_stop": [
  "007"
],
"no_place": [
  "007"
],
"speed_limits": {
  "007": 0.5
},
"lanes": [
  {"from": [1, 0], "to": [3, 0]},
  {"from": [0, 1], "to": [3, 1]}
],
"stations": [
  {"name": "P1", "at": [0, 1], "queue": [[0, 2]]}
],
"chargers": [
  {"name": "C1", "at": [5, 0]}
],
"robots": [
  {"name": "a", "at": [5, 0], "location": "C1", "home": [2, 0], "home_location": "1e3"},
  {"name": "b", "at": [3, 2]}
],
"shelves": [
  {"name": "s", "at": [1, 0], "location": "0012", "to": [3, 0], "to_location": "yes"},
  {"name": "t", "at": [2, 2], "to": "store"}
]
}
`
	locationsCSV = "name,x,y\n0012,1,0\n1e3,2,0\nyes,3,0\nKühl 1,0,1\n"
)

func wantMarkedSite(t *testing.T, path string) {
	t.Helper()
	reader := Reader{Warn: func(warning string) {
		if !strings.Contains(warning, "windows-1252") {
			t.Error(warning)
		}
	}}
	if scenario, err := reader.Scenario(path); err != nil {
		t.Error(err)
	} else if got := written(scenario); got != markedJSON {
		t.Errorf("got %s, want %s", got, markedJSON)
	}
}

func TestEveryWayOfSavingGivesOneMarkedSite(t *testing.T) {
	var asYAML strings.Builder
	must(0, WriteScenarioYAML(&asYAML, must(parseScenario([]byte(markedYAML)))))
	withShelves := markedYAML[:strings.Index(markedYAML, "shelves:")] + "shelves: part.csv"
	withLocations := func(file string) string { return markedGrid + "locations: " + file + "\n" + markedRest }
	for what, test := range map[string]struct{ file, text, scenario string }{
		"by hand":             {"main.yaml", markedYAML, ""},
		"written as JSON":     {"main.yaml", markedJSON, ""},
		"written as YAML":     {"main.yaml", asYAML.String(), ""},
		"locations in cells":  {"part.csv", locationsCSV, withLocations("part.csv")},
		"locations in metres": {"part.csv", "Location;X (m);Y (m);To do\n0012;1,5;2,5\n1e3;2,5;2,5\nyes;3,5;2,5\nKühl 1;0,5;1,5\n", withLocations("part.csv")},
		"locations in YAML":   {"part.yaml", markedLocations, withLocations("part.yaml")},
		"a bare map":          {"part.yaml", strings.TrimPrefix(markedLocations, "locations:\n"), withLocations("part.yaml")},
		"shelves by name":     {"part.csv", "shelf,location,x,y,destination\ns,0012,,,yes\nt,,2,2,store\n", withShelves},
	} {
		for way, text := range savings(test.text) {
			t.Run(what+"/"+way, func(t *testing.T) {
				enter(t, "main.yaml", test.scenario, test.file, text)
				wantMarkedSite(t, "main.yaml")
			})
		}
	}
}

func TestLocationsInAWorkbook(t *testing.T) {
	book := excelize.NewFile()
	for i, row := range [][]any{{"Location", "x", "y"}, {12, 1, 0}, {"1e3", 2, 0}, {"yes", 3, 0}, {"Kühl 1", 0, 1}} {
		must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	padded := "0000"
	must(0, book.SetCellStyle("Sheet1", "A2", "A2", must(book.NewStyle(&excelize.Style{CustomNumFmt: &padded}))))
	enter(t, "main.yaml", markedGrid+"locations: l.xlsx\n"+markedRest, "l.xlsx", must(book.WriteToBuffer()).String())
	wantMarkedSite(t, "main.yaml")
}

func TestAreasGiveTheirRulesToTheFloor(t *testing.T) {
	for key, holds := range map[string]func(*warehouse.Floor, warehouse.Cell) bool{
		"parking: [a]":           (*warehouse.Floor).IsParking,
		"no_stop: [a]":           func(f *warehouse.Floor, c warehouse.Cell) bool { return !f.MayStop(c) },
		"no_place: [a]":          func(f *warehouse.Floor, c warehouse.Cell) bool { return f.MayStop(c) && !f.MayPlace(c) },
		"speed_limits: {a: 0.3}": func(f *warehouse.Floor, c warehouse.Cell) bool { return f.SpeedLimit(c) == 0.3 },
	} {
		floor := must(parseScenario([]byte(markedGrid + "areas: {b: [0, 0, 0, 0], a: [1, 1, 2, 1]}\n" + key))).Floor
		if !holds(floor, warehouse.Cell{X: 2, Y: 1}) || holds(floor, warehouse.Cell{}) {
			t.Errorf("%s does not mark just its area", key)
		}
	}
}

func TestACellWinsOverTheNameBesideIt(t *testing.T) {
	for label, want := range map[string]string{
		"yes":  `s.json:45: "yes" is on [3, 0], not on [1, 0]; found 1 cell beside a name that does not match`,
		"gone": `s.json:45: there is no location "gone" on [1, 0]`,
		"007":  `s.json:45: [1, 0] is not in area "007"`,
	} {
		enter(t, "s.json", strings.Replace(markedJSON, `"location": "0012"`, `"location": "`+label+`"`, 1))
		warning := ""
		scenario := must(Reader{Warn: func(w string) { warning += w }}.Scenario("s.json"))
		if written(scenario) != markedJSON || !strings.HasPrefix(warning, want) {
			t.Errorf("%s: got %v and the warning %q, want %q", label, scenario.Shelves[0], warning, want)
		}
	}
}

func TestBadMarkingsAreRefusedWithTheirPlace(t *testing.T) {
	for _, test := range [][3]string{
		{"at: 0012", "at: 12", `s:21: there is no location or area "12"; did you mean "0012"?`},
		{"to: store", "to: Stroe", `s:22: there is no location or area "Stroe"; did you mean "store"?`},
		{"at: Kühl 1", "at: kuhl-1", `s:15: there is no location or area "kuhl-1"; did you mean "Kühl 1"?`},
		{"from: P1", "from: P2", `s:14: there is no location or area "P2"; did you mean "P1"?`},
		{"home: 1e3", "home: store", `s:18: "store" is an area, and one cell is needed here`},
		{"parking: store", "parking: [stores]", `s:10: there is no area "stores"; did you mean "store"?`},
		{"parking: store", "parking: [[1, 0, 3, 0]]", "s:10: parking must be names of areas, not a list of 4"},
		{"{007: 0.5}", "{7: 0.5}", `s:13: there is no area "7"; did you mean "007"?`},
		{"{007: 0.5}", "{007: 0}", `s:13: the speed limit of area "007" must be above 0 m/s`},
		{"{007: 0.5}", "{007: 0.5, 007: 1}", `s:13: area "007" has two speed limits`},
		{"{007: 0.5}", "[0.5]", "s:13: speed_limits must be a map whose keys are names"},
		{"[4, 0, 4, 2]", "[4, 0, 4]", "s:9: 007 must be rectangles [x0, y0, x1, y1], not a list of 3"},
		{"[4, 0, 4, 2]", "[4, 0, 4, 3]", `s:9: the rectangle [4, 0, 4, 3] of area "007"`},
		{"1e3: [2, 0]", "0012: [2, 0]", `s:4: location "0012" has the name of an earlier location (s:3)`},
		{"1e3: [2, 0]", `"": [2, 0]`, "s:4: a name in locations must be text"},
		{"1e3: [2, 0]", "1e3: [5, 2]", `s:4: location "1e3" is on [5, 2], which is a wall`},
		{"to: [3, 1]", "to: [3, 2]", "s:14: the lane from [0, 1] to [3, 2] must join two cells of one row"},
		{"[[0, 2]]", "[" + strings.Repeat("yes, ", document.MaxQueue+1) + "]", "s:15: queue has 1001 entries, more than the limit of 1000"},
	} {
		_, err := parseScenario(bytes.Replace([]byte(markedYAML), []byte(test[0]), []byte(test[1]), 1))
		wantRefusal(t, err, test[2])
	}
	if _, err := parseScenario([]byte(strings.Replace(markedYAML, "to: store", "to: nowhere", 1))); err == nil || strings.Contains(err.Error(), "mean") {
		t.Errorf("a name like no other gave %v", err)
	}
}

func TestTheLongestNameIsAKeyInYAML(t *testing.T) {
	scenario := must(parseScenario([]byte(markedGrid + "locations: {'" + strings.Repeat("<", 256) + "': [0, 0]}")))
	var asYAML bytes.Buffer
	if again := must(parseScenario(must(&asYAML, WriteScenarioYAML(&asYAML, scenario)).Bytes())); written(again) != written(scenario) {
		t.Errorf("got %s", written(again))
	}
}

func TestPickersTurnsAndFacingsReadBack(t *testing.T) {
	const text = `grid: ["....", "....", "....", "...."]
locations: {mid: [1, 1]}
stations: [{name: P, at: [1, 0], queue: [mid, [1, 2]], picker: West, turn: mid}]
robots: []
shelves: [{name: s, at: [3, 3], facing: NORTH}, {name: t, at: [3, 2]}]
`
	read := func(name, text string) (*warehouse.Scenario, error) {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return Reader{}.Scenario(path)
	}
	site, err := read("site.yaml", text)
	if err != nil {
		t.Fatal(err)
	}
	var asJSON, asYAML, shelves strings.Builder
	tablePath := filepath.Join(t.TempDir(), "shelves.csv")
	if err := errors.Join(WriteScenario(&asJSON, site), WriteScenarioYAML(&asYAML, site), table.WriteShelves(&shelves, table.CSV, site),
		os.WriteFile(tablePath, []byte(shelves.String()), 0o600)); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{text, asJSON.String(), asYAML.String(), text[:strings.Index(text, "shelves")] + "shelves: " + tablePath} {
		got, err := read("site.yaml", text)
		if err != nil {
			t.Fatal(err)
		}
		if p := got.Floor.StationNamed("P"); fmt.Sprintln(p.Picker, p.Turn, got.Shelves[0].Facing, got.Shelves[1].Facing) != "west [1, 1] north \n" {
			t.Errorf("got %+v and %+v from %s", p, got.Shelves, text)
		}
	}
	for word, want := range map[string]string{"West": "site.yaml:3: picker must be east, north, west or south", "NORTH": "site.yaml:5: facing must be"} {
		if _, err := read("site.yaml", strings.Replace(text, word, "up", 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
