package direct

import (
	"math"
	"math/rand/v2"
	"slices"

	"crest/planner/internal/grid"
)

// task is the carry of one pending shelf. Lengths and times in tours are counted in moves.
type task struct {
	from, to spot
	// detours, once known, are what walls add to an empty trip to the shelf.
	detours *grid.Detours
	// length includes the lift and the place.
	length int32
	// bends, once known, are what turns add to that trip.
	bends *bends
	// measured is the length of the way in an earlier run, or 0.
	measured int32
	// bias is the cost of doing this task now rather than later, and reluctance one of its terms.
	bias, reluctance float32
	// opens is the earliest lift with which the carry need not wait for committed ones.
	opens float32
	// tried is set once a search has told that.
	tried bool
	// tour and position say where the task is. done is the tour's work up to its end, and trip its empty trip.
	tour, position int32
	done, trip     int32
	// pull is what the ties cost for each move that it is put off, and pulled the tour's sum of that up to it.
	pull, pulled float32
	// hindrance is that of its goal, and fragile is set if it has no way unless some order is kept.
	hindrance float32
	fragile   bool
}

// spot is a cell with its coordinates at hand and, where a robot places a shelf, its heading there.
type spot struct {
	grid.Point
	cell    grid.Cell
	heading grid.Heading
}

func spotOf(g *grid.Grid, c grid.Cell) spot { return spot{Point: g.Point(c), cell: c} }

// tripFrom is the length of the empty trip from a spot to the task's shelf.
func (k *task) tripFrom(s spot) int32 {
	trip := s.Manhattan(k.from.Point)
	if k.bends != nil {
		trip += int32(k.bends[s.heading&3][quarter(s.Point, k.from.Point)])
	}
	if k.detours != nil {
		return min(trip+k.detours.At(s.cell), farthest)
	}
	return trip
}

// tour is the shelves that one robot is expected to carry, in order.
type tour struct {
	robot   int
	origin  spot
	shelves []int32
	// start is when the robot is available, and pace how long it takes for a move.
	start, pace float32
	work        int32
	// cost is cached while the search runs.
	cost float32
}

func (t *tour) end(work int32) float32 { return t.start + t.pace*float32(work) }

// head is the shelf that the robot should take next, or None.
func (t *tour) head() int32 {
	if len(t.shelves) == 0 {
		return grid.None
	}
	return t.shelves[0]
}

// tours is a forecast of who carries what: a min-max routing problem on estimated times. It knows nothing of
// collisions, and of the order among shelves only through the bias of each tour's head.
type tours struct {
	all   []tour
	tasks []task
	timetable
	// copied tours serve a forecast, and get no more search than it takes to commit.
	copied  bool
	pickups *index
	random  *rand.PCG
	// A tour costs its time, and strain times the square of what it runs past level.
	level, strain float32
	// foresight scales the biases, which matter less as fewer carries are left to gain from them.
	foresight float32
	// Fresh tours are granted a long search, of which so many tries are still owed.
	granted, owed int
	scratch       []int32
}

