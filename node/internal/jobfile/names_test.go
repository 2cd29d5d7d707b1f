package jobfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

// namedHall is hall with names, a robot that parks on [2, 0], and one that was sent to [3, 0].
type namedHall struct{}

func (namedHall) Floor() (*warehouse.Floor, error) {
	floor, _ := hall{}.Floor()
	return floor, floor.Mark(warehouse.Markings{
		Locations: []warehouse.Location{{Name: "A-03-12", At: cell(1, 2)}, {Name: "0012", At: cell(3, 1)}, {Name: "=door", At: cell(0, 3)}},
		Stations:  []warehouse.Station{{Name: "P1", At: cell(5, 0)}, {Name: "007", At: cell(5, 2)}},
		Areas: []warehouse.Area{
			{Name: "store", Rectangles: []warehouse.Rectangle{{Min: cell(2, 2), Max: cell(4, 2)}}},
			{Name: "fire lane", Rectangles: []warehouse.Rectangle{{Min: cell(0, 3), Max: cell(4, 3)}}, NoPlace: true},
		},
	})
}

func (namedHall) View() (*fleet.View, error) {
	view, err := hall{}.View()
	sent := cell(3, 0)
	view.Robots = append(view.Robots, fleet.RobotView{Name: "b", Home: cell(2, 0), Parks: true}, fleet.RobotView{Name: "c", Home: cell(4, 0), SentTo: &sent})
	return view, err
}

func request(data []byte, site Site) (r fleet.JobRequest, warnings string, err error) {
	job, err := Parse(document.Decoder{Warn: func(warning string) { warnings += warning }}, "j", data)
	if err == nil {
		r, err = job.Request(site)
	}
	return r, warnings, err
}

func TestJobsNameTheirGoalsAndTheirTurn(t *testing.T) {
	const move = `"moves":[{"shelf":"s","to":[1,2]}]`
	const both = move + `,"trips":[{"shelf":"t","area":"store"}]`
	for text, want := range map[string]string{
		"shelf,location\ns,A-03-12\nt,store":                           both,
		"Shelf;From;To\ns;0012;A-03-12\nt;;store":                      both,
		"shelf,location,destination\ns,0012,A-03-12":                   move,
		"name,to_x,to_y,to_location\ns,1,2,\nt,,,store":                both,
		"Name:,Kim,Location:,Hall 2\nshelf,location\ns,A-03-12":        move,
		"- {shelf: s, at: 0012, to: A-03-12}\n- {shelf: t, to: store}": both,

		"shelf,to,Queue,Robot\ns,A-03-12,TRUE,\nt,store,,007":     both + `,"queue":true,"robot":"007"`,
		"shelf,to,after\ns,A-03-12,7\nt,store,7.0":                both + `,"after":7`,
		"shelf,to,after\ns,A-03-12,７\nt,store,7.00E+00":           both + `,"after":7`,
		"shelf,to,after\ns,A-03-12,night":                         move + `,"after_key":"night"`,
		"shelf,to,after key\ns,A-03-12,7":                         move + `,"after_key":"7"`,
		`{"after": 7, ` + move + `}`:                              move + `,"after":7`,
		`{"after": "7", ` + move + `}`:                            move + `,"after_key":"7"`,
		"after: '7'\nmoves: [{shelf: s, to: A-03-12, via: []}]":   move + `,"after_key":"7"`,
		"after: 007\nqueue: no\nmoves: [{shelf: s, to: A-03-12}]": move + `,"after_key":"007"`,
	} {
		r, warnings, err := request([]byte(text), namedHall{})
		if got, _ := json.Marshal(r); string(got) != "{"+want+"}" || warnings != "" || err != nil {
			t.Errorf("%q: got %s, %v and the warning %q; want %s", text, got, err, warnings, want)
		}
	}
}

