package sites

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"crest/node/drive"
	"crest/node/files"
	"crest/node/fleet"
	"crest/planner"
	"crest/planner/warehouse"
)

const firstFile = `grid:
  - "......."
  - "......."
  - "......."
  - "......."
robots:
  - {name: a, at: [0, 0]}
  - {name: b, at: [6, 0]}
shelves:
  - {name: done, at: [1, 3], to: [2, 3]}
  - {name: held, at: [1, 1], to: [5, 1]}
  - {name: moved, at: [3, 3]}
  - {name: still, at: [5, 3]}
`

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, text string) *warehouse.Scenario {
	t.Helper()
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("site.yaml", []byte(text), 0o600))
	site, err := files.Reader{}.Scenario("site.yaml")
	must(t, err)
	must(t, planner.Check(site))
	return site
}

// midShift is firstFile after a while: a carries a shelf, b drives, and c was added.
func midShift(t *testing.T) Contents {
	job := func(id uint64, state fleet.JobState, shelf string, to warehouse.Cell) fleet.JobRecord {
		return fleet.JobRecord{ID: id, State: state, JobRequest: fleet.JobRequest{Key: shelf, Moves: []fleet.Move{{Shelf: shelf, To: to}}}}
	}
	state := &fleet.State{
		Fleet: &fleet.FleetRecord{Starts: 1, Assembled: true, LastJob: 3, KnowsAsides: true, Closed: []warehouse.Cell{cell(0, 2)}},
		Robots: []fleet.RobotRecord{
			{Name: "a", Home: cell(0, 0), Service: fleet.InService, Epoch: 5, Load: "held", Clearance: []fleet.Grant{{Cell: cell(2, 1)}, {Cell: cell(3, 1)}}},
			{Name: "b", Home: cell(6, 0), Service: fleet.InService, Epoch: 6, Clearance: []fleet.Grant{{Cell: cell(4, 0)}, {Cell: cell(3, 0)}}},
			{Name: "c", Home: cell(6, 3), Service: fleet.Removed, Epoch: 7},
		},
		Shelves: []fleet.ShelfRecord{
			{Name: "done", At: cell(2, 3), Goal: cell(2, 3)}, {Name: "held", At: cell(1, 1), Goal: cell(5, 1)},
			{Name: "moved", At: cell(4, 2), Goal: cell(4, 2)}, {Name: "still", At: cell(5, 3), Goal: cell(5, 3)},
		},
		Jobs: []fleet.JobRecord{job(1, fleet.JobDone, "done", cell(2, 3)), job(2, fleet.JobDone, "moved", cell(4, 2)), job(3, fleet.JobRunning, "held", cell(5, 1))},
	}
	renumber(state)
	return Contents{read(t, firstFile), state}
}

// applyText applies pairs of old and new text to firstFile.
func applyText(t *testing.T, stored Contents, accept bool, pairs ...string) Edit {
	t.Helper()
	return applyTo(t, stored, firstFile, accept, pairs...)
}

func applyTo(t *testing.T, stored Contents, file string, accept bool, pairs ...string) Edit {
	t.Helper()
	before := clone(stored.State)
	source := func(key string, item int) string { return fmt.Sprint(key, ":", item) }
	edit := Apply(stored, read(t, strings.NewReplacer(pairs...).Replace(file)), Options{fleet.DefaultConfig(), accept, source})
	if !reflect.DeepEqual(before, stored.State) || (edit.Err() != nil) != (edit.State == nil) {
		t.Fatalf("the given state was changed, or a conflict left a result: %+v", edit)
	}
	return edit
}

func describe(c Contents) string {
	var words []string
	for _, r := range c.Standing().Robots {
		words = append(words, fmt.Sprint(r.Name, r.At))
	}
	for _, s := range c.Standing().Shelves {
		words = append(words, fmt.Sprint(s.Name, s.At, s.Goal()))
	}
	return strings.ReplaceAll(fmt.Sprint(words, "closed", c.State.Fleet.Closed, "jobs", len(c.State.Jobs)), ", ", ",")
}

func grid(rows ...string) []string {
	return []string{strings.Repeat("  - \".......\"\n", 4), "  - \"" + strings.Join(rows, "\"\n  - \"") + "\"\n"}
}

const (
	robotB     = "  - {name: b, at: [6, 0]}\n"
	shelfStill = "  - {name: still, at: [5, 3]}\n"
)

