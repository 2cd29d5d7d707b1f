package sites

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

const markedFile = `grid:
  - "......."
  - "......."
  - "......."
  - "......."
robots:
  - {name: a, at: [0, 0], home: [0, 0]}
  - {name: b, at: [6, 0]}
  - {name: gone, at: [3, 0]}
  - {name: p, at: [5, 0]}
shelves:
  - {name: held, at: [1, 1], to: dock}
  - {name: late, at: [2, 3], to: dock}
  - {name: lost, at: [3, 3]}
  - {name: still, at: [5, 3]}
locations: {door: [3, 2]}
areas:
  bay: [[1, 0, 6, 0]]
  dock: [[5, 1, 6, 2]]
  yard: [[0, 2, 1, 3]]
parking: [bay]
speed_limits: {yard: 0.5}
lanes:
  - {from: [4, 1], to: [4, 2]}
chargers: [{name: C, at: [4, 3]}]
`

// markedShift is markedFile after a while. Robot a carries a shelf to a chosen cell, b is on a's home, and p is sent away.
// Robot gone and shelf lost were deleted, robot c and shelf new were added, and a job is queued.
func markedShift(t *testing.T) Contents {
	state := &fleet.State{
		Fleet: &fleet.FleetRecord{Starts: 1, Assembled: true, LastJob: 2, KnowsAsides: true},
		Robots: []fleet.RobotRecord{
			{Name: "a", Home: cell(0, 0), Service: fleet.InService, Epoch: 5, Load: "held", Clearance: []fleet.Grant{{Cell: cell(2, 1)}, {Cell: cell(3, 1)}}},
			{Index: 1, Name: "b", Home: cell(6, 0), Parks: true, Service: fleet.InService, Epoch: 6, Clearance: []fleet.Grant{{Cell: cell(0, 0)}}},
			{Index: 3, Name: "p", Home: cell(5, 0), Parks: true, Service: fleet.OutOfService, SentTo: &warehouse.Cell{Y: 1}, Epoch: 7, Clearance: []fleet.Grant{{Cell: cell(2, 0)}}},
			{Index: 4, Name: "c", Home: cell(2, 0), Parks: true, Service: fleet.Removed, Epoch: 8},
		},
		Shelves: []fleet.ShelfRecord{
			{Name: "held", At: cell(1, 1), Goal: cell(5, 1)}, {Index: 1, Name: "late", At: cell(2, 3), Goal: cell(2, 3), Unchosen: true},
			{Index: 3, Name: "still", At: cell(5, 3), Goal: cell(5, 3)}, {Index: 4, Name: "new", At: cell(6, 3), Goal: cell(6, 3)},
		},
		Jobs: []fleet.JobRecord{
			{ID: 1, State: fleet.JobRunning, JobRequest: fleet.JobRequest{Moves: []fleet.Move{}, Trips: []fleet.Trip{{Shelf: "held", Area: "dock"}, {Shelf: "late", Area: "dock"}}}},
			{ID: 2, State: fleet.JobQueued, JobRequest: fleet.JobRequest{
				Moves: []fleet.Move{{Shelf: "still", To: cell(2, 2)}}, Trips: []fleet.Trip{{Shelf: "late", Area: "yard"}}, Queue: true, After: 1, Robot: "b",
			}},
		},
	}
	return Contents{read(t, markedFile), state}
}

// adding puts lines at the end of markedFile's areas.
func adding(lines string) []string { return []string{"parking:", lines + "\nparking:"} }

