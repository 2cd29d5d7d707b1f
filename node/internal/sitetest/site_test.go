package sitetest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"
)

type cell = [2]int

type site struct {
	Version  int       `json:"version"`
	Grid     []string  `json:"grid"`
	Robots   []robot   `json:"robots"`
	Shelves  []shelf   `json:"shelves"`
	Chargers []charger `json:"chargers,omitempty"`
}

type robot struct {
	Name    string `json:"name"`
	At      cell   `json:"at"`
	VDA5050 string `json:"vda5050"`
	Kind    string `json:"kind,omitempty"`
}

type shelf struct {
	Name string `json:"name"`
	At   cell   `json:"at"`
	To   *cell  `json:"to,omitempty"`
}

func (s shelf) goal() cell { return *cmp.Or(s.To, &s.At) }

type charger struct {
	Name string `json:"name"`
	At   cell   `json:"at"`
}

// hall has four vehicles, pillars, and eight shelves that change sides in each other's way.
// One more shelf, named "still", stays in a corner.
func hall() site {
	s := site{Version: 1, Shelves: []shelf{{Name: "still", At: cell{10, 6}}}}
	s.Grid = strings.Fields(`
		...........
		...........
		.....@.....
		...........
		.....@.....
		...........
		...........`)
	for i, at := range []cell{{0, 0}, {10, 0}, {0, 6}, {5, 6}} {
		s.Robots = append(s.Robots, robot{Name: fmt.Sprint("r", i), At: at})
	}
	places := []cell{{2, 1}, {2, 2}, {2, 4}, {2, 5}, {8, 1}, {8, 2}, {8, 4}, {8, 5}}
	order := rand.New(rand.NewPCG(*seed, 0)).Perm(4)
	for i, at := range places {
		s.Shelves = append(s.Shelves, shelf{Name: fmt.Sprint("s", i), At: at, To: &places[order[i%4]+4*(1-i/4)]})
	}
	return s
}

// reversed returns the shelves with the moves that undo theirs.
func reversed(shelves []shelf) (back []shelf) {
	for _, s := range shelves {
		back = append(back, shelf{Name: s.Name, At: s.goal(), To: &s.At})
	}
	return back
}
