package slotting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// drawn reads a site in which a digit is a station, a letter or # a shelf of the storage, and _ a free cell of it.
func drawn(t testing.TB, rows ...string) Site {
	var m warehouse.Markings
	site, storage := Site{Robots: 4}, warehouse.Area{Name: "storage"}
	site.Floor = warehouse.NewFloor(len(rows[0]), len(rows))
	for y, row := range rows {
		for x, sign := range row {
			name, at := string(sign), cell(x, y)
			switch site.Floor.SetWall(at, sign == '@'); {
			case sign >= '0' && sign <= '9':
				m.Stations = append(m.Stations, warehouse.Station{Name: name, At: at})
			case sign == '#':
				name = fmt.Sprint("s", len(site.Shelves))
				fallthrough
			case sign >= 'a':
				site.Shelves = append(site.Shelves, Shelf{Name: name, At: at})
				fallthrough
			case sign == '_':
				storage.Rectangles = append(storage.Rectangles, warehouse.Rectangle{Min: at, Max: at})
			}
		}
	}
	m.Areas = []warehouse.Area{storage}
	must(t, site.Floor.Mark(m))
	return site
}

func remark(t *testing.T, site Site, change func(*warehouse.Markings)) {
	m := site.Floor.Markings()
	change(&m)
	must(t, site.Floor.Mark(m))
}

func propose(t *testing.T, site Site, options Options, counts ...Count) *Proposal {
	t.Helper()
	p, err := Propose(context.Background(), site, counts, options)
	must(t, err)
	return p
}

func words(p *Proposal) string {
	var all []string
	for _, move := range p.Moves {
		all = append(all, fmt.Sprintf("%s>%d,%d", move.Shelf, move.To.X, move.To.Y))
	}
	return strings.Join(all, " ")
}

func wanted(shelf string, visits float64) Count { return Count{Shelf: shelf, Visits: visits} }

