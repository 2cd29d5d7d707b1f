package siteedit

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"crest/node/files"
	"crest/node/internal/document"
	"crest/planner"
	"crest/planner/warehouse"
)

// folder has a Nav2 map of 6 x 4 m whose top right metre is a wall, a mask for its bottom right, and two tables.
var folder = map[string]string{
	"hall.yaml":     "{image: hall.pgm, resolution: 1, origin: [10, 20, 0], free_thresh: 0.196}",
	"hall.pgm":      "P2 6 4 1  1 1 1 1 1 0  1 1 1 1 1 1  1 1 1 1 1 1  1 1 1 1 1 1",
	"mask.yaml":     "{image: mask.pgm, resolution: 1, origin: [15, 20, 0], free_thresh: 0.196}",
	"mask.pgm":      "P2 1 1 1  0",
	"maps/room.map": "type octile\nheight 2\nwidth 3\nmap\n..@\n...\n",
	"places.csv":    "name,x,y,note\nA-1,2,0,cold\n007,3,0,\n",
	"shelves.csv":   "name,location,to,weight\ns,A-1,storage,12\nt,007,,30\n",
}

const everyKey = `Version: 1
map: hall.yaml
keepout: mask.yaml
encoding: windows-1251
locations: {A-1: [2, 0], 007: [3, 0], "no": [4, 0], "<&\"#é😀>": [4, 1]}
areas: {storage: [2, 0, 4, 1], door: [[5, 1, 5, 2]], front: [[0, 0, 0, 3]]}
parking: storage
no-stop: [door]
no_place: [front]
speed_limits: {door: 0.5}
lanes: [{from: A-1, to: [4, 0]}]
stations: [{name: P1, at: [1, 1], queue: [[1, 2], [1, 3]], picker: west, turn: [1, 2]}]
chargers: [{name: C1, at: [0, 0]}]
robots:
  - {name: a, at: C1, vda5050: acme/1, kind: small}
  - {name: b, location: 007, home: [4, 3]}
shelves:
  - {name: s, at: [2, 0], location: A-1, to: storage, facing: north}
  - {name: 1e3, at: 007, to_location: "no"}
`

const withTables = "map: hall.yaml\nlocations: places.csv\nareas: {storage: [2, 2, 4, 2]}\nrobots: [{name: a, at: [0, 0]}]\nshelves: shelves.csv\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func put(path, text string) {
	must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)))
}

func textOf(path string) string { return string(must(os.ReadFile(path))) }

func newEditor(t testing.TB, name, text string) *Editor {
	t.Helper()
	root := t.TempDir()
	for name, text := range folder {
		put(filepath.Join(root, name), text)
	}
	if text != "" {
		put(filepath.Join(root, name), text)
	}
	return &Editor{Path: filepath.Join(root, name), Pitch: 1, Vet: func(s *warehouse.Scenario, _ func(string)) error { return planner.Check(s) }}
}

// change opens the site, edits its draft as it comes back from a page, and saves it.
func change(e *Editor, edit func(*Draft)) (notes string) {
	site := must(e.Open())
	var draft Draft
	must(0, json.Unmarshal(must(json.Marshal(site.Draft)), &draft))
	edit(&draft)
	return strings.Join(must(e.Save(&draft, site.Revision)).Notes, "\n")
}

// meaning is what every other command makes of a file.
func meaning(path string) string {
	var text strings.Builder
	must(0, files.WriteScenario(&text, must(files.Reader{}.Scenario(path))))
	return text.String()
}

func at(x, y int) Spot { return spotAt(warehouse.Cell{X: x, Y: y}) }

func TestASiteLosesNothingButWhatWasChanged(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		name, text string
		kept       []string
	}{
		{"site.yaml", everyKey, []string{`map: "hall.yaml"`, `keepout: "mask.yaml"`, `encoding: "windows-1251"`, `at: "C1"`, `from: "A-1"`, `location: "007"`}},
		{"site.yml", withTables, []string{`locations: "places.csv"`, `shelves: "shelves.csv"`}},
		{"site.json", meaning(newEditor(t, "site.yaml", everyKey).Path), []string{`{"version": 1,`}},
		{"site", `{"grid": "... ...", "pitch": 0.8, "origin": [1e-7, 2, 0.3], "robots": [{"name": "a", "at": [0, 0]}]}`, []string{`{"version": 1,`}},
		{"site.yaml", "map: maps\\room.map\nrobots: [{name: a, at: [0, 0]}]", []string{`map: "maps\\room.map"`}},
	} {
		e := newEditor(t, test.name, test.text)
		want := strings.Replace(meaning(e.Path), `"a"`, `"z"`, 1)
		if change(e, func(*Draft) {}); textOf(e.Path) != test.text {
			t.Errorf("%s was rewritten with no change", test.name)
		}
		notes := change(e, func(d *Draft) { d.Robots[0].Name = "z" })
		if got := meaning(e.Path); got != want || notes != "" {
			t.Errorf("%s now means\n%s\nand not\n%s\n%s", test.name, got, want, notes)
		}
		for _, part := range test.kept {
			if !strings.Contains(textOf(e.Path), part) {
				t.Errorf("%s has lost %s:\n%s", test.name, part, textOf(e.Path))
			}
		}
	}
}

