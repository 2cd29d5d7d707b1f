package floormap

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/planner"
	"crest/planner/layout"
	"crest/planner/warehouse"
)

// loop is an aisle 1 m wide, in pixels of 0.5 m, that lies half a cell off the corner.
var loop = pgm(
	"############",
	"#..........#",
	"#..........#",
	"#..######..#",
	"#..######..#",
	"#..........#",
	"#..........#",
	"############")

func TestTheBestShiftFindsAislesThatLieOffTheCorner(t *testing.T) {
	enter(t, "m.yaml", header("m", 0.5, 0.196), "m", loop)
	if area := layout.Area(must(Read(document.Decoder{}, "m.yaml", Options{Pitch: 1})).Floor); area != 0 {
		t.Errorf("with no shift there are %d cells", area)
	}
	corner := warehouse.Frame{Pitch: 1, X: 0.5, Y: 0.5}
	for _, options := range []Options{{BestShift: true}, {Shift: [2]float64{0.5, 0.5}}, {Shift: [2]float64{-1.5, 2.5}}, {Origin: &corner}} {
		options.Pitch = 1
		floor := must(Read(document.Decoder{}, "m.yaml", options)).Floor
		if wantRows(t, floor, "..... .@@@. ....."); floor.Frame != corner {
			t.Errorf("%+v: the frame is %+v", options, floor.Frame)
		}
	}
	_, err := Read(document.Decoder{}, "m.yaml", Options{Pitch: 1, Origin: &warehouse.Frame{X: 50}})
	wantRefusal(t, err, "no whole cell lies on the map")
}

func TestALoopOneCellWideGetsAHome(t *testing.T) {
	var l listener
	m := &Map{Floor: must(warehouse.ParseFloor(".......", ".@@.@@.", "......."))}
	for robots := 1; robots <= 2; robots++ {
		if err := planner.Check(must(m.Fill(l.decoder(), document.Place{}, robots, 1, 0))); err != nil {
			t.Error(err)
		}
		l.want(t, "another way round")
	}
}

func TestATurnedGridHasOnlyCellsThatLieOnTheMap(t *testing.T) {
	enter(t, "m.yaml", header("m", 1, 0.196), "m", pgm("#...", "....", "....", "...."))
	wantRows(t, must(Read(document.Decoder{}, "m.yaml", Options{Pitch: 1, Turn: math.Pi / 2})).Floor, "...@ .... .... ....")
	floor := must(Read(document.Decoder{}, "m.yaml", Options{Pitch: 1, Turn: math.Pi / 4})).Floor
	wantRows(t, floor, "@@@@@ @...@ @...@ @@.@@")
}

func TestNoShiftBeatsTheBest(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	for _, turn := range []float64{0, 0, 0.3, -2} {
		rows := make([]string, 30)
		for y := range rows {
			x := dice.IntN(37)
			rows[y] = strings.Repeat(".", x) + string("#."[y%2]) + strings.Repeat(".", 36-x)
		}
		o := &occupancy{picture: must(parseImage("m", []byte(pgm(rows...)))), frame: warehouse.Frame{Pitch: 0.2, X: -3, Y: 7, Yaw: 1}, freeThresh: 0.1}
		area := func(options Options) int {
			options.Pitch, options.Turn = 1, turn
			return layout.Area(must(o.lay(document.Decoder{}, nil, options)).Floor)
		}
		best := area(Options{BestShift: true})
		for i := range 25 {
			if shift := [2]float64{float64(i%5) / 5, float64(i/5) / 5}; area(Options{Shift: shift}) > best {
				t.Errorf("turned by %g, the shift %v gives more than %d cells", turn, shift, best)
			}
		}
	}
}
