package sitetest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
)

// These are in cells. A robot is a disc, and a shelf a square along the grid.
const (
	robotWidth = 0.8
	shelfWidth = 0.9
	reach      = 0.05 // how far from a shelf's centre it may be lifted, or from a cell's centre put down
	longestHop = 0.3
)

type point struct{ x, y float64 }

func centre(c cell) point                { return point{float64(c[0]), float64(c[1])} }
func (p point) cell() cell               { return cell{int(math.Round(p.x)), int(math.Round(p.y))} }
func (p point) distance(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }
func (p point) across(q point) float64   { return max(math.Abs(p.x-q.x), math.Abs(p.y-q.y)) }

// A sample is a line of virtual-agv.js or, with each shelf's name filled in, of a trace.
type sample struct {
	T      float64 `json:"t"`
	Robots []truth `json:"robots"`
}

type truth struct {
	Name     string  `json:"name"`
	X        float64 `json:"x"`
	Y        float64 `json:"y"`
	Loaded   bool    `json:"loaded"`
	Shelf    string  `json:"shelf,omitempty"`
	Battery  float64 `json:"battery"`
	Charging bool    `json:"charging"`
}

func (r truth) at() point { return point{r.X, r.Y} }

// A judge follows the vehicles' true positions. They know of no shelves, so it moves those by their picks and drops.
type judge struct {
	mu      sync.Mutex
	grid    []string
	robots  map[string]truth
	shelves map[string]point
	faults  []string
	lifts   int
	entries map[cell]int
	driven  float64
	closest float64 // between two robots' centres
	start   float64
	trace   bytes.Buffer
}

func newJudge(s site) *judge {
	j := &judge{grid: s.Grid, robots: map[string]truth{}, shelves: map[string]point{}, entries: map[cell]int{}, closest: math.Inf(1)}
	for _, r := range s.Robots {
		j.robots[r.Name] = truth{Name: r.Name, X: centre(r.At).x, Y: centre(r.At).y}
	}
	for _, shelf := range s.Shelves {
		j.shelves[shelf.Name] = centre(shelf.At)
	}
	return j
}

// A feed takes the output of one process of vehicles.
type feed struct {
	judge *judge
	rest  []byte
}

func (f *feed) Write(data []byte) (int, error) {
	f.rest = append(f.rest, data...)
	for {
		line, rest, whole := bytes.Cut(f.rest, []byte("\n"))
		if !whole {
			return len(data), nil
		}
		var s sample
		if err := json.Unmarshal(line, &s); err != nil {
			return 0, err
		}
		f.rest = rest
		f.judge.see(s)
	}
}

func (j *judge) see(s sample) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.start == 0 {
		j.start = s.T
	}
	s.T = math.Round(1000*(s.T-j.start)) / 1000
	before := len(j.faults)
	for i := range s.Robots {
		j.move(&s.Robots[i])
	}
	for _, r := range s.Robots {
		j.checkRobot(r)
		if r.Shelf != "" {
			j.checkShelf(r.Shelf)
		}
	}
	for i := before; i < len(j.faults); i++ {
		j.faults[i] += fmt.Sprintf(" at %.2f s", s.T)
	}
	_ = json.NewEncoder(&j.trace).Encode(s)
}

func (j *judge) fault(format string, args ...any) {
	if len(j.faults) < 10 {
		j.faults = append(j.faults, fmt.Sprintf(format, args...))
	}
}

func (j *judge) move(now *truth) {
	was, at := j.robots[now.Name], now.at()
	if j.driven += at.distance(was.at()); at.distance(was.at()) > longestHop {
		j.fault("%s jumps from %v to %v", now.Name, was.at(), at)
	}
	if at.cell() != was.at().cell() {
		j.entries[at.cell()]++
	}
	switch {
	case now.Loaded && was.Loaded:
		now.Shelf = was.Shelf
	case now.Loaded:
		for name, place := range j.shelves {
			if place.distance(at) <= reach {
				now.Shelf = name
			}
		}
		if j.lifts++; now.Shelf == "" {
			j.fault("%s lifts under no shelf on %v", now.Name, at)
		}
	case was.Loaded && was.at().distance(centre(at.cell())) > reach:
		j.fault("%s puts %s down between cells on %v", now.Name, was.Shelf, at)
	}
	if j.robots[now.Name] = *now; now.Shelf != "" {
		j.shelves[now.Shelf] = at
	}
}

