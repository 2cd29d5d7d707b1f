package live

// Past some number, a further robot takes more from the others than it adds: it waits in the aisles, in their way.
// The committed routes show that before it happens. So while they are full of waits, robots that are free get no errand
// and stay parked. Nothing is remembered, so they are back at work as soon as the routes allow, and as the order of
// the jobs is the same, none starves.

import "crest/planner/internal/schedule"

const (
	// The floor is jammed once jamRatio robots wait for each that is under way, and fewWaiting besides.
	jamRatio   = 0.7
	fewWaiting = 3
	// A station is behind the jam if the robots on their way to it wait for this part of their time.
	jammedShare = 0.25
)

// throng is some robots at work. Each counts as waiting by the part of its committed work that is waits.
type throng struct{ robots, waiting float64 }

func (t throng) with(share float64) throng { return throng{t.robots + 1, t.waiting + share} }

// waitShare is that part for one robot, as it was when its work had so many steps and ended at that time.
type waitShare struct {
	work  int
	avail schedule.Time
	share float64
}

// jams is what the latest look at the routes has found.
type jams struct {
	shares []waitShare
	jammed bool
	// inbound has the robots on their way to each station, while the floor is jammed.
	inbound map[*station]throng
}

// findJam looks at the routes. A plan that is made all at once, or rehearsed, has no later time for which to keep robots.
func (p *Planner) findJam(horizon schedule.Time) {
	s, isRehearsal := p.schedule, p.triedAt == nil
	if p.jammed, p.inbound = false, nil; horizon == schedule.Never || isRehearsal {
		return
	}
	p.shares = append(p.shares, make([]waitShare, len(s.Robots)-len(p.shares))...)
	var all throng
	for robot := range s.Robots {
		if r := &s.Robots[robot]; r.Work > r.Cleared {
			all = all.with(p.waitShareOf(robot))
		}
	}
	if p.jammed = all.waiting > fewWaiting+jamRatio*(all.robots-all.waiting); !p.jammed {
		return
	}
	p.inbound = map[*station]throng{}
	for robot := range s.Robots {
		if s.Robots[robot].IsVisiting() && s.Entry(robot) > 0 {
			st := p.stationOf(robot)
			p.inbound[st] = p.inbound[st].with(p.waitShareOf(robot))
		}
	}
}

func (p *Planner) waitShareOf(robot int) float64 {
	s, r, known := p.schedule, &p.schedule.Robots[robot], &p.shares[robot]
	if known.work != r.Work || known.avail != r.Avail() {
		var unhindered schedule.Time
		for step := 1; step <= r.Work; step++ {
			unhindered += s.Duration(r, step)
		}
		*known = waitShare{r.Work, r.Avail(), 1 - float64(unhindered)/float64(max(r.Avail(), unhindered, 1))}
		p.overhead += int64(r.Work / stepsInUnit)
	}
	return known.share
}

// isBehindJam reports whether no further robot should set out for a station. One for which none is bound always gets one.
func (p *Planner) isBehindJam(st *station) bool {
	return p.inbound[st].waiting > jammedShare*p.inbound[st].robots
}

// hasFewUrgentMoves reports whether the first moves have a priority above the usual, and are too few to make a jam much worse.
func (p *Planner) hasFewUrgentMoves() bool {
	first, _ := p.direct.Front()
	return first.Priority > 0 && p.direct.RoomUpTo(first) > len(p.schedule.Robots)
}
