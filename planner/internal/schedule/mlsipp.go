package schedule

// MLSIPP: Multi-Label Safe Interval Path Planning, as section IV-A of the CREST paper changes it.
// A state is a cell, one of its safe intervals, a label, and a heading if turns take time.

import (
	"slices"

	"crest/planner/internal/grid"
)

// label is the stage of a trip.
type label uint8

const (
	approaching label = iota
	carrying
	returning
	labelCount
)

// homeGreed inflates the heuristic of the dummy path, which needs to exist more than to be short.
const homeGreed = 50

// trip is what one search looks for. With Shelf None it is only the way home.
type trip struct {
	Errand
	from grid.Cell
	// liftAt and placeAt fix the place of each action in its cell's order of shelves.
	liftAt, placeAt Time
	// mayPutDown lets a robot that holds the shelf place it, step aside, and come back for it.
	mayPutDown bool
	// goHome asks for a dummy path, which park lets end on any cell that nobody needs later.
	goHome, park bool
	// enters, if set, is the station on whose tail the trip ends, with no place. With last it comes after all others.
	enters *Station
	last   bool
	// avoid are cells on which the dummy path must not end.
	avoid []grid.Cell
	// due, if set, is the latest time for the place or, with no shelf, for the end.
	due Time
	// giveUpAt, if set, is the count of Expansions at which the search fails.
	giveUpAt int64
	serial   uint16
}

// search is the working memory of MLSIPP. It is reused, so that a search allocates nothing.
type search struct {
	*Schedule
	trip
	robot  int
	timing Timing
	// shelter lets dummy paths end under shelves that are on their goals.
	shelter bool
	traffic *traffic

	liftWindow, placeWindow span
	// viaOpens[i] is the first safe interval in which the shelf may enter Via[i].
	viaOpens []int
	estimator
	nodes
	open, openHome frontier
	tail           []Step
}

// Shelter lets dummy paths end under a shelf that is on its goal, which spares the search for the way home and
// keeps paths that nobody will drive out of the others' way. It forfeits the guarantee of Assign.
func (s *Schedule) Shelter(allowed bool) { s.search.shelter = allowed }

// run returns the steps that follow the last one of the robot's route, and how many of them are work.
// The steps are valid until the next search.
func (q *search) run(s *Schedule, robot int, trip trip) (tail []Step, work int, found bool) {
	q.prepare(s, robot, trip)
	r := &s.Robots[robot]
	last := r.Route[r.Work]
	start := node{
		cell: last.Cell, interval: int32(s.lastVisit(robot, last.Cell) + 1), parent: grid.None,
		ready: max(r.Avail(), trip.NotBefore), heading: last.Heading, stopped: last.Kind.isAction(),
	}
	// The robot's own visit must not keep it from coming back to this cell.
	s.visits.Get(last.Cell)[start.interval-1].to = start.ready
	var end int32
	if trip.Shelf == grid.None {
		start.label = returning
		end = q.findHome(start)
	} else {
		end = q.findDelivery(start, last.Holds() == trip.Shelf)
	}
	if end == grid.None {
		return nil, 0, false
	}
	tail, work = q.steps(end)
	return tail, work, true
}

func (q *search) prepare(s *Schedule, robot int, trip trip) {
	q.Schedule, q.trip, q.robot, q.timing = s, trip, robot, s.Robots[robot].Timing
	if q.oversized() {
		q.all, q.open, q.openHome = nil, frontier{}, frontier{}
	}
	q.reset(s.Grid.Size())
	q.open.reset()
	q.openHome.reset()
	q.viaOpens = q.viaOpens[:0]
	if trip.Shelf != grid.None {
		q.liftWindow = s.shelfWindow(robot, trip.from, trip.liftAt)
		q.placeWindow = s.shelfWindow(robot, trip.To, trip.placeAt)
		if trip.enters != nil && !trip.last {
			q.placeWindow.first = 0
		}
		for _, c := range trip.Via {
			q.viaOpens = append(q.viaOpens, s.shelfWindow(robot, c, Never).first)
		}
	}
	q.prepareEstimates()
}

