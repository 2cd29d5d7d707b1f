package sites

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	stationP    = "  - {name: P, at: [1, 1], queue: [[1, 2], [1, 3]], picker: west, turn: [1, 2]}\n"
	stationQ    = "  - {name: Q, at: [8, 0], queue: [[8, 1], [8, 2]], turn: null}\n"
	stationR    = "  - {name: R, at: [4, 0]}\n"
	pickingFile = `grid: [........., ........., ........., ........., .........]
stations:
` + stationP + stationQ + stationR + `areas:
  storage: [[4, 2, 6, 2], [4, 4, 7, 4]]
  yard: [[6, 0, 6, 0]]
parking: [storage]
robots:
  - {name: a, at: [4, 2]}
  - {name: b, at: [5, 2]}
  - {name: c, at: [0, 4], home: [0, 4]}
shelves:
  - {name: shown, at: [4, 2], facing: north}
  - {name: next, at: [5, 2]}
  - {name: slow, at: [4, 4]}
  - {name: over, at: [5, 4]}
`
)

// pickingShift is pickingFile after a while. Station P presents a shelf that two jobs share, and that a release has sent
// to the yard. Another waits behind it. A background job has made one move, and a job for Q is queued.
func pickingShift(t *testing.T) Contents {
	atP, back := []fleet.Visit{{Station: "P"}}, []fleet.Visit{{Station: "P", Face: warehouse.Back}}
	job := func(id uint64, state fleet.JobState, trip fleet.Trip) fleet.JobRecord {
		return fleet.JobRecord{ID: id, State: state, JobRequest: fleet.JobRequest{Trips: []fleet.Trip{trip}, Queue: true}}
	}
	robot := func(name, load string, at warehouse.Cell) fleet.RobotRecord {
		return fleet.RobotRecord{Name: name, Home: at, Parks: load != "", Service: fleet.InService, Epoch: 3, Load: load, Clearance: []fleet.Grant{{Cell: at}}}
	}
	state := &fleet.State{
		Fleet:  &fleet.FleetRecord{Starts: 1, Assembled: true, LastJob: 5, KnowsAsides: true, ClosedStations: []fleet.StationRecord{{Name: "Q", Instead: "R"}, {Name: "R"}}},
		Robots: []fleet.RobotRecord{robot("a", "shown", cell(1, 1)), robot("b", "next", cell(1, 3)), robot("c", "", cell(0, 4))},
		Shelves: []fleet.ShelfRecord{
			{Name: "shown", At: cell(4, 2), Goal: cell(4, 2), Unchosen: true, Facing: warehouse.West, Visited: 7, Trip: &fleet.TripRecord{
				Visits: []fleet.VisitRecord{{Visit: atP[0], Job: 1, Number: 2}, {Visit: atP[0], Job: 2, Number: 1}}, Presented: true, Owner: 1, Guests: []uint64{2}, Area: "yard",
			}},
			{Name: "next", At: cell(5, 2), Goal: cell(5, 2), Trip: &fleet.TripRecord{Visits: []fleet.VisitRecord{{Visit: back[0], Job: 3, Number: 1}}, Guests: []uint64{3}}},
			{Name: "slow", At: cell(4, 4), Goal: cell(5, 4), Trip: &fleet.TripRecord{Owner: 4}},
			{Name: "over", At: cell(6, 2), Goal: cell(6, 2), Facing: warehouse.South},
		},
		Jobs: []fleet.JobRecord{
			job(1, fleet.JobRunning, fleet.Trip{Shelf: "shown", Area: "storage", Via: atP}),
			job(2, fleet.JobRunning, fleet.Trip{Shelf: "shown", Via: atP}),
			job(3, fleet.JobRunning, fleet.Trip{Shelf: "next", Via: back}),
			{ID: 4, State: fleet.JobRunning, JobRequest: fleet.JobRequest{Background: true, Moves: []fleet.Move{{Shelf: "slow", To: cell(5, 4)}, {Shelf: "over", To: cell(6, 4)}}}},
			job(5, fleet.JobQueued, fleet.Trip{Shelf: "next", To: &warehouse.Cell{X: 7, Y: 4}, Via: []fleet.Visit{{Station: "Q"}}}),
		},
	}
	renumber(state)
	return Contents{read(t, pickingFile), state}
}

// midTurn has the station's own cell empty, and the shelf behind it half turned.
func midTurn(s *fleet.State) {
	s.Robots[0].Clearance[0].Cell, s.Shelves[0].Trip.Presented = cell(3, 1), false
	s.Robots[1].Clearance[0].Cell, s.Shelves[1].Turn = cell(1, 2), &fleet.TurnRecord{At: cell(1, 2), Epoch: 3, Quarters: 2}
}