// A key that the reader gains must be added to everyKey, and the test above then fails until a draft holds it.
func TestEveryKeyOfAScenarioIsTried(t *testing.T) {
	t.Parallel()
	root := must(document.Parse("site.yaml", []byte(everyKey)))
	for key := range must(root.ScenarioFields()) {
		if !root.Has(key) && !slices.Contains([]string{"grid", "picture", "pitch", "origin"}, key) {
			t.Errorf("no test shows that the editor keeps %s", key)
		}
	}
}

func TestATableOrAMapThatNoLongerHoldsIsWrittenIntoTheSite(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		edit        func(*Draft)
		note, lines string
	}{
		{func(d *Draft) { d.Shelves[1].At = at(1, 1) }, "shelves.csv", "shelves:\n  - {name: \"s\", at: [2, 0], to: \"storage\"}\n  - {name: \"t\", at: [1, 1]}"},
		{func(d *Draft) { d.Areas[0].Name, d.Shelves[0].To.name = "store", "store" }, "shelves.csv", `to: "store"`},
		{func(d *Draft) { d.Locations[0].At = at(1, 0) }, "places.csv", `{name: "s", at: [2, 0]`},
		{func(d *Draft) { d.Grid[3] = "@....." }, "hall.yaml", "picture: \"hall.yaml\"\npitch: 1\norigin: [10, 20, 0]\ngrid:"},
	} {
		e := newEditor(t, "site.yaml", withTables)
		if notes := change(e, test.edit); !strings.Contains(notes, test.note) || !strings.Contains(textOf(e.Path), test.lines) {
			t.Errorf("got the notes %q, and the file\n%s", notes, textOf(e.Path))
		}
		must(0, planner.Check(must(files.Reader{}.Scenario(e.Path))))
		for name, text := range folder {
			if textOf(filepath.Join(filepath.Dir(e.Path), name)) != text {
				t.Errorf("%s was changed", name)
			}
		}
	}
}

func TestCommentsAreKeptInACopyThatReplacesNoOther(t *testing.T) {
	t.Parallel()
	const text = withTables + "# the night shift's\n"
	e := newEditor(t, "site.yaml", text)
	put(e.Path+".orig", "older")
	first := change(e, func(d *Draft) { d.Robots[0].Name = "#1" })
	second := change(e, func(d *Draft) { d.Robots[0].Name = "#2" })
	if textOf(e.Path+".orig") != "older" || textOf(e.Path+".orig2") != text || !strings.Contains(first, "site.yaml.orig2") || second != "" {
		t.Errorf("got the notes %q and %q", first, second)
	}
}

func TestWhatChangedOnDiskIsNotOverwritten(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ before, file, after string }{
		{withTables, "site.yaml", withTables + "# more"},
		{withTables, "site.yaml", "{half"},
		{withTables, "shelves.csv", "name,x,y\ns,1,1\n"},
		{"", "site.yaml", withTables},
	} {
		e := newEditor(t, "site.yaml", test.before)
		site := must(e.Open())
		put(filepath.Join(filepath.Dir(e.Path), test.file), test.after)
		theirs := textOf(e.Path)
		site.Draft.Chargers = []Thing{{Name: "mine", At: at(0, 1)}}
		if _, err := e.Save(&site.Draft, site.Revision); !errors.Is(err, ErrChanged) || textOf(e.Path) != theirs {
			t.Errorf("%+v: got %v", test, err)
		}
		if text := must(e.Text(site.Draft)); !strings.Contains(string(text), `"mine"`) {
			t.Errorf("the work is not rescued:\n%s", text)
		}
	}
}

