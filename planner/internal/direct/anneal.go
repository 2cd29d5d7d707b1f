package direct

import (
	"math"
	"math/bits"
	"slices"

	"crest/planner/internal/grid"
)

// stretch is the positions from first up to, but not including, end of a tour. It may be empty.
type stretch struct{ tour, first, end int32 }

// exchange swaps two stretches. That covers moving tasks, swapping tasks and swapping tails.
type exchange struct{ a, b stretch }

// draft is a tour being put together from stretches, to learn its cost.
type draft struct {
	at         spot
	work, head int32
}

// upTo begins a draft with the part of a tour before a stretch.
func (ts *tours) upTo(s stretch) draft {
	t := &ts.all[s.tour]
	if s.first == 0 {
		return draft{t.origin, 0, grid.None}
	}
	k := &ts.tasks[t.shelves[s.first-1]]
	return draft{k.to, k.done, t.shelves[0]}
}

func (ts *tours) extend(d *draft, t *tour, first, end int32) {
	if first >= end {
		return
	}
	if d.head == grid.None {
		d.head = t.shelves[first]
	}
	a, z := &ts.tasks[t.shelves[first]], &ts.tasks[t.shelves[end-1]]
	// This is the hottest line of the search, and tripFrom is too large to be inlined.
	trip := d.at.Manhattan(a.from.Point)
	if a.detours != nil || a.bends != nil {
		trip = a.tripFrom(d.at)
	}
	d.work += trip + z.done - a.done + a.length
	d.at = z.to
}

// rise is how much an exchange would add to the cost. Within one tour, a must end before b begins.
func (ts *tours) rise(x exchange) float32 {
	a, b := &ts.all[x.a.tour], &ts.all[x.b.tour]
	one := ts.upTo(x.a)
	ts.extend(&one, b, x.b.first, x.b.end)
	if a == b {
		ts.extend(&one, a, x.a.end, x.b.first)
		ts.extend(&one, a, x.a.first, x.a.end)
		ts.extend(&one, a, x.b.end, int32(len(a.shelves)))
		return ts.cost(a, one.work, one.head) - a.cost
	}
	ts.extend(&one, a, x.a.end, int32(len(a.shelves)))
	other := ts.upTo(x.b)
	ts.extend(&other, a, x.a.first, x.a.end)
	ts.extend(&other, b, x.b.end, int32(len(b.shelves)))
	return ts.cost(a, one.work, one.head) - a.cost +
		ts.cost(b, other.work, other.head) - b.cost
}

func (ts *tours) apply(x exchange) {
	a, b := &ts.all[x.a.tour], &ts.all[x.b.tour]
	ts.scratch = append(append(ts.scratch[:0], a.shelves[x.a.first:x.a.end]...), b.shelves[x.b.first:x.b.end]...)
	fromA, fromB := ts.scratch[:x.a.end-x.a.first], ts.scratch[x.a.end-x.a.first:]
	b.shelves = slices.Replace(b.shelves, int(x.b.first), int(x.b.end), fromA...)
	a.shelves = slices.Replace(a.shelves, int(x.a.first), int(x.a.end), fromB...)
	ts.recount(x.a.tour, x.a.first)
	if a != b {
		ts.recount(x.b.tour, x.b.first)
	}
}

// join returns an exchange that puts a shelf at a position of a tour. It takes so many tasks from the shelf on,
// and gives so many in return; both are cut to what there is.
func (ts *tours) join(tour, position, shelf, take, give int32) (exchange, bool) {
	k := &ts.tasks[shelf]
	a := stretch{tour, position, min(position+give, int32(len(ts.all[tour].shelves)))}
	b := stretch{k.tour, k.position, min(k.position+take, int32(len(ts.all[k.tour].shelves)))}
	switch {
	case a.tour != b.tour:
	case a.first < b.first:
		a.end = min(a.end, b.first)
	default:
		a, b = b, a
		a.end = min(a.end, b.first)
	}
	return exchange{a, b}, a.tour != b.tour || a.first != b.first
}