func onTheirWay(s *fleet.State) {
	s.Robots[0].Clearance[0].Cell, s.Robots[1].Clearance[0].Cell, s.Shelves[0].Trip.Presented = cell(3, 2), cell(3, 3), false
}

func TestAStationInUseCannotChange(t *testing.T) {
	for name, c := range map[string]struct {
		spoil      func(*fleet.State)
		edit, want []string
	}{
		"gone with a robot":       {nil, []string{stationP, ""}, []string{`stations:-1: station "P" is gone from the file, but robot "a" is in it`}},
		"a picker with a robot":   {nil, []string{"west", "east"}, []string{`site.yaml:3: station "P" has another picker or turn, but robot "a"`}},
		"a queue with a visit":    {onTheirWay, []string{"[1, 3]]", "[1, 3], [2, 3]]"}, []string{`site.yaml:3: station "P" has other cells, but job 1 takes shelf "shown" there`}},
		"moved with a queued job": {nil, []string{"[8, 0]", "[7, 1]"}, []string{`station "Q" has other cells, but job 5`}},
		"no turn for a face":      {onTheirWay, []string{", turn: [1, 2]", ""}, []string{`station "P" has no turn, but job 3 asks for a face of shelf "next"`}},
		"named by a release":      {func(s *fleet.State) { s.Shelves[0].Trip.Visits[1].Station = "R" }, []string{stationR, ""}, []string{`"R" is gone from the file, but job 2`}},
		"the area of a release":   {nil, []string{"yard", "court"}, []string{`area "yard" is gone from the file, but job 1 takes shelf "shown"`}},
		"set up on a robot":       {onTheirWay, []string{"[4, 0]", "[3, 2]"}, []string{`site.yaml:5: R [3, 2] belongs to station "R", which must be clear when it is set up, but is where loaded robot "a"`}},
		"set up on a shelf":       {nil, []string{"[4, 0]", "[6, 2]"}, []string{`but is where shelf "over" stands`}},
		"set up on a queued goal": {nil, []string{"[4, 0]", "[7, 4]"}, []string{`where a queued job takes shelf "next"`}},
		"a held shelf's facing":   {nil, []string{"north", "south"}, []string{`shelf "shown" is turned to face south, but robot "a" holds it`}},
		"an outdated facing":      {nil, []string{"[5, 4]}", "[5, 4], facing: west}"}, []string{"the fleet has meanwhile turned it to face south"}},
		"a to for a visitor":      {nil, []string{"next, at: [5, 2]", "next, at: [5, 2], to: [6, 4]"}, []string{"but job 3 takes it to [5, 2]"}},
	} {
		t.Run(name, func(t *testing.T) {
			stored := pickingShift(t)
			if c.spoil != nil {
				c.spoil(stored.State)
			}
			wantConflicts(t, applyTo(t, stored, pickingFile, false, c.edit...), c.want)
		})
	}
}

func TestAnEditBesideTheVisitsLeavesThem(t *testing.T) {
	for name, c := range map[string]struct {
		edit    []string
		changes string
		effect  func(*fleet.State)
	}{
		"a closed station": {[]string{stationR, ""}, "deleted stations: R; the visits of the closed station Q wait, as R is gone", func(s *fleet.State) {
			s.Fleet.ClosedStations = []fleet.StationRecord{{Name: "Q"}}
		}},
		"a picker":                 {[]string{"turn: null", "picker: north"}, "changed stations: Q", func(*fleet.State) {}},
		"a facing":                 {[]string{"[4, 4]}", "[4, 4], facing: West}"}, "shelf slow faces west, and faced east", func(s *fleet.State) { s.Shelves[2].Facing = warehouse.West }},
		"a facing that catches up": {[]string{"north", "west"}, "", func(*fleet.State) {}},
		"a to after a background move": {[]string{"[5, 4]}", "[5, 4], to: [6, 4]}"}, "shelf over goes to [6, 4], in job 6", func(s *fleet.State) {
			s.Shelves[3].Goal, s.Fleet.LastJob = cell(6, 4), 6
			s.Jobs = append(s.Jobs, fleet.JobRecord{ID: 6, State: fleet.JobRunning, JobRequest: fleet.JobRequest{Moves: []fleet.Move{{Shelf: "over", To: cell(6, 4)}}}})
		}},
		"a row at the top": {
			[]string{"grid: [", "grid: [........., ", "[4, 2, 6, 2], [4, 4, 7, 4]", "[4, 3, 6, 3], [4, 5, 7, 5]", "[6, 0, 6, 0]", "[6, 1, 6, 1]",
				", 0]", ", 1]", ", 1]", ", 2]", ", 2]", ", 3]", ", 3]", ", 4]", ", 4]", ", 5]"},
			"every cell is renumbered by [0, 1], and keeps its place on the map", func(s *fleet.State) {
				eachCell(s, func(c *warehouse.Cell) { c.Y++ })
				s.Jobs[4].Trips[0].To = &warehouse.Cell{X: 7, Y: 5}
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			edit, want := applyTo(t, pickingShift(t), pickingFile, false, c.edit...), pickingShift(t).State
			must(t, edit.Err())
			changes := slices.DeleteFunc(edit.Changes, func(change string) bool { return strings.HasPrefix(change, "new floor") })
			if c.effect(want); strings.Join(changes, "; ") != c.changes || !reflect.DeepEqual(edit.State, clone(want)) {
				t.Errorf("got %q with\n%+v\nwant\n%+v", changes, edit.State, want)
			}
		})
	}
}