func TestWhatChangedInTheFileIsAppliedAndNothingElse(t *testing.T) {
	for name, c := range map[string]struct{ edit, want []string }{
		"a comment":                    {[]string{"robots:", "robots: # ours"}, nil},
		"a wall on a closed cell":      {grid(".......", ".......", "@......", "......."), []string{"closed[[0,2]]", "closed[]"}},
		"a wider floor":                {grid("........", "........", "........", "........"), nil},
		"a new robot":                  {[]string{robotB, robotB + "  - {name: d, at: [0, 3]}\n"}, []string{"c[6,3]", "c[6,3] d[0,3]"}},
		"a robot that the store has":   {[]string{robotB, robotB + "  - {name: c, at: [6, 2]}\n"}, []string{"c[6,3]", "c[6,2]"}},
		"another home":                 {[]string{"[6, 0]", "[6, 1]"}, []string{"b[6,0]", "b[6,1]"}},
		"a robot that may still drive": {[]string{robotB, ""}, []string{" b[6,0]", "", "[[0,2]]", "[[0,2] [4,0] [3,0]]"}},
		"a new shelf with a move":      {[]string{shelfStill, shelfStill + "  - {name: n, at: [4, 0], to: [0, 3]}\n"}, []string{"[5,3]]", "[5,3] n[4,0] [0,3]]", "jobs3", "jobs4"}},
		"a shelf less":                 {[]string{"  - {name: moved, at: [3, 3]}\n", ""}, []string{" moved[4,2] [4,2]", ""}},
		"a shelf put elsewhere":        {[]string{"[5, 3]", "[4, 3]"}, []string{"[5,3] [5,3]", "[4,3] [4,3]"}},
		"a delivered one put there":    {[]string{"[1, 3], to: [2, 3]", "[0, 3]"}, []string{"[2,3] [2,3]", "[0,3] [0,3]"}},
		"a to from where it now is":    {[]string{"[3, 3]}", "[3, 3], to: [3, 2]}"}, []string{"[4,2] [4,2]", "[4,2] [3,2]", "jobs3", "jobs4"}},
		"a to that is tidied away":     {[]string{", to: [2, 3]", ""}, nil},
		"a file that catches up":       {[]string{"[1, 3], to: [2, 3]", "[2, 3]", "[3, 3]", "[4, 2]", "[1, 1]", "[2, 1]"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			stored := midShift(t)
			edit := applyText(t, stored, false, c.edit...)
			must(t, edit.Err())
			if got, want := describe(edit.Contents), strings.NewReplacer(c.want...).Replace(describe(stored)); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
			if Apply(edit.Contents, edit.Site, Options{}).Differs {
				t.Error("it would be applied twice")
			}
		})
	}
}

func TestEveryConflictIsListedWithItsPlace(t *testing.T) {
	for name, c := range map[string]struct{ edit, want []string }{
		"walls": {grid("...@...", "...@...", "....@..", "......@"), []string{
			`grid:1: [3, 1] is a wall, but is where loaded robot "a"`, `grid:0: [3, 0] is a wall, but is where robot "b"`,
			`grid:3: [6, 3] is a wall, but is the home of robot "c"`, `grid:2: [4, 2] is a wall, but is where shelf "moved" stands`,
		}},
		"a narrower floor":          {append(grid("......", "......", "......", "......"), "[6, 0]", "[5, 0]"), []string{`[6, 3] is off the floor`}},
		"a loaded robot":            {[]string{"  - {name: a, at: [0, 0]}\n", ""}, []string{`robots:-1: robot "a" is gone from the file, but holds`}},
		"a shelf of a job":          {[]string{"  - {name: held, at: [1, 1], to: [5, 1]}\n", ""}, []string{"but job 3 moves it"}},
		"another to in a job":       {[]string{"[5, 1]", "[5, 2]"}, []string{`site.yaml:11: shelf "held" is to go to [5, 2], but job 3`}},
		"no to in a job":            {[]string{", to: [5, 1]", ""}, []string{"has lost its to"}},
		"a carried shelf":           {[]string{"[1, 1]", "[1, 2]"}, []string{`but robot "a" holds it`}},
		"a shelf moved by both":     {[]string{"[3, 3]", "[3, 2]"}, []string{"the fleet has meanwhile moved it to [4, 2]"}},
		"an outdated export":        {[]string{"[1, 3], to", "[2, 2], to"}, []string{"the fleet has meanwhile moved it to [2, 3]"}},
		"a shelf before a load":     {[]string{"[5, 3]", "[3, 1]"}, []string{`site.yaml:13: [3, 1] would be both where loaded robot "a"`}},
		"a shelf on another":        {[]string{"[5, 3]", "[4, 2]"}, []string{`where shelf "moved" stands, and where shelf "still" stands`}},
		"a goal on a home":          {[]string{"[5, 3]}", "[5, 3], to: [6, 3]}"}, []string{`the home of robot "c", and the goal of shelf "still"`}},
		"a home under a shelf":      {[]string{"[6, 0]", "[4, 2]"}, []string{`site.yaml:8: [4, 2] would be both the home of robot "b"`}},
		"a home under its own load": {[]string{"[0, 0]", "[3, 1]"}, []string{`the home of robot "a", and where loaded robot "a"`}},
		"a robot in a clearance":    {[]string{robotB, robotB + "  - {name: d, at: [3, 0]}\n"}, []string{`where robot "b" is`}},
		"a robot on a dropped one":  {[]string{robotB, "  - {name: d, at: [4, 0]}\n"}, []string{`where robot "b" may be until it is marked as removed`}},
		"another pitch":             {[]string{"grid:", "pitch: 1.2\ngrid:"}, []string{"pitch:-1: the pitch was 1 m and is 1.2 m"}},
		"another origin":            {[]string{"grid:", "origin: [0, 0, 0.1]\ngrid:"}, []string{"the origin was [0, 0, 0] and is [0, 0, 0.1]"}},
		"a row that moves the rest": {grid(".......", ".......", ".......", ".......", "......."), []string{"origin: [0, -1, 0] would keep"}},
	} {
		t.Run(name, func(t *testing.T) { wantConflicts(t, applyText(t, midShift(t), false, c.edit...), c.want) })
	}
}

