package jobfile

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

func TestMovesVisitStations(t *testing.T) {
	const one, two = `"via":[{"station":"P1"}]`, `"via":[{"station":"P1"},{"station":"007","face":"back"}]`
	for text, want := range map[string]string{
		"- {shelf: s, via: P1}":                                    one + "}]",
		"- {shelf: s, at: 0012, via: [P1], to: store}":             `"area":"store",` + one + "}]",
		"- {shelf: s, via: {station: P1}, to: A-03-12}":            `"to":[1,2],` + one + "}]",
		"- {shelf: s, via: [P1, {station: 007, face: Back}]}":      two + "}]",
		"background: yes\nmoves: [{shelf: s, via: P1}]":            one + `}],"background":true`,
		"shelf,via\ns,P1":                                          one + "}]",
		"shelf,via,to_x,to_y,Background\ns,P1,1,2,TRUE":            `"to":[1,2],` + one + `}],"background":true`,
		"Shelf;Via;Face\ns;P1 > 007;- > BACK":                      two + "}]",
		"shelf,via,face\ns,P1->007,>back":                          two + "}]",
		"shelf,via,face\ns,P1 → 007,left":                          `"via":[{"station":"P1","face":"left"},{"station":"007","face":"left"}]}]`,
		"shelf,to,face,facing\ns,store,the one with the labels,12": `"area":"store"}]`,
	} {
		r, warnings, err := request([]byte(text), namedHall{})
		if got, _ := json.Marshal(r); string(got) != `{"moves":null,"trips":[{"shelf":"s",`+want+"}" || warnings != "" || err != nil {
			t.Errorf("%q: got %s, %v and the warning %q; want %s", text, got, err, warnings, want)
		}
	}
}

func TestBadVisitsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"- {shelf: s, via: [P1, [P1]]}":                "j:1: a station in via must be",
		"- {shelf: s, via: [{face: back}]}":            "j:1: station is missing",
		"- {shelf: s, via: [{station: P1, face: up}]}": `j:1: face must be front, left, back or right, not "up"`,
		"- {shelf: s, via: P1, location: A-03-12}":     "j:1: to is missing",
		"- {shelf: s, via: []}":                        "j:1: to is missing",
		"trips: [{shelf: s}]":                          "j:1: area is missing",
		"trips: [{shelf: s, area: store, to: [1, 2]}]": "j:1: a trip has both area and to",
		"shelf,via\ns,P1 >":                            "j:2: a station in via",
		"shelf,via,face\ns,,back":                      "j:2: the row has a face, but no station",
		"shelf,via,face\ns,P1,back>left":               "j:2: via has 1 station, but face has 2",
		"shelf,via,New X\ns,P1,3":                      `the column "New X" may hold goals`,
		"shelf,via\ns,P1" + strings.Repeat(">P1", 64):  "j:2: via has more stations than the limit",
	} {
		if got := outcome(text, namedHall{}); !strings.Contains(got, want) {
			t.Errorf("%.60q: got\n%s\nwant\n%s", text, got, want)
		}
	}
}

func TestVisitsAreExplainedAndWaitTheirTurn(t *testing.T) {
	job, err := Parse(document.Decoder{}, "j", []byte("shelf,via,to\np,p1,\nq,P1;007,\nu,P1,0012\nr,007,"))
	if err != nil {
		t.Fatal(err)
	}
	const want = `j:2: there is no station "p1" for shelf "p"; did you mean "P1"?
j:3: there is no station "P1;007" for shelf "q"; put ">" between stations`
	if got := job.Explain(namedHall{}, errors.New(`there is no station "p1" for shelf "p"`)); got.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", got, want)
	}
}

// Whatever is accepted is also accepted, as the same request, in the form in which a client sends it on.
func FuzzARequestReadsBack(f *testing.F) {
	f.Add("shelf;via;face;to;background\ns;P1 > 007;- > back;store;yes\nt;P1;;;")
	f.Add("moves: [{shelf: s, via: [P1, {station: 007, face: left}], to: [1, 2]}]\ntrips: [{shelf: t, via: P1, area: store}]")
	f.Fuzz(func(t *testing.T, text string) {
		want, _, err := request([]byte(text), namedHall{})
		if input := (*warehouse.InputError)(nil); errors.As(err, &input) {
			return
		}
		data, _ := json.Marshal(want)
		if got, _, again := request(data, absent{}); errors.Join(err, again) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v, %v", data, got, err, again)
		}
	})
}