// findDelivery returns the node that ends the earliest delivery from which there is a way home, or None.
func (q *search) findDelivery(start node, loaded bool) int32 {
	if loaded {
		start.label = carrying
	}
	root := q.offer(start)
	if root != grid.None && loaded && q.mayPutDown && q.Grid.MayPlace(start.cell) {
		if placed, ok := q.act(root, approaching, q.timing.Place); ok {
			q.offer(placed)
		}
	}
	for at, rank := q.pop(&q.open); at != grid.None; at, rank = q.pop(&q.open) {
		switch n := &q.all[at]; {
		case n.tried != 0:
		case n.label == approaching && n.cell == q.from && q.liftWindow.contains(int(n.interval)):
			if lifted, ok := q.act(at, carrying, q.timing.Lift); ok {
				q.offer(lifted)
			}
		case n.label == carrying && q.enters != nil && n.cell == q.To && at != root:
			if q.placeWindow.contains(int(n.interval)) {
				return at
			}
			continue
		case n.label == carrying && q.enters == nil && q.atDestination(n):
			if placed, ok := q.act(at, returning, q.timing.Place); ok {
				if end := q.findHome(placed); end != grid.None {
					return end
				}
			}
		}
		q.expand(at, rank)
	}
	return grid.None
}

func (q *search) atDestination(n *node) bool {
	return n.cell == q.To && int(n.waypoint) >= len(q.Via)-1 && q.placeWindow.contains(int(n.interval))
}

// findHome returns the node that ends a dummy path, or None. The nodes of a failed call stay
// closed, so that all the calls of one search together visit each state about once.
func (q *search) findHome(start node) int32 {
	first := q.offer(start)
	if !q.goHome {
		return first
	}
	for at, rank := q.pop(&q.openHome); at != grid.None; at, rank = q.pop(&q.openHome) {
		if n := &q.all[at]; int(n.interval) == len(q.visits.Get(n.cell)) && q.mayStay(n.cell) {
			return at
		}
		q.expand(at, rank)
	}
	return grid.None
}

func (q *search) mayStay(c grid.Cell) bool {
	switch r := &q.Robots[q.robot]; {
	case !q.Grid.MayStop(c) || q.InStation(c) && c != r.Home || slices.Contains(q.avoid, c):
		return false
	case q.park || c == r.Home || r.Parks && q.IsSpot(c):
		return true
	case !q.shelter:
		return false
	}
	shelf := q.Occupant[c]
	if q.Shelf != grid.None && c == q.To {
		shelf = q.Shelf
	} else if shelf == q.Shelf {
		return false
	}
	return shelf != grid.None && q.Shelves[shelf].Goal == c && (!q.Lodging || q.cutsNothing(c))
}

// act returns the state after a lift or a place on the spot, if the safe interval is long enough.
func (q *search) act(at int32, next label, duration Time) (node, bool) {
	n := q.all[at]
	n.parent, n.label, n.waypoint, n.ready, n.tried, n.passage = at, next, 0, n.ready+duration, 0, 0
	n.stopped = true
	return n, n.ready <= q.latestDeparture(n.cell, int(n.interval))
}

// offer adds a state unless it was already reached as early, and returns its node or None.
func (q *search) offer(n node) int32 { return q.offerWith(&n, q.left(&n)) }

func (q *search) offerWith(n *node, left Time) int32 {
	if n.ready+left > q.lastChance[n.label] {
		return grid.None
	}
	at := q.add(n, &q.timing)
	if at != grid.None {
		q.frontierOf(n.label).push(q.rankWithToll(n, left), at)
	}
	return at
}

func (q *search) frontierOf(stage label) *frontier {
	if stage == returning {
		return &q.openHome
	}
	return &q.open
}

func (q *search) pop(open *frontier) (int32, rank) {
	for !open.empty() && (q.giveUpAt == 0 || q.Expansions < q.giveUpAt) {
		if at, rank := open.pop(); !q.all[at].superseded {
			return at, rank
		}
	}
	return grid.None, unranked
}

// steps turns the nodes that lead to end into steps, and counts those up to the last place.
func (q *search) steps(end int32) (tail []Step, work int) {
	tail, dummy := q.tail[:0], 0
	for n, before := q.all[end], (node{}); n.parent != grid.None; n = before {
		before = q.all[n.parent]
		if within := q.passages[before.passage]; within.goesOn && n.label == before.label {
			// A wait that was found within a passage is made before it.
			before.ready = n.ready - q.passages[n.passage].lead + within.lead
		}
		step := Step{Cell: n.cell, Shelf: q.Shelf, Arrive: n.ready, Kind: Carry, Heading: n.heading}
		switch {
		case n.label == before.label && n.label != carrying:
			step.Kind, step.Shelf = Drive, grid.None
		case n.label != before.label && n.label == carrying:
			step.Kind, step.Arrive = Lift, before.ready
		case n.label != before.label:
			step.Kind, step.Arrive, step.Serial = Place, before.ready, q.trip.serial
		}
		if before.label == returning {
			dummy++
		}
		tail = append(tail, step)
	}
	slices.Reverse(tail)
	q.tail = tail
	return tail, len(tail) - dummy
}
