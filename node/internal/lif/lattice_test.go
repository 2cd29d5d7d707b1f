package lif

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

type object = map[string]any

// survey is a random floor, and the layout that a survey of it gives.
type survey struct {
	floor        *warehouse.Floor
	random       *rand.Rand
	nodes, edges []object
	cells        map[string]warehouse.Cell
	moves        map[move]bool
	speeds       map[warehouse.Cell]float64
}

// newSurvey has edges of one to three cells along all rows and some columns, of which a few are one-way or missing.
// Its positions are in millimetres, and up to 4 mm out.
func newSurvey(seed uint64) *survey {
	random := rand.New(rand.NewPCG(seed, 3))
	s := &survey{random: random, cells: map[string]warehouse.Cell{}, moves: map[move]bool{}, speeds: map[warehouse.Cell]float64{}}
	width, height := 8+random.IntN(60), 4+random.IntN(5)
	s.floor = warehouse.NewFloor(width, height)
	s.floor.Frame = warehouse.Frame{Pitch: 0.5 + float64(random.IntN(1500))/1000, X: 5e6 * random.Float64(), Y: -40 * random.Float64()}
	s.floor.Frame.Yaw = float64(seed%2) * (1.5*random.Float64() - 0.75)
	for i := range width * height {
		s.floor.SetWall(warehouse.Cell{X: i % width, Y: i / width}, true)
	}
	for y := range height {
		for x, span := 0, 1; x < width-1; x, span = x+span, 1+random.IntN(3) {
			span = min(span, width-1-x)
			s.join(warehouse.Cell{X: x, Y: y}, warehouse.Cell{X: x + span, Y: y})
			if y > 0 && random.IntN(3) == 0 {
				s.join(warehouse.Cell{X: x, Y: y}, warehouse.Cell{X: x, Y: y - 1})
			}
		}
	}
	random.Shuffle(len(s.nodes), func(i, j int) { s.nodes[i], s.nodes[j] = s.nodes[j], s.nodes[i] })
	return s
}

func (s *survey) node(cell warehouse.Cell) string {
	id := fmt.Sprintf("%d-%d", cell.X, cell.Y)
	if _, known := s.cells[id]; !known {
		measure := func(metres float64) float64 { return math.Round(1000*metres+8*s.random.Float64()-4) / 1000 }
		x, y := s.floor.Centre(cell)
		s.nodes = append(s.nodes, object{"nodeId": id, "nodePosition": object{"x": measure(x), "y": measure(y)}})
		s.cells[id] = cell
		s.floor.SetWall(cell, false)
	}
	return id
}

func (s *survey) join(a, b warehouse.Cell) {
	for _, ends := range []move{{a, b}, {b, a}} {
		from, to := s.node(ends.from), s.node(ends.to)
		if s.random.IntN(4) == 0 {
			continue
		}
		properties, speed := object{}, []float64{0, 0, 0.5, 1.2}[s.random.IntN(4)]
		if speed > 0 {
			properties["maxSpeed"] = speed
		}
		s.edges = append(s.edges, object{"edgeId": from + ">" + to, "startNodeId": from, "endNodeId": to, edgeProperties: []object{properties}})
		for m := range (&edge{from: &node{cell: ends.from}, to: &node{cell: ends.to}}).moves() {
			s.moves[m] = true
			s.floor.SetWall(m.to, false)
			for _, cell := range []warehouse.Cell{m.from, m.to} {
				if speed > 0 && (s.speeds[cell] == 0 || speed < s.speeds[cell]) {
					s.speeds[cell] = speed
				}
			}
		}
	}
}

func (s *survey) imported() (*warehouse.Floor, error) {
	data, _ := json.Marshal(object{"layouts": []object{{"nodes": s.nodes, "edges": s.edges}}})
	return Import(document.Decoder{}, "f", data, Options{})
}

// differs says how an imported floor departs from the surveyed one.
func (s *survey) differs(got *warehouse.Floor) string {
	if !slices.Equal(got.Rows(), s.floor.Rows()) {
		return fmt.Sprint("the walls are ", got.Rows())
	}
	for i := range got.Width() * got.Height() {
		at := warehouse.Cell{X: i % got.Width(), Y: i / got.Width()}
		if column, row := got.Locate(s.floor.Centre(at)); math.Hypot(column-float64(at.X), row-float64(at.Y))*got.Frame.Pitch > 0.01 {
			return fmt.Sprintf("the frame %+v is not %+v", got.Frame, s.floor.Frame)
		}
		if got.SpeedLimit(at) != s.speeds[at] {
			return fmt.Sprint("the speed limit is wrong on ", at)
		}
		for _, next := range []warehouse.Cell{{X: at.X + 1, Y: at.Y}, {X: at.X - 1, Y: at.Y}, {X: at.X, Y: at.Y + 1}, {X: at.X, Y: at.Y - 1}} {
			if got.IsOpen(at) && got.IsOpen(next) && got.Allows(at, next) != s.moves[move{at, next}] {
				return fmt.Sprint("the lanes are wrong from ", at, " to ", next)
			}
		}
	}
	for id, want := range s.cells {
		if cell, _ := got.CellNamed(id); cell != want {
			return fmt.Sprint(id, " is on ", cell)
		}
	}
	return ""
}

const surveys = 40

func TestASurveyedFloorIsImportedAsItIs(t *testing.T) {
	for seed := range uint64(surveys) {
		s := newSurvey(seed)
		if got, err := s.imported(); err != nil {
			t.Errorf("seed %d: %.300v", seed, err)
		} else if difference := s.differs(got); difference != "" {
			t.Errorf("seed %d: %s", seed, difference)
		}
	}
}

func TestOnlyTheNodeThatIsOffTheGridIsBlamed(t *testing.T) {
	for seed := range uint64(surveys) {
		s := newSurvey(seed)
		position := s.nodes[0]["nodePosition"].(object)
		position["x"] = position["x"].(float64) + 0.04 + 0.15*s.random.Float64()
		_, err := s.imported()
		if got := fmt.Sprint(err); !strings.HasPrefix(got, fmt.Sprintf("f:1: node %q at ", s.nodes[0]["nodeId"])) || strings.Contains(got, "\n") {
			t.Errorf("seed %d: got %.300s, want a fault of node %s", seed, got, s.nodes[0]["nodeId"])
		}
	}
}