func TestWhichMovesAreProposed(t *testing.T) {
	const aisle, hot = "1.............", 9000
	oneMove := func(o *Options) { o.Moves = 1 }
	type markings = *warehouse.Markings
	for name, c := range map[string]struct {
		rows    []string
		counts  []Count
		options func(*Options)
		mark    func(markings)
		want    string
	}{
		"a free cell before a swap":       {rows: []string{aisle, "..a_........h."}, options: oneMove, want: "h>3,1"},
		"a swap if nothing is free":       {rows: []string{aisle, "..ab........h."}, want: "a>12,1 h>2,1"},
		"no half of a swap":               {rows: []string{aisle, "..ab........h."}, options: oneMove},
		"a cold shelf makes way":          {rows: []string{aisle, "..a...._....h."}, want: "a>7,1 h>2,1"},
		"the best move first":             {rows: []string{aisle, "..__....a...h."}, counts: []Count{wanted("a", hot)}, want: "h>2,1 a>3,1"},
		"no more than the time allows":    {rows: []string{aisle, "..__....a...h."}, counts: []Count{wanted("a", hot)}, options: func(o *Options) { o.Time = 50 * time.Second }, want: "h>2,1"},
		"no move that never pays":         {rows: []string{aisle, ".._h.........."}, options: func(o *Options) { o.Payback = time.Minute }},
		"round a wall":                    {rows: []string{"1@_.........", ".@@@@@@@@@..", "............", "....._....h."}, want: "h>5,3"},
		"out from behind others":          {rows: []string{aisle, "@a@@@_@@@@@@@@", "@h@@@@@@@@@@@@"}, options: oneMove, want: "h>5,1"},
		"not in front of another":         {rows: []string{aisle, "@@_@@@@@_@@@h@", "@@a@@@@@@@@@@@"}, options: oneMove, want: "h>8,1"},
		"not into another hall":           {rows: []string{"2._@1.........", "...@.....__.h."}, want: "h>9,1"},
		"each to its own station":         {rows: []string{"1............2", "..a........b.."}, counts: []Count{{"a", "2", hot}, {"b", "1", hot}}, want: "a>11,1 b>2,1"},
		"towards the stations that count": {rows: []string{"1............2", ".._...h...._.."}, options: func(o *Options) { o.Stations = []string{"2"} }, want: "h>11,1"},
		"towards the queue's tail": {rows: []string{"......1.................", "........................", "..._......._..........h."}, want: "h>11,2", mark: func(m markings) {
			m.Stations[0].Queue = []warehouse.Cell{cell(7, 0), cell(8, 0), cell(9, 0), cell(10, 0)}
		}},
		"along the lanes": {rows: []string{"......1.......", ".@@@@@.@@_@@@.", ".@@@@@.@@@@@@.", ".@@@@@._@@@@@.", "..............", "h@@@@@@@@@@@@@"}, want: "h>7,3", mark: func(m markings) {
			m.Lanes = []warehouse.Lane{{From: cell(7, 0), To: cell(13, 0)}}
		}},
		"not onto a lane": {rows: []string{aisle, "..._...._...h."}, want: "h>8,1", mark: func(m markings) {
			m.Lanes = []warehouse.Lane{{From: cell(2, 1), To: cell(4, 1)}}
		}},
		"only within the area": {rows: []string{aisle, "..__a.._....h."}, want: "h>7,1", options: func(o *Options) { o.Areas = []string{"east"} }, mark: func(m markings) {
			m.Areas = append(m.Areas, warehouse.Area{Name: "east", Rectangles: []warehouse.Rectangle{{Min: cell(7, 1), Max: cell(7, 1)}, {Min: cell(12, 1), Max: cell(12, 1)}}})
		}},
		"only swaps with no area": {rows: []string{aisle, ".._a........h."}, want: "a>12,1 h>3,1", mark: func(m markings) { m.Areas = nil }},
	} {
		site, options := drawn(t, c.rows...), DefaultOptions()
		if c.options != nil {
			c.options(&options)
		}
		if c.mark != nil {
			remark(t, site, c.mark)
		}
		if got := words(propose(t, site, options, append(c.counts, wanted("h", hot))...)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTheEstimateOfOneShelf(t *testing.T) {
	site, options := drawn(t, "1.._......h"), DefaultOptions()
	remark(t, site, func(m *warehouse.Markings) {
		m.Areas[0].Rectangles = append(m.Areas[0].Rectangles, warehouse.Rectangle{Min: cell(9, 0), Max: cell(9, 0)})
	})
	options.Limits.Speed, options.Limits.Acceleration, options.Pace = 2, 1, 360
	// Both gaps are on the shelf's only way. It drives 10 m twice, and loses 2 s to each start and stop.
	if p := propose(t, site, options, wanted("h", 5)); len(p.Moves) > 0 || p.Before.Travel != 14 || math.Abs(p.After.VisitsPerHour-360) > 1e-9 {
		t.Errorf("got %+v", p)
	}
}

// racks has blocks of 4 x 2 cells, with two stations in the west.
func racks(t testing.TB, across, down int, block string) Site {
	aisle, rack := "....."+strings.Repeat(".....", across), "....."+strings.Repeat(block+".", across)
	rows := []string{"1" + aisle[1:]}
	for range down {
		rows = append(rows, rack, rack, aisle)
	}
	rows[len(rows)-1] = "2" + aisle[1:]
	site := drawn(t, rows...)
	site.Robots = max(1, len(site.Shelves)/30)
	return site
}

// draw counts visits to random stations, of which a share goes to every fifth shelf.
func draw(site Site, rng *rand.Rand, visits int, hotShare float64) (counts []Count) {
	for range visits {
		s := rng.IntN(len(site.Shelves)/5) * 5
		if rng.Float64() >= hotShare {
			s += 1 + rng.IntN(4)
		}
		counts = append(counts, Count{site.Shelves[s].Name, fmt.Sprint(1 + rng.IntN(2)), 1})
	}
	return counts
}

func TestNoiseMovesNothingAndSmallCountsPromiseNoMoreThanTheyBring(t *testing.T) {
	site := racks(t, 10, 5, "####")
	for seed := range uint64(5) {
		rng := rand.New(rand.NewPCG(seed, 1))
		if p := propose(t, site, DefaultOptions(), draw(site, rng, 1200, 0.2)...); len(p.Moves) > 10 {
			t.Errorf("seed %d: %d moves for an even demand", seed, len(p.Moves))
		}
		p := propose(t, site, DefaultOptions(), draw(site, rng, 400, 0.8)...)
		var truth []Count
		for i, shelf := range site.Shelves {
			truth = append(truth, wanted(shelf.Name, []float64{1.6, 0.1, 0.1, 0.1, 0.1}[i%5]))
		}
		brought := propose(t, site, DefaultOptions(), truth...).Before.Travel - propose(t, moved(t, site, p), DefaultOptions(), truth...).Before.Travel
		if promised := p.Before.Travel - p.After.Travel; brought < 15 || math.Abs(promised/brought-1) > 0.2 {
			t.Errorf("seed %d: %.1f s were promised, and %.1f s brought", seed, promised, brought)
		}
	}
}

// moved also sees that the moves make a valid job.
func moved(t *testing.T, site Site, p *Proposal) Site {
	t.Helper()
	site.Shelves = slices.Clone(site.Shelves)
	for _, move := range p.Moves {
		s := &site.Shelves[slices.IndexFunc(site.Shelves, func(s Shelf) bool { return s.Name == move.Shelf })]
		if s.At != move.From || s.Fixed || move.To == move.From || slices.Contains(site.Barred, move.To) || !site.Floor.AreaNamed("storage").Contains(move.To) {
			t.Fatalf("%+v cannot make the move %+v", s, move)
		}
		s.At = move.To
	}
	taken := map[warehouse.Cell]bool{}
	for _, s := range site.Shelves {
		taken[s.At] = true
	}
	if len(taken) != len(site.Shelves) {
		t.Fatalf("two shelves share a cell after %s", words(p))
	}
	return site
}

// inReach has the shelves that a loaded robot could take to the first station, with no other moved.
func inReach(site Site) map[warehouse.Cell]bool {
	stops := map[warehouse.Cell]bool{}
	for _, s := range site.Shelves {
		stops[s.At] = true
	}
	seen, todo := map[warehouse.Cell]bool{}, []warehouse.Cell{site.Floor.Markings().Stations[0].At}
	for ; len(todo) > 0; todo = todo[1:] {
		for _, next := range missions.Beside(todo[0]) {
			if seen[next] || !site.Floor.IsOpen(next) || slices.Contains(site.Barred, next) {
				continue
			}
			if seen[next] = true; !stops[next] && site.Floor.StationOn(next) == nil {
				todo = append(todo, next)
			}
		}
	}
	return seen
}

func jumble(t *testing.T, rng *rand.Rand) (site Site, counts []Count) {
	rows := []string{"1..........."}
	for range 7 {
		row := []byte("............")
		for x := 1; x < len(row); x++ {
			row[x] = "@###___..."[rng.IntN(10)]
		}
		rows = append(rows, string(row))
	}
	rows[7] = "2" + rows[7][1:]
	site = drawn(t, rows...)
	site.Shelves[0].Fixed, site.Barred = true, []warehouse.Cell{cell(1+rng.IntN(11), 1+rng.IntN(7))}
	for _, s := range site.Shelves {
		counts = append(counts, Count{s.Name, []string{"", "1", "2"}[rng.IntN(3)], 100 * math.Pow(rng.Float64(), 4)})
	}
	return site, counts
}

func TestOnAnyFloorTheMovesFitAndCloseNoWay(t *testing.T) {
	moves := 0
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 2))
		site, counts := jumble(t, rng)
		options := DefaultOptions()
		options.Moves, options.Time = rng.IntN(20), time.Duration(rng.IntN(20))*time.Minute
		p := propose(t, site, options, counts...)
		if options.Moves > 0 && len(p.Moves) > options.Moves || options.Time > 0 && p.Seconds > options.Time.Seconds() || (len(p.Moves) > 0) != (p.After.Travel < p.Before.Travel) {
			t.Errorf("seed %d: got %+v for %+v", seed, p, options)
		}
		before, after := inReach(site), inReach(moved(t, site, p))
		for c := range before {
			isGap := site.Floor.AreaNamed("storage").Contains(c) && !slices.ContainsFunc(site.Shelves, func(s Shelf) bool { return s.At == c })
			if !after[c] && !isGap {
				t.Errorf("seed %d: %s cuts off %v", seed, words(p), c)
			}
		}
		moves += len(p.Moves)
	}
	if moves < 1500 {
		t.Errorf("only %d moves were tried", moves)
	}
}

