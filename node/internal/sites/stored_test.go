package sites

import (
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner"
	"crest/planner/warehouse"
)

// A new field of the model must be stored too.
func TestAStoredSiteKeepsEveryField(t *testing.T) {
	site := read(t, pickingFile)
	site.Shelves[2].To, site.Shelves[1].Area = &warehouse.Cell{X: 1, Y: 3}, "storage"
	markings := site.Floor.Markings()
	markings.Areas = append(markings.Areas, warehouse.Area{Name: "x", Rectangles: []warehouse.Rectangle{{}}, NoStop: true, NoPlace: true, SpeedLimit: 0.5})
	markings.Locations, markings.Chargers = []warehouse.Location{{Name: "door"}}, []warehouse.Location{{Name: "C", At: cell(3, 0)}}
	markings.Stations = markings.Stations[:2]
	markings.Lanes = []warehouse.Lane{{From: cell(4, 1), To: cell(4, 2)}}
	must(t, site.Floor.Mark(markings))
	decoded, err := Decode(Encode(site))
	must(t, err)
	whole := func(s *warehouse.Scenario) string {
		text, err := json.Marshal([]any{s.Robots, s.Shelves, s.Floor.Markings()})
		must(t, err)
		return regexp.MustCompile(`"Source":"[^"]*"`).ReplaceAllString(string(text), "")
	}
	if whole(decoded) != whole(site) {
		t.Errorf("got %s, want %s", whole(decoded), whole(site))
	}
	for i, site := range []*warehouse.Scenario{midShift(t).Site, markedShift(t).Site, site} {
		if stored := string(Encode(site)); !strings.HasPrefix(stored, fmt.Sprint(`{"version":`, i+1)) {
			t.Errorf("got %s, want version %d", stored, i+1)
		}
	}
}

func TestAnExportWithMarkingsLoadsAndChangesNothing(t *testing.T) {
	for name, spoil := range map[string]func(*fleet.State){
		"mid shift":                    func(*fleet.State) {},
		"a load over the charger":      func(s *fleet.State) { s.Robots[0].Clearance = []fleet.Grant{{Cell: cell(4, 3)}} },
		"a shelf found on the charger": func(s *fleet.State) { s.Shelves[2].At = cell(4, 3) },
		"a load with no cell yet":      func(s *fleet.State) { s.Shelves[0].Goal, s.Shelves[0].Unchosen = cell(1, 1), true },
	} {
		stored := markedShift(t)
		spoil(stored.State)
		renumber(stored.State)
		for _, format := range []string{"json", "yaml"} {
			file, err := stored.Export(format)
			must(t, err)
			site := read(t, string(file.File))
			edit := Apply(stored, site, Options{Fleet: fleet.DefaultConfig()})
			// Robot p stands where the removed robot c would come back.
			want := clone(stored.State)
			want.Robots[3].Home = cell(3, 0)
			if must(t, edit.Err()); string(Encode(site)) != string(Encode(stored.Standing())) || !reflect.DeepEqual(edit.State, want) {
				t.Errorf("%s, %s: %q from %s", name, format, edit.Changes, file.File)
			}
			if a, b := site.Robots[0], site.Robots[1]; *a.Home != cell(0, 0) || b.At != cell(0, 0) || b.Home != nil || site.Shelves[1].Area != "dock" {
				t.Errorf("%s: %s", name, file.File)
			}
		}
	}
}