func (j *judge) checkRobot(r truth) {
	for name, other := range j.robots {
		if name == r.Name {
			continue
		}
		gap := r.at().distance(other.at())
		if j.closest = min(j.closest, gap); gap < robotWidth {
			j.fault("robots touch: %s and %s near %v", r.Name, name, r.at())
		}
	}
	for _, wall := range j.wallsAround(r.at()) {
		if math.Hypot(max(math.Abs(r.X-wall.x)-0.5, 0), max(math.Abs(r.Y-wall.y)-0.5, 0)) < robotWidth/2 {
			j.fault("a robot touches a wall: %s near %v", r.Name, r.at())
		}
	}
}

func (j *judge) checkShelf(shelf string) {
	at := j.shelves[shelf]
	for name, other := range j.shelves {
		if name != shelf && at.across(other) < shelfWidth {
			j.fault("shelves touch: %s and %s near %v", shelf, name, at)
		}
	}
	for _, wall := range j.wallsAround(at) {
		if at.across(wall) < (1+shelfWidth)/2 {
			j.fault("a shelf touches a wall: %s near %v", shelf, at)
		}
	}
}

func (j *judge) wallsAround(p point) (walls []point) {
	for k := range 9 {
		x, y := p.cell()[0]+k%3-1, p.cell()[1]+k/3-1
		if y < 0 || y >= len(j.grid) || x < 0 || x >= len(j.grid[y]) || j.grid[y][x] != '.' {
			walls = append(walls, centre(cell{x, y}))
		}
	}
	return walls
}

// look reads the judge's fields between two samples.
func look[T any](j *judge, read func() T) T {
	j.mu.Lock()
	defer j.mu.Unlock()
	return read()
}

// find returns a robot of which wanted holds.
func (j *judge) find(wanted func(truth) bool) (found truth, ok bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, r := range j.robots {
		if wanted(r) {
			return r, true
		}
	}
	return truth{}, false
}

// misplaced names a shelf that does not rest on its goal, or nothing.
func (j *judge) misplaced(shelves []shelf) string {
	if r, carries := j.find(func(r truth) bool { return r.Loaded }); carries {
		return r.Shelf
	}
	for _, s := range shelves {
		if look(j, func() point { return j.shelves[s.Name] }).distance(centre(s.goal())) > reach {
			return s.Name
		}
	}
	return ""
}

func TestTheJudgeSeesEachPlantedFault(t *testing.T) {
	floor := site{
		Grid:    []string{"....", ".@..", "...."},
		Robots:  []robot{{Name: "a", At: cell{0, 0}}, {Name: "b", At: cell{0, 2}}},
		Shelves: []shelf{{Name: "s", At: cell{1, 0}, To: &cell{2, 0}}, {Name: "t", At: cell{3, 0}}},
	}
	// Robot a drives to each x and y, and then carries if the third number is 1.
	for want, legs := range map[string][][3]float64{
		"":                       {{1, 0, 1}, {2, 0, 0}, {3, 0, 0}, {0, 0, 0}, {0, 1.15, 0}},
		"robots touch":           {{0, 1.25, 0}},
		"a robot touches a wall": {{1, 0, 0}, {1, 0.15, 0}},
		"a shelf touches a wall": {{1, 0, 1}, {1, -0.08, 1}},
		"shelves touch":          {{1, 0, 1}, {2.15, 0, 1}},
		"lifts under no shelf":   {{1, 0, 1}, {2, 0, 0}, {1, 0, 1}},
		"down between cells":     {{1, 0, 1}, {1.5, 0, 0}},
		"jumps":                  {{1, 0, 0}, {3, 0, 0}, {0, 0, 0}},
	} {
		j, at, loaded, steps := newJudge(floor), point{}, false, 20.0
		if want == "jumps" {
			steps = 8
		}
		for _, leg := range legs {
			for i := 1.0; i <= steps; i++ {
				j.see(sample{Robots: []truth{{Name: "a", X: at.x + (leg[0]-at.x)*i/steps, Y: at.y + (leg[1]-at.y)*i/steps, Loaded: loaded}}})
			}
			at, loaded = point{leg[0], leg[1]}, leg[2] == 1
			j.see(sample{Robots: []truth{{Name: "a", X: at.x, Y: at.y, Loaded: loaded}}})
		}
		if (want == "") != (len(j.faults) == 0) || want != "" && !strings.Contains(j.faults[0], want) {
			t.Errorf("want %q, got %q", want, j.faults)
		}
		if misplaced := j.misplaced(floor.Shelves); want == "" && misplaced != "" || want == "robots touch" && misplaced != "s" {
			t.Errorf("with %q, shelf %q is misplaced", want, misplaced)
		}
	}
}