// cost is what the search minimises, for one tour if it had this work and this head.
func (ts *tours) cost(t *tour, work, head int32) float32 {
	cost, bias := t.pace*float32(work), float32(0)
	if head != grid.None {
		k := &ts.tasks[head]
		if bias = k.bias; k.opens > t.start {
			cost += max(k.opens-t.start-t.pace*float32(k.tripFrom(t.origin)), 0)
		}
	}
	late := t.start + cost - ts.level
	// Adding its magnitude doubles what is positive and zeroes the rest, without a branch that is hard to predict.
	late += abs(late)
	return cost + ts.strain*late*late/4 + bias*ts.foresight
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// balance says how hard the tours strive to end together. A tour may run leniency past the mean end for nothing.
type balance struct{ leniency, finalStrain, heatOfStrain float32 }

// balance is stricter for tied tours, whose forecasts are better.
func (ts *tours) balance() balance {
	if ts.tied {
		return balance{leniency: 6, finalStrain: 2.5, heatOfStrain: 1}
	}
	return balance{leniency: 3, finalStrain: 1, heatOfStrain: 4}
}

// weigh sets the level just past the mean end. Balance counts for more as that comes near, as less time is left to mend it.
func (ts *tours) weigh() {
	// halfForesight is the number of tasks a robot at which biases count half.
	const halfForesight = 0.7
	var ends float32
	for i := range ts.all {
		ends += ts.all[i].end(ts.all[i].work)
	}
	count := float32(len(ts.all))
	left := float32(len(ts.pickups.all)) / count
	ts.level = ends/count + ts.balance().leniency
	ts.strain = ts.balance().finalStrain / ((2*left + 1) * (2*left + 1))
	ts.foresight = left / (left + halfForesight)
	for i := range ts.all {
		t := &ts.all[i]
		t.cost = ts.cost(t, t.work, t.head())
	}
}

// before returns where a tour stands, and how much work it has done, before a position.
func (ts *tours) before(t *tour, position int32) (spot, int32) {
	if position == 0 {
		return t.origin, 0
	}
	k := &ts.tasks[t.shelves[position-1]]
	return k.to, k.done
}

// recount brings a tour's sums up to date from a position on.
func (ts *tours) recount(tour, from int32) {
	t := &ts.all[tour]
	at, work := ts.before(t, from)
	var pulled float32
	if from > 0 {
		pulled = ts.tasks[t.shelves[from-1]].pulled
	}
	for position := from; int(position) < len(t.shelves); position++ {
		shelf := t.shelves[position]
		k := &ts.tasks[shelf]
		k.trip = k.tripFrom(at)
		work += k.trip + k.length
		k.tour, k.position, k.done, at = tour, position, work, k.to
		if ts.tied {
			pulled += k.pull
			k.pulled, ts.events[leaves(shelf)].at, ts.events[lands(shelf)].at = pulled, t.end(work-k.length), t.end(work)
		}
	}
	t.work, t.cost = work, ts.cost(t, work, t.head())
}

// farthest stands in for the length of a trip that walls forbid, so that sums stay small.
const farthest = 1 << 14

func (ts *tours) remove(shelf int32) {
	k := &ts.tasks[shelf]
	t := &ts.all[k.tour]
	t.shelves = slices.Delete(t.shelves, int(k.position), int(k.position)+1)
	ts.recount(k.tour, k.position)
	ts.pickups.remove(shelf)
	ts.strike(shelf)
}

// insert puts a task at the head or the end of the tour where it costs least.
func (ts *tours) insert(shelf int32) {
	k := &ts.tasks[shelf]
	best, bestTour, bestPosition := float32(math.Inf(1)), 0, 0
	for i := range ts.all {
		t := &ts.all[i]
		for _, position := range [2]int{0, len(t.shelves)} {
			at, _ := ts.before(t, int32(position))
			work := t.work + k.tripFrom(at) + k.length
			if position < len(t.shelves) {
				next := &ts.tasks[t.shelves[position]]
				work += next.tripFrom(k.to) - next.trip
			}
			if rise := ts.cost(t, work, grid.None) - ts.cost(t, t.work, grid.None); rise < best {
				best, bestTour, bestPosition = rise, i, position
			}
		}
	}
	ts.all[bestTour].shelves = slices.Insert(ts.all[bestTour].shelves, bestPosition, shelf)
	ts.recount(int32(bestTour), int32(bestPosition))
	ts.pickups.add(shelf, k.from.cell)
}

// deal shares out tasks: time and again, each tour that has fallen behind takes a near one.
func (ts *tours) deal(shelves []int32) {
	left := newIndex(ts.pickups.grid, len(ts.tasks))
	for _, shelf := range shelves {
		left.add(shelf, ts.tasks[shelf].from.cell)
		ts.pickups.add(shelf, ts.tasks[shelf].from.cell)
	}
	const stride = 8
	for due := float32(math.Inf(-1)); len(left.all) > 0; {
		soonest := float32(math.Inf(1))
		for i := range ts.all {
			t := &ts.all[i]
			if t.end(t.work) <= due && len(left.all) > 0 {
				last := int32(len(t.shelves))
				at, _ := ts.before(t, last)
				shelf := ts.near(left, at)
				left.remove(shelf)
				t.shelves = append(t.shelves, shelf)
				ts.recount(int32(i), last)
			}
			soonest = min(soonest, t.end(t.work))
		}
		due = soonest + stride
	}
}

// near returns the nearest shelf close to a spot or, if there is none, the nearest of a few drawn at random.
func (ts *tours) near(among *index, at spot) int32 {
	best, nearest := float32(math.Inf(1)), int32(grid.None)
	consider := func(shelf int32) bool {
		if trip := float32(ts.tasks[shelf].tripFrom(at)); trip < best {
			best, nearest = trip, shelf
		}
		return true
	}
	const rings, draws = 3, 8
	if among.around(at.cell, rings, 1, consider); nearest == grid.None {
		for range draws {
			consider(among.all[ts.random.Uint64()%uint64(len(among.all))])
		}
	}
	return nearest
}

func (ts *tours) clone() tours {
	c, random := *ts, *ts.random
	c.all, c.tasks, c.random, c.scratch = slices.Clone(ts.all), slices.Clone(ts.tasks), &random, nil
	for i := range c.all {
		c.all[i].shelves = slices.Clone(c.all[i].shelves)
	}
	c.timetable, c.copied = ts.cloneTimetable(), true
	c.pickups = newIndex(ts.pickups.grid, len(ts.tasks))
	for _, shelf := range ts.pickups.all {
		c.pickups.add(shelf, ts.pickups.cell[shelf])
	}
	return c
}