func TestEachProblemPointsAtItsThingAndCanBeSaved(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		edit func(*Draft)
		want string
	}{
		{func(d *Draft) { d.Shelves[1].Name, d.Shelves[1].At = "[9, 9]", at(2, 0) }, `shelves 1 [2, 0] shelf "[9, 9]" starts on`},
		{func(d *Draft) { d.Robots[1].Home = at(5, 3) }, `robots 1 [5, 3] the home of robot "b"`},
		{func(d *Draft) { d.Robots[0].VDA5050 = "acme" }, "robots 0 <nil> "},
		{func(d *Draft) { d.Robots[0].Name = "a\x7f\u0085\ufffeb" }, "robots 0 <nil> name"},
		{func(d *Draft) { d.Grid[2] = ".@...." }, `stations 0 [1, 2] the queue of station "P1" breaks`},
		{func(d *Draft) { d.Locations[1].Name = "A-1" }, `locations 1 <nil> location "A-1" has the name of an earlier location;`},
		{func(d *Draft) { d.Areas[1].SpeedLimit = new(float64) }, "areas 1 <nil> the speed limit"},
		{func(d *Draft) { d.Lanes[0].To = at(-4, 0) }, "lanes 0 [2, 0] the lane from"},
		{func(d *Draft) { d.Shelves[0].To = Spot{name: "nowhere"} }, "shelves 0 <nil> "},
	} {
		e := newEditor(t, "site.yaml", everyKey)
		var draft Draft
		change(e, func(d *Draft) { test.edit(d); draft = *d })
		report := must(e.Check(draft))
		if !slices.ContainsFunc(report.Problems, func(p Problem) bool {
			return strings.HasPrefix(fmt.Sprintf("%s %d %v %s", p.About.Kind, p.About.Index, p.Cell, p.Text), test.want)
		}) || !slices.Equal(report.KeptOut, []warehouse.Cell{{X: 5, Y: 3}}) {
			t.Errorf("want %s, got %+v", test.want, report)
		}
		if _, err := e.Simulate(t.Context(), draft, false); err == nil || !strings.Contains(err.Error(), "mend the problems") {
			t.Errorf("%s: simulating gave %v", test.want, err)
		}
		again := must(e.Open()).Draft
		if again.FollowsMap, again.ImpliedOrigin = draft.FollowsMap, draft.ImpliedOrigin; !reflect.DeepEqual(again, draft) {
			t.Errorf("saved %s\nand opened %s", draft.encoded(), again.encoded())
		}
	}
}

func TestWhatADraftWouldLoseIsNotOpened(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		folder["hall.yaml"]:                            "this is a map",
		"grid: [..]\ncolour: red":                      `site.yaml:2: unknown key "colour"`,
		"grid: [..]\nversion: 2":                       "version",
		"grid: [..]\npitch:":                           "site.yaml:2: pitch is missing",
		"grid: [..]\nrobots: [{name: a, colour: red}]": `site.yaml:2: the key "colour"`,
		"grid: [..]\nrobots: [{name: a, vda5050: }]":   "site.yaml:2: vda5050 is missing",
		"grid: [..]\nparking: [yard]":                  `site.yaml:2: there is no area "yard"`,
		"grid: [..]\nshelves: gone.csv":                "no such file",
		"robots: []":                                   "grid is missing",
	} {
		_, err := newEditor(t, "site.yaml", text).Open()
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestAPageChoosesOnlyAmongTheMapsBesideTheSite(t *testing.T) {
	t.Parallel()
	e := newEditor(t, "maps/site.yaml", "")
	if maps := must(e.Open()).Maps; !slices.Equal(maps, []string{"room.map"}) {
		t.Errorf("got the maps %q", maps)
	}
	laying, hall := Laying{Frame: warehouse.Frame{Pitch: 1}, Fit: true}, filepath.Join(filepath.Dir(e.Path), "../hall.yaml")
	for _, laying.Map = range []string{hall, "site.yaml", "../hall.yaml"} {
		if _, err := e.Lay(laying); err == nil || !strings.Contains(err.Error(), "no such map") {
			t.Errorf("%s: got %v", laying.Map, err)
		}
	}
	e.Map = hall
	if site := must(e.Open()); site.Draft.Grid[0] != ".....@" || !reflect.DeepEqual(must(e.Lay(laying)), site.Draft) {
		t.Errorf("with the map given, got %+v", site)
	}
	if backdrop := must(e.Backdrop(laying.Map)); string(backdrop.Image.Pix[:7]) != "\x00\x00\x00\x00\x00\x02\x00" || backdrop.Frame.X != 10 {
		t.Errorf("got the picture %v at %+v", backdrop.Image.Pix, backdrop.Frame)
	}
}

func TestAShiftIsTriedOnASiteWithNoAreaForStorage(t *testing.T) {
	t.Parallel()
	e := newEditor(t, "site.yaml", "map: hall.yaml\nstations: [{name: P, at: [0, 1]}]\nrobots: [{name: a, at: [5, 3]}]\nshelves: [{name: s, at: [3, 1]}]")
	if result, err := e.Simulate(t.Context(), must(e.Open()).Draft, true); err != nil || result.Visits == 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

// The site has 300 x 300 cells, 19,600 shelves, 300 robots and 98 lanes.
func BenchmarkCheck(b *testing.B) {
	draft := Draft{Frame: warehouse.Frame{Pitch: 1}, Grid: slices.Repeat([]string{strings.Repeat(".", 300)}, 300)}
	for i := range 300 {
		draft.Robots = append(draft.Robots, Thing{Name: fmt.Sprint("r", i), At: at(i, 0)})
	}
	for row := range 98 {
		draft.Lanes = append(draft.Lanes, Thing{From: at(10+row%2*280, 3+3*row), To: at(290-row%2*280, 3+3*row)})
		for x := range 200 {
			draft.Shelves = append(draft.Shelves, Thing{Name: fmt.Sprint("s", row, "-", x), At: at(50+x, 4+3*row)})
		}
	}
	e := newEditor(b, "site.yaml", "")
	for b.Loop() {
		if report := must(e.Check(draft)); report.Problems != nil {
			b.Fatal(report.Problems)
		}
	}
}
