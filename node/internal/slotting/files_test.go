package slotting

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

func TestTablesOfCounts(t *testing.T) {
	site := drawn(t, "1...2", ".ab_.")
	for text, want := range map[string]string{
		"shelf,visits\na,3\nb,":                           "c:3: rows with no number of visits count as 0; there are 1, and this is the first[{a  3} {b  0}]",
		"Week 12\nStation;Pod ID;Picks\n2;a;1 200\n-;a;4": "[{a 2 1200} {a  4}]",
		"shelf,count\na,3\nb,4\nTotal,7":                  "[{a  3} {b  4}]",
		"shelf;frequency\na;1,234\nb;0,5":                 "[{a  1.234} {b  0.5}]",
		"shelf,visits\na,3\nold,4":                        `c:3: there is no shelf "old", so the row is left out[{a  3}]`,
		"shelf,visits\na,\"1,234\"\nb,0.5":                `c:2: visits is "1,234", which is ambiguous`,
		"shelf,visits\na,-1\nb,many":                      "c:2: visits must be a number from 0 to 10 billion, not \"-1\"\nc:3: visits must be",
		"shelf,visits\na,1e999":                           "c:2: visits must be",
		"shelf,station,visits\na,3,1":                     `c:2: there is no station "3"`,
		"shelf,visits\n,1":                                "c:2: name is missing",
		"shelf,visits\nA,1":                               `c:2: there is no shelf "A", nor any other`,
		"shelf,visits,picks\na,1,2":                       `c:1: the columns "visits" and "picks" both give visits`,
		"shelf,x,y\na,1,1":                                "c:1: no header row: the table needs one with the columns shelf and visits",
		"shelf,visits\n":                                  "c: the table has no rows",
		`{"a": 3}`:                                        "c: this is no table",
	} {
		got := ""
		counts, err := ReadCounts(document.Decoder{Warn: func(warning string) { got += warning }}, "c", []byte(text), site)
		if got += fmt.Sprint(counts); err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got\n%s\nwant\n%s", text, got, want)
		}
	}
}

func TestTheJobReadsBackFromEachFormat(t *testing.T) {
	p := Proposal{Moves: []Move{{`=a"<b>`, cell(1, 1), cell(3, 1)}, {"007", cell(2, 1), cell(1, 1)}}}
	for _, format := range []table.Format{"json", "yaml", table.CSV, table.Workbook} {
		var file bytes.Buffer
		must(t, p.WriteJob(&file, format, drawn(t, "1....", ".ab_.").Floor))
		if got, err := (files.Reader{}).ParseJob("job."+string(format), file.Bytes()); err != nil || !got.Background || !reflect.DeepEqual(got, p.Job()) {
			t.Errorf("%s: got %+v, %v", format, got, err)
		}
	}
}

func TestAFleetIsTakenAsItsJobsLeaveIt(t *testing.T) {
	sent := cell(9, 9)
	site, counts := OfView(nil, &fleet.View{
		Closed: []warehouse.Cell{cell(7, 7)},
		Robots: []fleet.RobotView{{Home: cell(8, 8)}, {Parks: true}, {Parks: true, SentTo: &sent, State: fleet.RobotOutOfService}},
		Jobs:   []fleet.JobView{{ID: 1}, {ID: 2, Background: true}},
		Shelves: []fleet.ShelfView{
			{Name: "visiting", Goal: cell(1, 1), Job: 1, Visited: 5}, {Name: "slotted", Goal: cell(2, 2), Job: 2}, {Name: "stuck", State: fleet.ShelfBlocked},
		},
	})
	const want = "{<nil> [{visiting [1, 1] false} {slotted [2, 2] true} {stuck [0, 0] true}] 2 [[7, 7] [8, 8] [9, 9]]} {visiting  5}"
	if got := fmt.Sprint(site, counts[0]); got != want {
		t.Errorf("got %s", got)
	}
}

// Any table is refused as bad input, or gives a proposal that can be made.
func FuzzCounts(f *testing.F) {
	f.Add("shelf,station,visits\na,1,30\nb,2,399\nc,,400\nTotal,,829")
	f.Add("Title\npod;picks\na;1,234\nb;0,5\nc;1e-300")
	site := drawn(f, "1........2", ".a_b..c_d.")
	f.Fuzz(func(t *testing.T, text string) {
		counts, err := ReadCounts(document.Decoder{}, "c", []byte(text), site)
		var p *Proposal
		if err == nil {
			p, err = Propose(t.Context(), site, counts, DefaultOptions())
		}
		if input := (*warehouse.InputError)(nil); err != nil && (!errors.As(err, &input) || strings.HasPrefix(err.Error(), "no shelf has a way")) {
			t.Fatal(err)
		} else if err != nil {
			return
		}
		if moved(t, site, p); !(p.After.Travel <= p.Before.Travel) {
			t.Errorf("got %+v", p)
		}
	})
}