func TestAnEditOfMarkingsAndHomesChangesWhatItSays(t *testing.T) {
	type state = *fleet.State
	for name, c := range map[string]struct {
		edit    []string
		changes string
		effect  func(state)
	}{
		"markings": {
			[]string{"door: [3, 2]", "gate: [3, 2]", "0.5", "0.4", "[4, 1], to: [4, 2]", "[2, 1], to: [3, 1]", "chargers", "stations"},
			"new locations: gate; deleted locations: door; changed areas: yard; new lanes: from [2, 1] to [3, 1]; " +
				"deleted lanes: from [4, 1] to [4, 2]; new stations: C; deleted chargers: C", func(state) {},
		},
		"the at of known robots": {[]string{"at: [6, 0]", "at: [5, 3]", "at: [0, 0]", "at: [3, 2]"}, "", func(state) {}},
		"a home":                 {[]string{"[6, 0]}", "[6, 0], home: [6, 0]}"}, "robot b has its home on [6, 0], and parked", func(s state) { s.Robots[1].Parks = false }},
		"no home":                {[]string{", home: [0, 0]", ""}, "robot a parks, and had its home on [0, 0]", func(s state) { s.Robots[0].Parks = true }},
		"the entry of a deleted robot": {[]string{"[3, 0]}", "[5, 3]}"},
			"robot gone stays deleted, though its entry has changed; if it is back, use crest robot add", func(state) {}},
		"an area less its chosen cell": {
			[]string{"[5, 1, 6, 2]", "[5, 2, 6, 2]"}, "changed areas: dock; shelf held gets another cell of area dock, as [5, 1] is no longer in it",
			func(s state) { s.Shelves[0].Goal, s.Shelves[0].Unchosen = cell(1, 1), true },
		},
		"a to that is an area": {[]string{"[5, 3]}", "[5, 3], to: yard}"}, "shelf still goes to area yard, in job 3", func(s state) {
			s.Shelves[2].Unchosen, s.Fleet.LastJob = true, 3
			s.Jobs = append(s.Jobs, fleet.JobRecord{ID: 3, State: fleet.JobRunning, JobRequest: fleet.JobRequest{Trips: []fleet.Trip{{Shelf: "still", Area: "yard"}}}})
		}},
		"a fire lane under a shelf that leaves": {adding("  fire: [[2, 3, 2, 3]]\nno_place: [fire]"), "new areas: fire", func(s state) { s.Shelves[1].Goal = cell(3, 3) }},
	} {
		t.Run(name, func(t *testing.T) {
			edit, want := applyTo(t, markedShift(t), markedFile, false, c.edit...), markedShift(t).State
			must(t, edit.Err())
			c.effect(want)
			if renumber(want); strings.Join(edit.Changes, "; ") != c.changes || !reflect.DeepEqual(edit.State, want) {
				t.Errorf("got %q with\n%+v\nwant\n%+v", edit.Changes, edit.State, want)
			}
		})
	}
}

func TestConflictsWithMarkingsAreListedWithTheirPlaces(t *testing.T) {
	for name, c := range map[string]struct{ edit, want []string }{
		"a lane against a clearance": {[]string{"lanes:\n", "lanes:\n  - {from: [0, 3], to: [1, 3]}\n  - {from: [4, 1], to: [1, 1]}\n"}, []string{
			`site.yaml:25: a lane forbids the move from [2, 1] to [3, 1], for which robot "a"`,
		}},
		"goals on no-place cells": {adding("  fire: [[5, 1, 5, 1], [6, 3, 6, 3], [2, 2, 2, 2]]\nno_place: [fire]"), []string{
			`site.yaml:21: [5, 1] belongs to area "fire", where no shelf may be put down, but is the goal of shelf "held"`,
			`the goal of shelf "new"`, `where a queued job takes shelf "still"`,
		}},
		"a charger under a shelf":   {[]string{"at: [4, 3]", "at: [6, 3]"}, []string{`belongs to charger "C"`}},
		"a wall on a queued goal":   {grid(".......", ".......", "..@....", "......."), []string{`grid:2: [2, 2] is a wall, but is where a queued job`}},
		"no stop where one is sent": {adding("  door2: [[0, 1, 0, 1]]\nno_stop: [door2]"), []string{`where no robot may stop, but is where robot "p" is sent`}},
		"homes in use":              {[]string{"home: [0, 0]", "home: [0, 1]", "[6, 0]}", "[6, 0], home: [2, 2]}"}, []string{`the home of robot "a", and where robot "p" is sent`, `the home of robot "b", and where a queued job`}},
		"areas of jobs":             {[]string{"dock", "quay", "yard", "court"}, []string{`to go to area "quay", but job 1 takes it to area "dock"`, `shelf "late"`, `areas:-1: area "dock" is gone`, `area "yard" is gone from the file, but job 2`}},
		"what a queued job names":   {[]string{"  - {name: b, at: [6, 0]}\n", "", shelfStill, ""}, []string{`robot "b" is gone from the file, but job 2 names it`, `shelf "still" is gone from the file, but job 2`}},
		"a shelf of a trip":         {[]string{"  - {name: late, at: [2, 3], to: dock}\n", ""}, []string{"but job 1 moves it"}},
		"a trip's to":               {[]string{"[2, 3], to: dock", "[2, 3]"}, []string{`has lost its to, but job 1 still takes it to area "dock"`}},
		"lanes into a queued goal": {[]string{"lanes:\n", "lanes:\n  - {from: [2, 1], to: [2, 2]}\n  - {from: [2, 3], to: [2, 2]}\n" +
			"  - {from: [1, 2], to: [2, 2]}\n  - {from: [3, 2], to: [2, 2]}\n"}, []string{`lanes:-1: shelf "still" would have no way to [2, 2], where job 2`}},
		"too little parking": {[]string{"[1, 0, 6, 0]", "[4, 0, 5, 0]", "  - {name: gone, at: [3, 0]}\n", ""}, []string{`robot "c" has no home, and the parking in its reach has room for 2`}},
	} {
		t.Run(name, func(t *testing.T) { wantConflicts(t, applyTo(t, markedShift(t), markedFile, false, c.edit...), c.want) })
	}
}