func TestAnAreaThatIncludesItsAislesKeepsThemFree(t *testing.T) {
	site := racks(t, 4, 3, "####")
	remark(t, site, func(m *warehouse.Markings) {
		m.Areas[0].Rectangles = []warehouse.Rectangle{{Min: cell(5, 1), Max: cell(23, 8)}}
	})
	if p := propose(t, site, DefaultOptions(), draw(site, rand.New(rand.NewPCG(1, 3)), 5000, 0.8)...); p.Free > 0 || len(p.Moves) == 0 {
		t.Errorf("%d free cells, and the moves %s", p.Free, words(p))
	}
}

func TestWithNoBudgetItComesCloseToTheBestOrder(t *testing.T) {
	site, options, rng := racks(t, 8, 4, "##_#"), DefaultOptions(), rand.New(rand.NewPCG(1, 4))
	options.Payback = 1e5 * time.Hour
	var counts []Count
	for _, shelf := range site.Shelves {
		counts = append(counts, wanted(shelf.Name, math.Pow(rng.Float64(), 5)))
	}
	l, err := newLayout(site, nil)
	must(t, err)
	travel, err := newTravel(t.Context(), l, newTiming(site.Floor, options.Limits), site.Floor.Markings().Stations, []float64{0.5, 0.5})
	must(t, err)
	p := propose(t, site, options, counts...)
	slices.Sort(travel.mean)
	slices.SortFunc(counts, func(a, b Count) int { return int(math.Copysign(1, b.Visits-a.Visits)) })
	best := 0.0
	for i, count := range counts {
		best += count.Visits / p.Visits * float64(travel.mean[i])
	}
	if p.After.Travel < best-1e-3 || p.After.Travel > 1.001*best {
		t.Errorf("travel goes from %.3f s to %.3f s, and the best is %.3f s", p.Before.Travel, p.After.Travel, best)
	}
}