func TestOneConflictHidesNoOther(t *testing.T) {
	// The lanes shut in the home of robot c, which the file does not have.
	lanes := []string{"robots:", "lanes: [{from: [6, 2], to: [6, 3]}, {from: [5, 3], to: [6, 3]}]\nrobots:"}
	alone := applyText(t, midShift(t), false, lanes...)
	for want, other := range map[string][]string{
		`is where shelf "moved" stands`: grid(".......", ".......", "....@..", "......."), `is where robot "b"`: grid("...@...", ".......", ".......", "......."),
		"but job 3 moves it": {"  - {name: held, at: [1, 1], to: [5, 1]}\n", ""}, "the pitch was": {"grid:", "pitch: 1.2\ngrid:"},
	} {
		wantConflicts(t, applyText(t, midShift(t), false, append(other, lanes...)...), append([]string{want}, convert(alone.Conflicts, (*warehouse.InputError).Error)...))
	}
	wantConflict(t, alone, `robot "c"`)
}

func wantConflicts(t *testing.T, edit Edit, all []string) {
	t.Helper()
	if len(edit.Conflicts) != len(all) {
		t.Fatalf("got %v, want %q", edit.Err(), all)
	}
	for i, want := range all {
		if got := edit.Conflicts[i].Error(); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func wantConflict(t *testing.T, edit Edit, want string) {
	t.Helper()
	if err := edit.Err(); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAnEditThatLeavesNoWayIsRefused(t *testing.T) {
	stored := midShift(t)
	stored.State.Robots[1].Clearance = []fleet.Grant{{Cell: cell(3, 0)}}
	stored.State.Robots[0].Clearance = []fleet.Grant{{Cell: cell(2, 1)}}
	wantConflict(t, applyText(t, stored, false, grid("..@.@..", "...@...", ".......", ".......")...), `robot "b" is on [3, 0], and would have no way`)

	corridor := func(to string) *warehouse.Scenario {
		return read(t, "grid: [.....]\nrobots: [{name: a, at: [0, 0]}]\nshelves: [{name: s, at: [1, 0]"+to+"}, {name: t, at: [2, 0]}]")
	}
	c, err := fleet.New(corridor(""), fleet.DefaultConfig())
	must(t, err)
	wantConflict(t, Apply(Contents{corridor(""), c.Snapshot()}, corridor(", to: [4, 0]"), Options{Fleet: fleet.DefaultConfig()}), "would have no way")
}

func TestAShelfThatARobotIsClearedToLiftStays(t *testing.T) {
	stored := midShift(t)
	stored.State.Robots[1].Clearance = []fleet.Grant{{Cell: cell(5, 3)}, {Cell: cell(5, 3), Action: drive.Lift, Shelf: "still"}}
	for _, edit := range [][]string{{shelfStill, ""}, {"[5, 3]", "[4, 3]"}, {robotB, ""}} {
		wantConflict(t, applyText(t, stored, false, edit...), "may have lifted it")
	}
}

func TestAMovedFrameNeedsAWordAndRobotsThatStand(t *testing.T) {
	stored, pitch := midShift(t), []string{"grid:", "pitch: 1.2\ngrid:"}
	wantConflict(t, applyText(t, stored, true, pitch...), "pause the fleet")
	for i := range 2 {
		stored.State.Robots[i].Clearance = stored.State.Robots[i].Clearance[:1]
	}
	if edit := applyText(t, stored, true, pitch...); edit.Err() != nil || edit.State.Fleet.Assembled {
		t.Errorf("got %+v", edit)
	}
}

func TestAFloorGrowsWithItsCellsInPlace(t *testing.T) {
	taller := grid(".......", ".......", ".......", ".......", ".......")
	below := applyText(t, midShift(t), false, append(taller, "grid:", "origin: [0, -1, 0]\ngrid:")...)
	if must(t, below.Err()); describe(below.Contents) != describe(midShift(t)) {
		t.Errorf("a row at the bottom gave %s", describe(below.Contents))
	}
	above := applyText(t, midShift(t), false, append(taller, ", 0]", ", 1]", ", 1]", ", 2]", ", 3]", ", 4]")...)
	want := strings.NewReplacer(",0]", ",1]", ",1]", ",2]", ",2]", ",3]", ",3]", ",4]").Replace(describe(midShift(t)))
	if must(t, above.Err()); describe(above.Contents) != want || above.State.Jobs[2].Moves[0].To != cell(5, 2) {
		t.Errorf("a row at the top gave %s", describe(above.Contents))
	}
}

// A new field that names a cell must be renumbered with the rest.
func TestEachCellMissesNone(t *testing.T) {
	var fill func(v reflect.Value) int
	fill = func(v reflect.Value) (cells int) {
		switch {
		case v.Type() == reflect.TypeFor[warehouse.Cell]():
			return 1
		case !v.CanSet():
			return 0
		case v.Kind() == reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			return fill(v.Elem())
		case v.Kind() == reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			return fill(v.Index(0))
		case v.Kind() == reflect.Struct:
			for i := range v.NumField() {
				cells += fill(v.Field(i))
			}
		}
		return cells
	}
	var state fleet.State
	missed := fill(reflect.ValueOf(&state).Elem())
	if eachCell(&state, func(*warehouse.Cell) { missed-- }); missed != 0 {
		t.Errorf("%d cells are missed", missed)
	}
}

func TestAJobKeepsItsKeyWhenItsShelfIsDeleted(t *testing.T) {
	edit := applyText(t, midShift(t), false, "  - {name: done, at: [1, 3], to: [2, 3]}\n", "")
	c, err := fleet.Restore(edit.Site.Floor, edit.State, fleet.DefaultConfig())
	must(t, err)
	first := midShift(t).State.Jobs[0]
	if id, repeated, err := c.Submit(first.JobRequest); id != 1 || !repeated || !reflect.DeepEqual(c.Snapshot().Jobs[0], first) {
		t.Errorf("got job %d, repeated %v, %v", id, repeated, err)
	}
}

func TestAnExportInMidCarryLoadsAndChangesNothing(t *testing.T) {
	stored := midShift(t)
	// Another shelf already rests where the carried one was lifted.
	stored.State.Shelves[2].At = cell(1, 1)
	for _, format := range []string{"json", "yaml"} {
		file, err := stored.Export(format)
		must(t, err)
		site := read(t, string(file.File))
		edit := Apply(stored, site, Options{Fleet: fleet.DefaultConfig()})
		if must(t, edit.Err()); string(Encode(site)) != string(Encode(stored.Standing())) || !reflect.DeepEqual(edit.State, stored.State) {
			t.Errorf("%s: %q from %s", format, edit.Changes, file.File)
		}
	}
}

func TestAStoreWithNoSiteNamesWhatItLeavesOut(t *testing.T) {
	edit := applyText(t, Contents{State: midShift(t).State}, false, shelfStill, shelfStill+"  - {name: n, at: [0, 3]}\n")
	if !edit.Differs || len(edit.State.Shelves) != 4 || !strings.HasSuffix(edit.Changes[1], ": shelf n") {
		t.Errorf("got %+v", edit)
	}
}