func TestARuleOnWhatTheFileNoLongerShowsIsAConflict(t *testing.T) {
	stored := markedShift(t)
	stored.State.Robots[1].Home, stored.State.Robots[1].Parks = cell(1, 2), false
	stored.State.Robots[0].Clearance = append(stored.State.Robots[0].Clearance, fleet.Grant{Cell: cell(3, 1), Action: drive.Place, Shelf: "held"})
	wantConflicts(t, applyTo(t, stored, markedFile, false, adding("  x: [[1, 2, 1, 2], [3, 1, 3, 1]]\nno_stop: [x]")...),
		[]string{`where a robot is cleared to put shelf "held"`, `the home of robot "b"`})
}

func TestLanesMustLeaveEachRobotAWay(t *testing.T) {
	stored := markedShift(t)
	stored.State.Robots[0].Clearance = []fleet.Grant{{Cell: cell(2, 1)}}
	trap := func(x int) []string {
		return []string{"lanes:\n", fmt.Sprintf("lanes:\n  - {from: [%d, 2], to: [%[1]d, 3]}\n  - {from: [%d, 3], to: [%[1]d, 3]}\n", x, x+1)}
	}
	stored.State.Robots[1].Clearance = []fleet.Grant{{Cell: cell(0, 3)}}
	wantConflict(t, applyTo(t, stored, markedFile, false, trap(0)...), `robot "b" is on [0, 3], and would have no way to any parking`)
	stored.State.Robots[1].Parks = false
	wantConflict(t, applyTo(t, stored, markedFile, false, trap(0)...), `robot "b" is on [0, 3], and would have no way to its home [6, 0]`)
}

func TestParkingComesAndGoes(t *testing.T) {
	stored, parking := midShift(t), []string{"shelves:", "areas: {bay: [[1, 0, 5, 0]]}\nparking: [bay]\nshelves:"}
	// A person gave robot b another home.
	stored.State.Robots[1].Home = cell(6, 1)
	parked := applyText(t, stored, false, parking...)
	if must(t, parked.Err()); !parked.State.Robots[0].Parks || parked.State.Robots[1].Parks || parked.State.Robots[2].Parks {
		t.Fatalf("got %+v", parked.State.Robots)
	}
	if back := applyText(t, parked.Contents, false); back.Err() != nil || !reflect.DeepEqual(back.State, stored.State) {
		t.Errorf("got %+v, %v", back.State, back.Err())
	}
	// Meanwhile a shelf has come to where robot a started.
	parked.State.Shelves[3].At, parked.State.Shelves[3].Goal = cell(0, 0), cell(0, 0)
	back := applyText(t, parked.Contents, false)
	if must(t, back.Err()); back.State.Robots[0].Parks || back.State.Robots[0].Home == cell(0, 0) || !strings.Contains(back.Changes[1], "robot a gets the home") {
		t.Errorf("got %q with %+v", back.Changes, back.State.Robots)
	}
}

func TestARobotUnderAShelfGetsAHomeThatItsAtDoesNotChange(t *testing.T) {
	with := func(at string) []string { return []string{robotB, robotB + "  - {name: d, at: " + at + "}\n"} }
	added := applyText(t, midShift(t), false, with("[5, 3]")...)
	must(t, added.Err())
	if d := added.State.Robots[3]; d.Parks || d.Home == cell(5, 3) || d.Clearance[0].Cell != cell(5, 3) || !strings.Contains(added.Changes[1], "gets the home") {
		t.Fatalf("got %q with %+v", added.Changes, d)
	}
	if again := applyText(t, added.Contents, false, with("[3, 3]")...); !reflect.DeepEqual(again.State, added.State) {
		t.Errorf("got %q, %v", again.Changes, again.Err())
	}
}

func TestARowAtTheTopRenumbersMarkingsAndHomesAlike(t *testing.T) {
	pairs := append(grid(".......", ".......", ".......", ".......", "......."), "[1, 0, 6, 0]", "[1, 1, 6, 1]", "[5, 1, 6, 2]", "[5, 2, 6, 3]", "[0, 2, 1, 3]", "[0, 3, 1, 4]")
	edit, want := applyTo(t, markedShift(t), markedFile, false, append(pairs, ", 0]", ", 1]", ", 1]", ", 2]", ", 2]", ", 3]", ", 3]", ", 4]")...), markedShift(t).State
	eachCell(want, func(c *warehouse.Cell) { c.Y++ })
	if renumber(want); edit.Err() != nil || len(edit.Changes) != 2 || !reflect.DeepEqual(edit.State, want) {
		t.Errorf("got %q, %v", edit.Changes, edit.Err())
	}
}