// tail, as a count of tasks, means all that follow.
const tail = 1 << 24

// shapes are the counts of tasks to take and give. Carries are long and empty trips short, so most good
// exchanges swap tails, which changes only two trips.
var shapes = [16][2]int32{
	{tail, tail}, {tail, tail}, {tail, tail}, {tail, tail}, {tail, tail}, {tail, tail}, {tail, tail}, {tail, tail},
	{1, 0}, {1, 0}, {1, 1}, {1, 1}, {2, 0}, {2, 1}, {1, 2}, {2, 2},
}

// partner draws a shelf that might well come at a position of a tour: mostly one near where the robot then is.
func (ts *tours) partner(t *tour, position int32, random uint64) int32 {
	at, _ := ts.before(t, position)
	switch source := random >> 32 & 7; {
	case source == 0:
		return ts.pickups.all[(random>>40)*uint64(len(ts.pickups.all))>>24]
	case source < 3 && int(position) < len(t.shelves):
		at = ts.tasks[t.shelves[position]].from
	}
	return ts.pickups.sample(at.Point, random)
}

// anneal tries so many exchanges, and takes a worse one with a chance that grows with the heat.
func (ts *tours) anneal(tries int, heat float32) {
	if len(ts.pickups.all) == 0 {
		return
	}
	if ts.tied {
		heat *= tiedHeat
	}
	// The heads are about to be committed, so they get a greater share of the tries.
	heads := 3 * len(ts.all)
	for range tries {
		random := ts.random.Uint64()
		draw := int((random >> 32) * uint64(heads+len(ts.pickups.all)) >> 32)
		tour, position := int32(0), int32(0)
		if draw >= heads {
			k := &ts.tasks[ts.pickups.all[draw-heads]]
			tour, position = k.tour, k.position+1
		} else {
			tour = int32(draw % len(ts.all))
		}
		shelf := ts.partner(&ts.all[tour], position, ts.random.Uint64())
		if shelf == grid.None {
			continue
		}
		if k := &ts.tasks[shelf]; k.tour == tour && k.position == position {
			continue
		}
		// The count of leading zeros is a cheap stand-in for an exponential variate.
		allowed := heat * (float32(bits.LeadingZeros16(uint16(random))) + float32(random&15)/16) * math.Ln2
		shape := shapes[random>>16&15]
		if x, ok := ts.join(tour, position, shelf, shape[0], shape[1]); ok && ts.admits(x, allowed) {
			ts.apply(x)
		}
	}
}

// The heat of the search, in moves: where a long one starts, where it runs, and where it ends before a commit.
const (
	hot  = 1.3
	warm = 0.45
	cold = 0.18
	// Ties make the costs more rugged, and so need tiedHeat times as much.
	tiedHeat = 1.5
)

// cool spends some of the tries that fresh tours are owed, at a heat that falls as they are paid.
func (ts *tours) cool(tries int) (spent int) {
	spent = min(tries, ts.owed)
	if spent > 0 {
		ts.anneal(spent, warm+(hot-warm)*float32(ts.owed)/float32(ts.granted))
		ts.owed -= spent
		ts.weigh()
	}
	return spent
}

// refresh is the short search of one round. More strain makes the costs more rugged, and so needs more heat.
func (ts *tours) refresh(tries int) {
	ts.anneal(tries*3/4, warm+ts.balance().heatOfStrain*ts.strain)
	ts.anneal(tries/4, cold)
}

// cheapest returns the best of a few exchanges that make a shelf the head of a tour, and its rise.
func (ts *tours) cheapest(tour, shelf int32) (best exchange, least float32) {
	least = float32(math.Inf(1))
	for _, shape := range [...][2]int32{{tail, tail}, {1, 0}, {1, 1}} {
		if x, ok := ts.join(tour, 0, shelf, shape[0], shape[1]); ok {
			if rise := ts.price(x); rise < least {
				best, least = x, rise
			}
		}
	}
	return best, least
}