func TestWhatCannotBeSlottedSaysWhy(t *testing.T) {
	for want, spoil := range map[string]func(*Site, *Options){
		"the site has no stations":  func(s *Site, _ *Options) { *s = drawn(t, "._h") },
		"no shelf has a way":        func(s *Site, _ *Options) { *s = drawn(t, "1@_h") },
		"no visit of these shelves": func(s *Site, _ *Options) { *s = drawn(t, "1._a") },
		"no robot in service":       func(s *Site, _ *Options) { s.Robots = 0 },
		`there is no station "2"`:   func(_ *Site, o *Options) { o.Stations = []string{"1", "2"} },
		`did you mean "storage"?`:   func(_ *Site, o *Options) { o.Areas = []string{"Storage"} },
		"cannot make 1e+06 visits":  func(_ *Site, o *Options) { o.Pace = 1e6 },
	} {
		site, options := drawn(t, "1._h"), DefaultOptions()
		spoil(&site, &options)
		_, err := Propose(t.Context(), site, []Count{wanted("h", 1)}, options)
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkFiftyThousandShelves(b *testing.B) {
	site := racks(b, 84, 100, "##_#")
	counts := draw(site, rand.New(rand.NewPCG(1, 5)), 400_000, 0.8)
	for b.Loop() {
		_, err := Propose(b.Context(), site, counts, DefaultOptions())
		must(b, err)
	}
}