func TestARequestReadsBackWithNoSite(t *testing.T) {
	moves, trips := []fleet.Move{{Shelf: "s", To: cell(1, 2)}}, []fleet.Trip{{Shelf: "t", Area: "1e3"}}
	for _, want := range []fleet.JobRequest{
		{Trips: trips},
		{Background: true, Trips: []fleet.Trip{
			{Shelf: "p", To: &moves[0].To},
			{Shelf: "q", Via: []fleet.Visit{{Station: "a > b"}, {Station: "null", Face: warehouse.Back}}},
			{Shelf: "r", To: &moves[0].To, Via: []fleet.Visit{{Station: "1"}}},
			{Shelf: "s", Area: "store", Via: []fleet.Visit{{Station: "1"}}},
		}},
		{Key: "null", Priority: -3, Moves: moves, Trips: trips, Queue: true, AfterKey: "12", Robot: "NA"},
		{Moves: moves, After: 1<<64 - 1, AfterKey: "k"},
	} {
		data, _ := json.Marshal(want)
		if got, _, err := request(data, absent{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", data, got, err)
		}
	}
}

func TestAWrittenTableIsAJob(t *testing.T) {
	floor, _ := namedHall{}.Floor()
	to := cell(1, 2)
	site := &warehouse.Scenario{Floor: floor, Shelves: []warehouse.Shelf{{Name: "s", At: cell(3, 1), To: &to}, {Name: "t", At: cell(4, 1), Area: "store"}}}
	want := fleet.JobRequest{Moves: []fleet.Move{{Shelf: "s", To: to}}, Trips: []fleet.Trip{{Shelf: "t", Area: "store"}}}
	for _, format := range []table.Format{table.CSV, table.Workbook} {
		var file bytes.Buffer
		writeErr := table.WriteShelves(&file, format, site)
		if got, warnings, err := request(file.Bytes(), namedHall{}); errors.Join(writeErr, err) != nil || warnings != "" || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v, %v and the warning %q", format, got, writeErr, err, warnings)
		}
	}
}

func TestDoubtsAndFaultsUseNames(t *testing.T) {
	for text, want := range map[string]string{
		"shelf,from,to\ns,A-03-12,store":                                   `j:2: shelf "s" is on 0012 [3, 1], not on A-03-12 [1, 2] as the file says`,
		"shelf,to_x,to_y,to\ns,2,2,A-03-12":                                `j:2: "A-03-12" is on [1, 2], not on [2, 2]`,
		"shelf,location\ns,a-3-12":                                         `j:2: there is no location or area "a-3-12"; did you mean "A-03-12"?`,
		"shelf,location\ns,nowhere\nt,0012\nr,'=door":                      "\"nowhere\"\nj:4: the goal =door [0, 3] of shelf \"r\" is a cell on which no shelf may be put down",
		"- {shelf: s, location: A-03-12}":                                  "j:1: to is missing",
		"shelf,to,robot\ns,store,a\nt,store,b":                             `j:3: robot is "b" here, but "a" on line 2`,
		"shelf,to,queue\ns,store,soon":                                     `j:2: queue must be true or false, not "soon"`,
		"shelf,to,after,after_key\ns,store,k,l":                            `j:2: after is "k" and after_key is "l"`,
		"after: -1\nmoves: []":                                             "j:1: after must be a job's ID or its key",
		"after: [1, 2]\nmoves: []":                                         "j:1: after must be a job's ID or its key",
		"moves: [{shelf: s, to: store}]\ntrips: [{shelf: s, area: store}]": `j:2: shelf "s" is listed twice`,
	} {
		if got := outcome(text, namedHall{}); !strings.Contains(got, want) {
			t.Errorf("%q: got\n%s\nwant\n%s", text, got, want)
		}
	}
	if got := outcome("shelf,location\ns,store", nil); !strings.Contains(got, `j:2: the name "store" needs the site's floor`) {
		t.Errorf("with no site, got %s", got)
	}
}

func TestAJobThatWaitsMayUseWhatIsTaken(t *testing.T) {
	const moves = `moves:
- {shelf: p, to: [3, 0]}
- {shelf: q, to: [2, 0]}
- {shelf: r, to: 0012}
- {shelf: u, to: store}
trips: [{shelf: t, area: yard}]
`
	const sent, yard = "j:2: the goal [3, 0] of shelf \"p\" is where robot \"c\" was sent\n", `j:6: there is no area "yard" for shelf "t"`
	for option, want := range map[string]string{
		"queue: true": sent + yard,
		"after: 7":    sent + yard,
		"after: k":    sent + yard,
		"queue: false": sent + `j:4: the goal 0012 [3, 1] of shelf "r" is the place of shelf "s", which no job moves
j:5: shelf "u" is in job 7, which is still running
` + yard,
	} {
		job, err := Parse(document.Decoder{}, "j", []byte(moves+option))
		if err != nil {
			t.Fatal(err)
		}
		if got := job.Explain(namedHall{}, errors.New(`shelf "p" cannot go there`)); got.Error() != want {
			t.Errorf("%s: got\n%v\nwant\n%s", option, got, want)
		}
	}
}