func TestAnExportWithShelvesInAQueueLoadsAndChangesNothing(t *testing.T) {
	for inside, spoil := range map[string]func(*fleet.State){"shown, next": func(*fleet.State) {}, "next": midTurn} {
		stored := pickingShift(t)
		spoil(stored.State)
		file, err := stored.Export("yaml")
		must(t, err)
		site := read(t, string(file.File))
		edit := Apply(stored, site, Options{Fleet: fleet.DefaultConfig()})
		if must(t, edit.Err()); !reflect.DeepEqual(edit.State, stored.State) {
			t.Errorf("%q from %s", edit.Changes, file.File)
		}
		shown, next := site.Shelves[0], site.Shelves[1]
		if shown.Facing != warehouse.West || shown.Area != "yard" || next.Goal() != cell(5, 2) || isStations(site.Floor, shown.At) || isStations(site.Floor, next.At) {
			t.Errorf("got %s", file.File)
		}
		want := "[queued jobs: 5 the visits to stations of shelves shown, next the present cells of shelves that are in stations: " + inside + "]"
		if _, omitted := stored.Loadable(); fmt.Sprint(omitted) != want {
			t.Errorf("got %q", omitted)
		}
	}
}

func TestARestoreKeepsVisitsAndPresentsNothing(t *testing.T) {
	for _, spoil := range []func(*fleet.State){func(*fleet.State) {}, midTurn} {
		stored := pickingShift(t)
		spoil(stored.State)
		backup, err := stored.Backup(time.Unix(0, 0))
		must(t, err)
		got, err := Restore("", backup)
		must(t, err)
		_, err = fleet.Restore(got.Site.Floor, got.State, fleet.DefaultConfig())
		must(t, err)
		want := stored.State.Shelves[0]
		want.Trip.Presented = false
		if shown := got.State.Shelves[0]; !reflect.DeepEqual(shown.Trip, want.Trip) || shown.Visited != 7 || shown.Facing != warehouse.West || shown.Stuck == "" {
			t.Errorf("got %+v with %+v", shown, shown.Trip)
		}
	}
}

// Every set of shelves and jobs is lost in turn.
func TestASalvageKeepsEachVisitOrCancelsItsJob(t *testing.T) {
	stored := pickingShift(t)
	for lost := range 1 << 11 {
		whole := clone(stored.State)
		if lost>>9&1 != 0 {
			midTurn(whole)
		}
		remains := Remains{Site: stored.Site, Current: *clone(whole)}
		if lost>>10 != 0 {
			remains.Older = *whole
		}
		remains.Current.Shelves = slices.DeleteFunc(remains.Current.Shelves, func(s fleet.ShelfRecord) bool { return lost>>s.Index&1 != 0 })
		remains.Current.Jobs = slices.DeleteFunc(remains.Current.Jobs, func(job fleet.JobRecord) bool { return lost>>(3+job.ID)&1 != 0 })
		got, _, err := Salvage(remains)
		if err != nil {
			t.Fatalf("%011b: %v", lost, err)
		}
		var running, visiting []uint64
		for _, job := range got.State.Jobs {
			if job.State == fleet.JobRunning && !job.Background {
				running = append(running, job.ID)
			}
		}
		for _, s := range got.State.Shelves {
			if s.Trip != nil {
				visiting = append(visiting, convert(s.Trip.Visits, func(v fleet.VisitRecord) uint64 { return v.Job })...)
			}
		}
		if slices.Sort(visiting); !slices.Equal(running, visiting) || lost&0b111110011 == 0 && len(running) != 3 {
			t.Fatalf("%011b: jobs %v run, and %v have visits", lost, running, visiting)
		}
	}
}
