package schedule

import "crest/planner/internal/grid"

// expand makes the moves from a node that could rank no worse than it, and queues the node again for the
// rest. Most of those are never needed.
func (q *search) expand(at int32, limit rank) {
	n := q.all[at]
	if n.tried == 0 {
		q.Expansions++
	}
	tolls := q.traffic.tollsOn(n.cell)
	tried, postponed := n.tried|expanded, unranked
	for heading, next := range &q.Grid.Next[n.cell] {
		if tried&(1<<heading) != 0 || next == grid.None || q.Closed[next] && !q.entersBy(&n, next) || n.label == carrying && q.IsHome[next] {
			continue
		}
		child := node{cell: next, parent: at, label: n.label, heading: grid.Heading(heading)}
		if n.label == carrying && q.Via != nil {
			if child.waypoint = q.waypointOn(next, n.waypoint); child.waypoint == grid.None {
				continue
			}
		}
		child.ready = n.ready + q.timing.turnAfter(n.stopped, n.heading, child.heading) + q.timing.Move + q.slowness(n.cell, next)
		child.toll = n.toll + tolls.of(n.stopped, n.heading, child.heading)
		left := q.left(&child)
		if best := q.rankWithToll(&child, left); best > limit && q.Via == nil {
			postponed = min(postponed, best)
			continue
		}
		tried |= 1 << heading
		q.move(&n, &child, left)
		if behind := n.waypoint - 1; child.waypoint > n.waypoint && behind >= 0 && !q.ForwardOnly && q.Via[behind] == next {
			child.waypoint = behind
			q.move(&n, &child, q.left(&child))
		}
	}
	q.all[at].tried = tried
	if postponed != unranked {
		q.frontierOf(n.label).push(postponed, at)
	}
}

// entersBy reports whether a move is the one that takes the shelf into its station.
func (q *search) entersBy(n *node, next grid.Cell) bool {
	return q.enters != nil && next == q.To && n.label == carrying && !q.Halted[next] && !q.InStation(n.cell)
}

// waypointOn returns the waypoint after or else before one that lies on a cell, or None.
func (q *search) waypointOn(c grid.Cell, waypoint int32) int32 {
	switch {
	case int(waypoint)+1 < len(q.Via) && q.Via[waypoint+1] == c:
		return waypoint + 1
	case waypoint > 0 && !q.ForwardOnly && q.Via[waypoint-1] == c:
		return waypoint - 1
	default:
		return grid.None
	}
}

// move offers every safe interval of the next cell that the robot can reach, waiting as long as it must.
// It changes nothing in next, which is the state that it would reach without a wait.
func (q *search) move(n, next *node, left Time) {
	child, loaded := *next, n.label == carrying
	here, visits := q.visits.Get(n.cell), q.visits.Get(child.cell)
	latest := min(q.closes(here, int(n.interval))+q.timing.Move, Never-1)
	var lead Time
	if q.Grid.NoStop != nil {
		lead, latest = q.enterPassage(n, &child, latest)
	}
	interval := recentIntervalAfter(visits, next.ready)
	if loaded && q.Via != nil {
		interval = max(interval, q.viaOpens[child.waypoint])
	}
	for ; interval <= len(visits); interval++ {
		child.ready, child.interval = max(next.ready, q.opens(visits, interval)+lead), int32(interval)
		if child.ready > latest {
			return
		}
		if loaded {
			if rests := q.restingIn(child.cell, interval); rests != grid.None && rests != q.Shelf {
				continue
			}
		}
		if child.ready <= q.closes(visits, interval) && !q.swaps(here[n.interval:], visits[:interval], child.ready) {
			q.offerWith(&child, left)
		}
	}
}

// recentIntervalAfter is intervalAfter for a time near the end, where a bisection would only miss the cache.
func recentIntervalAfter(visits []visit, t Time) int {
	const recent = 6
	for i, stop := len(visits), max(len(visits)-recent, 0); i > stop; i-- {
		if visits[i-1].from <= t {
			return i
		}
	}
	return intervalAfter(visits, t)
}

// swaps reports whether a move would cross a robot that comes the other way. Only the paper's rules let it get so close.
// It takes the visits still to come on the cell left, and those gone by on the cell entered.
func (q *search) swaps(coming, gone []visit, arrive Time) bool {
	return len(coming) > 0 && len(gone) > 0 && coming[0].from == arrive &&
		gone[len(gone)-1].robot == coming[0].robot && gone[len(gone)-1].to == arrive-q.timing.Move
}