func TestAnExportLeavesOutWhatNoScenarioCanSay(t *testing.T) {
	stored := markedShift(t)
	// The dock has four cells, and robot b was found behind a new wall.
	for i, at := range []warehouse.Cell{cell(2, 2), cell(3, 2), cell(4, 2), cell(4, 3), cell(1, 1)} {
		name, job := fmt.Sprint("more", i), &stored.State.Jobs[0]
		stored.State.Shelves = append(stored.State.Shelves, fleet.ShelfRecord{Name: name, At: at, Goal: at, Unchosen: true})
		job.Trips = append(job.Trips, fleet.Trip{Shelf: name, Area: "dock"})
	}
	stored.Site.Floor.SetWall(cell(0, 2), true)
	stored.Site.Floor.SetWall(cell(1, 3), true)
	stored.State.Robots[1].Clearance = []fleet.Grant{{Cell: cell(0, 3)}}
	file, err := stored.Export("yaml")
	must(t, err)
	site := read(t, string(file.File))
	want := "[queued jobs: 2 the goals of shelves that have no way or no room: more2, more3, more4 the present cells of robots that have no way home: b]"
	if _, omitted := stored.Loadable(); fmt.Sprint(omitted) != want || len(site.Shelves) != 9 || site.Shelves[5].Area != "dock" {
		t.Errorf("got %q with %s", omitted, file.File)
	}
}

func TestABackupKeepsParkingTripsAndQueues(t *testing.T) {
	stored := markedShift(t)
	backup, err := stored.Backup(time.Unix(0, 0))
	must(t, err)
	got, err := Restore("", backup)
	must(t, err)
	if !strings.Contains(string(backup), `"crest backup","version":2`) || string(Encode(got.Standing())) != string(Encode(stored.Standing())) ||
		!reflect.DeepEqual(got.State.Jobs, stored.State.Jobs) || *got.State.Robots[2].SentTo != cell(0, 1) {
		t.Errorf("got %+v from %s", got.State, backup)
	}
}

// Each record is lost in turn, with and without an older copy, and with and without the list of shelves.
func TestASalvageOfAnyLostRecordLoadsAndSaysWhatItGuessed(t *testing.T) {
	for trial := range 10 * 4 {
		stored, lost, older, listed := markedShift(t), trial/4, trial&1 != 0, trial&2 != 0
		remains := Remains{Site: stored.Site, Current: *clone(stored.State), Listed: listed}
		if listed {
			remains.ShelfNames = []string{"held", "late", "new", "still"}
		}
		if older {
			remains.Older = *stored.State
		}
		switch current := &remains.Current; lost / 4 {
		case 0:
			current.Robots = slices.Delete(current.Robots, lost, lost+1)
		case 1:
			current.Shelves = slices.Delete(current.Shelves, lost%4, lost%4+1)
		default:
			current.Jobs = slices.Delete(current.Jobs, lost%4, lost%4+1)
		}
		got, words, err := Salvage(remains)
		must(t, err)
		shelves, said := byName(got.State.Shelves, shelfRecordName), strings.Join(words, "\n")
		if revived := shelves["lost"]; listed != (revived == nil) || !listed && !strings.Contains(revived.Stuck, "delete it if it is gone") {
			t.Errorf("trial %d: the deleted shelf is %+v", trial, revived)
		}
		if shelves["new"] == nil && (listed || older || !strings.Contains(said, "one that was added while the node ran may be missing")) {
			t.Errorf("trial %d: the added shelf is lost; %s", trial, said)
		}
		if lost == 8 && !strings.Contains(said, "job 2: it follows job 1") {
			t.Errorf("trial %d: %s", trial, said)
		}
		if err := planner.Check(got.Standing()); err != nil {
			t.Errorf("trial %d: %v", trial, err)
		}
	}
}

func TestAnExportLoadsThoughItsOnlyMoveIsBehindAHome(t *testing.T) {
	site := read(t, `grid: ["@@...", ".....", ".@...", ".@..."]
robots: [{name: a, at: [2, 3]}, {name: b, at: [2, 2]}, {name: c, at: [4, 1]}, {name: d, at: [1, 1]}]
shelves: [{name: s, at: [0, 2]}]`)
	c, err := fleet.New(site, fleet.DefaultConfig())
	must(t, err)
	_, _, err = c.Submit(fleet.JobRequest{Moves: []fleet.Move{{Shelf: "s", To: cell(0, 3)}}})
	must(t, err)
	export, err := Contents{site, c.Snapshot()}.Export("yaml")
	must(t, err)
	if read(t, string(export.File)); len(export.Omitted) != 1 || !strings.HasSuffix(export.Omitted[0], "no room: s") {
		t.Errorf("it leaves out %q", export.Omitted)
	}
}
