package files

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

const (
	siteHead = "version: 1\ngrid: [\"....\", \"....\", \"...@\"]\nrobots:\n  - {name: no, at: [0, 0]}\n"
	siteYAML = siteHead + "shelves:\n  - {name: Kühl 1, at: [1, 0], to: [3, 1]}\n  - name: 007\n    at: [2, 1]\n"
	siteJSON = `{
"version": 1,
"grid": [
  "....",
  "....",
  "...@"
],
"robots": [
  {"name": "no", "at": [0, 0]}
],
"shelves": [
  {"name": "Kühl 1", "at": [1, 0], "to": [3, 1]},
  {"name": "007", "at": [2, 1]}
]
}
`
	siteCSV = "name,x,y,to_x,to_y\nKühl 1,1,0,3,1\n007,2,1,,\n"
	siteMap = "type octile\nheight 3\nwidth 4\nmap\n.GSE\n....\n...T\n"
)

func wantSite(t *testing.T, path string) {
	t.Helper()
	scenario, err := Reader{}.Scenario(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := written(scenario); got != siteJSON {
		t.Errorf("got %s, want %s", got, siteJSON)
	}
}

func TestEveryWayOfSavingGivesOneScenario(t *testing.T) {
	withMap := strings.Replace(siteYAML, `grid: ["....", "....", "...@"]`, `map: maps\floor.map`, 1)
	for file, test := range map[string]struct{ text, scenario string }{
		"site.yaml":      {siteYAML, ""},
		"site.json":      {siteJSON, ""},
		"shelves.csv":    {siteCSV, siteHead + "shelves: shelves.csv"},
		"shelves.yaml":   {strings.TrimPrefix(siteYAML, siteHead), siteHead + "shelves: shelves.yaml"},
		"maps/floor.map": {siteMap, withMap},
	} {
		for way, text := range savings(test.text) {
			t.Run(file+"/"+way, func(t *testing.T) {
				if enter(t, file, text, "main.yaml", test.scenario); test.scenario == "" {
					wantSite(t, file)
				} else {
					wantSite(t, "main.yaml")
				}
			})
		}
	}
}

func TestEveryWayOfTypingGivesOneScenario(t *testing.T) {
	for way, text := range map[string]string{
		"JSON with tabs":             strings.ReplaceAll(siteJSON, "  ", "\t"),
		"JSON with escapes":          strings.ReplaceAll(siteJSON, "ü", `\u00fc`),
		"JSON with a trailing comma": strings.Replace(siteJSON, "[2, 1]}", "[2, 1]},", 1),
		"floats and quoted numbers":  strings.Replace(siteJSON, "[3, 1]", `[3.0, "1"]`, 1),
		"a null goal":                strings.Replace(siteJSON, "[2, 1]", `[2, 1], "to": null`, 1),
		"capitals":                   strings.ReplaceAll(siteYAML, "name:", "Name:"),
		"a block of rows":            strings.Replace(siteYAML, `["....", "....", "...@"]`, "|\n  ....\n  ....\n  ...@", 1),
		"document marks":             "---\n" + siteYAML + "---\n",
		"anchors and a merge":        siteHead + "shelves:\n- &s {name: Kühl 1, at: [1, 0], to: [3, 1]}\n- {<<: *s, name: 007, at: [2, 1], to: ~}",
		"a comment in a code page":   encode(charmap.Windows1251, "# Склад\n") + siteYAML,
	} {
		t.Run(way, func(t *testing.T) {
			enter(t, "site", text)
			wantSite(t, "site")
		})
	}
}

func TestThingsKnowTheirLines(t *testing.T) {
	enter(t, "a.yaml", siteYAML, "a.json", siteJSON, "b.yaml", siteHead+"shelves: b.csv", "b.csv", "Title\n\n"+siteCSV)
	for path, want := range map[string]string{"a.yaml": "a.yaml:4 a.yaml:7", "a.json": "a.json:9 a.json:13", "b.yaml": "b.yaml:4 b.csv:5"} {
		s := must(Reader{}.Scenario(path))
		if got := s.Robots[0].Source + " " + s.Shelves[1].Source; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWrittenScenariosReadBack(t *testing.T) {
	enter(t, "site.json", siteJSON)
	scenario := must(Reader{}.Scenario("site.json"))
	scenario.Floor.Frame = warehouse.Frame{Pitch: 1.2, X: -15.1, Y: 1e-7, Yaw: 0.3}
	scenario.Shelves[0].Name = `"a": <b> \ #😀`
	var asYAML strings.Builder
	enter(t, "a.json", written(scenario), "a.yaml", must(&asYAML, WriteScenarioYAML(&asYAML, scenario)).String())
	for _, path := range []string{"a.json", "a.yaml"} {
		if got := must(Reader{}.Scenario(path)); got.Floor.Frame != scenario.Floor.Frame || written(got) != written(scenario) {
			t.Errorf("%s: got %s", path, written(got))
		}
	}
}

func TestLargeScenariosAreNotWrittenAsYAML(t *testing.T) {
	scenario := &warehouse.Scenario{Floor: warehouse.NewFloor(1, 1)}
	scenario.Shelves = slices.Repeat([]warehouse.Shelf{{Name: "s", To: &warehouse.Cell{}}}, document.MaxShelves)
	wantRefusal(t, WriteScenarioYAML(io.Discard, scenario), "too many values for YAML")
	scenario.Shelves = scenario.Shelves[:40_000]
	if err := WriteScenarioYAML(io.Discard, scenario); err != nil {
		t.Errorf("the documented number of shelves does not fit: %v", err)
	}
}

func TestBadScenariosAreRefusedWithTheirPlace(t *testing.T) {
	const grid = "grid: [..]\n"
	for text, want := range map[string]string{
		"# nothing":                              "s: the file is empty",
		"- 1":                                    "s:1: a scenario must be a map",
		grid + "version: 2":                      "s:2: version 2 is not supported",
		grid + "shelfs: []":                      `s:2: unknown key "shelfs"`,
		grid + "grid: [.]":                       `s:2: duplicate key "grid"; it is also on line 1`,
		grid + "map: s":                          "s:2: give grid or map, not both",
		"robots: []":                             "the scenario has no floor",
		"map: absent.map":                        `s:1: map names "absent.map", and there is no such file`,
		"grid: []":                               "s:1: grid must be a list of rows",
		"grid:\n- ..\n- ...":                     "s:3: row 1 has 3 cells, but the floor is 2 wide",
		"grid:\n- ..\n- .x":                      "s:3: cell [1, 1] is 'x'",
		"grid:\n- @.":                            "s:2: not valid YAML: found character that cannot start any token; put quotes",
		grid + "pitch: 0":                        "s:2: pitch must be from 0.01 to 100",
		grid + "pitch: null":                     "s:2: pitch has no value",
		grid + "origin:":                         "s:2: origin has no value",
		grid + "pitch: .nan":                     "s:2: pitch must be a number",
		grid + "origin: [1, 2]":                  "s:2: origin must be [x, y, yaw]",
		grid + "robots: 3":                       "s:2: robots must be a list",
		grid + "robots:\n- {name: a}":            "s:3: at is missing",
		grid + "robots:\n- {at: [0, 0]}":         "s:3: name is missing",
		grid + "robots:\n- {name: \"a\\nb\"}":    "s:3: name \"a\\nb\" has a line break",
		grid + "robots:\n- at: [0, 0, 0]":        "s:3: at must be a cell [x, y] or a name, not a list of 3",
		grid + "robots:\n- at: [0.5, 0]":         `s:3: at must be a whole number, not "0.5"`,
		grid + "robots:\n- at: [1e30, 0]":        "s:3: at is 1e30, which is out of range",
		grid + "shelves:\n- name: a\n  goal: []": `s:4: unknown key "goal"`,
		grid + "robots:\n\t- name: a":            "s:3: not valid YAML: this line is indented with a tab",
		grid + "robots:\n- {name: a\n":           "s:3: not valid YAML",
		"a: b: c":                                "s:1: not valid YAML",
		grid + "---\n" + grid:                    "s:3: a second YAML document",
		grid + "robots: \x00":                    "s:2: this is not a text file",
		grid + "encoding: klingon\nshelves: s":   `unknown encoding "klingon"`,
	} {
		enter(t, "s", text)
		_, err := Reader{}.Scenario("s")
		wantRefusal(t, err, want)
	}
	enter(t, "s.json", "{\n\"grid\": [\"..\"]\n\"robots\": []}")
	_, err := Reader{}.Scenario("s.json")
	wantRefusal(t, err, "s.json:3: not valid JSON")
}

func TestAMapAndAScenarioAreToldApart(t *testing.T) {
	enter(t, "site.yaml", siteYAML, "room.map", "type octile\n", "dot.pgm", "P2",
		"dot.yaml", "image: dot.pgm\nresolution: 0.5\norigin: [0, 0, 0]\nfree_thresh: 0.2\n")
	for _, path := range []string{"room.map", "dot.pgm", "dot.yaml"} {
		_, err := Reader{}.Scenario(path)
		wantRefusal(t, err, path+": this is a map, not a scenario; crest generate")
	}
	_, err := Reader{}.Floor("site.yaml", 1, "")
	wantRefusal(t, err, "site.yaml: this is a scenario, not a Nav2 map")
}

func TestLimitsAreRefused(t *testing.T) {
	laughs := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		laughs += fmt.Sprintf("a%d: &a%d [%s]\n", i+1, i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 8))
	}
	refusals := map[string]string{
		laughs: "aliases repeat",
		"a: &a " + strings.Repeat("x", 1<<20) + "\nb: [" + strings.Repeat("*a,", 200) + "]": "aliases repeat",
		"grid: &a [*a]": "nested deeper than the limit",
		strings.Repeat("[", 40) + strings.Repeat("]", 40):                        "nested deeper than the limit",
		strings.Repeat("[", 20_000):                                              "nested deeper than the limit",
		"[" + strings.Repeat("1,", 1_000_000):                                    "too many values",
		"grid: [" + strings.Repeat(".", 16385) + "]":                             "larger than the limit",
		"grid: [.]\nrobots: [" + strings.Repeat("a,", document.MaxRobots) + "a]": "more than the limit of 20000",
		"grid: [.]\nrobots:\n- name: " + strings.Repeat("a", 300):                "longer than the limit of 256 bytes",
		"map: huge.map": "huge.map:3: a floor of 2000000000 x 2000000000 cells is larger than the limit",
	}
	for text, want := range refusals {
		enter(t, "s", text, "huge.map", "height 2000000000\nwidth 2000000000\nmap\n")
		_, err := Reader{}.Scenario("s")
		wantRefusal(t, err, want)
	}
	if err := os.Truncate("s", 1<<32); err != nil {
		t.Fatal(err)
	}
	_, err := Reader{}.Scenario("s")
	wantRefusal(t, err, "s: the file is larger than the limit of 32 MiB")
}
