package fleet

import (
	"time"

	"crest/node/internal/charging"
	"crest/node/internal/missions"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// searchRest is how long a robot that found no way to a free charger waits before it looks again.
const searchRest = 10 * time.Second

// charger is one of the site's. Its user has its cell as a hold.
type charger struct {
	warehouse.Location
	user *robot
	// failures counts the failed charges since one worked, and alarm is that of the last. Nobody gets it until restUntil.
	failures  int
	alarm     *Notice
	restUntil time.Duration
	// usable is as of the latest decision.
	usable bool
}

// depot is the site's chargers, and what is kept for the decisions on them.
type depot struct {
	chargers []*charger
	on       map[warehouse.Cell]*charger
	// halls is nil until a robot has a battery.
	halls *charging.Halls
	// passedAt and decidedAt are by the clock of the time-outs.
	passedAt, decidedAt time.Duration
	// searches is how many more this decision may make, as each can take a pass over the floor.
	searches int
}

func newDepot(floor *warehouse.Floor) depot {
	d := depot{on: map[warehouse.Cell]*charger{}}
	for _, location := range floor.Markings().Chargers {
		added := &charger{Location: location}
		d.chargers, d.on[location.At] = append(d.chargers, added), added
	}
	return d
}

// obstacle says what keeps a charger from being used, if anything, and which robot that is.
func (c *Coordinator) obstacle(ch *charger) (blocker *robot, why string) {
	if holder := c.ledger.Holder(ch.At); holder != none && c.robots[holder].duty() == live.Immobile {
		return c.robots[holder], "a robot that cannot move is on it, or cleared into it"
	}
	if lessee := c.missions.Lessee(ch.At); lessee != none && c.robots[lessee] != ch.user {
		if r := c.robots[lessee]; !r.power.gauge.Known || c.restingCell(r) == nil || *c.restingCell(r) != ch.At {
			return r, "it is kept for a robot that does not charge there"
		}
	}
	switch {
	case c.ledger.IsClosed(ch.At):
		return nil, "its cell is closed"
	case c.cutOff[ch.At]:
		return nil, "the lanes let no robot get there and back"
	case c.ledger.ShelfOn(ch.At) != none:
		return nil, "a shelf stands on it"
	}
	return nil, ""
}

// restingCell is where a robot's routes end unless it has a charger, or nil if it parks.
func (c *Coordinator) restingCell(r *robot) *warehouse.Cell {
	if stop := c.stopOf(r); stop != nil {
		return stop
	}
	return c.homeOf(r)
}

// mayUse is false for any charger but the one on which a robot that is out of service stands anyway.
func (c *Coordinator) mayUse(r *robot, ch *charger) bool {
	own := c.restingCell(r)
	return r.service == InService || r.service == OutOfService && own != nil && *own == ch.At
}

func (c *Coordinator) mayLease(r *robot, ch *charger) bool {
	lessee := c.missions.Lessee(ch.At)
	return ch.user == nil && (lessee == none || lessee == r.id) && c.mayUse(r, ch) && c.checkNoShelf(ch.At) == nil
}

// seekCharger gives a robot the nearest free charger. It gets one that has failed only if it can reach no other.
func (c *Coordinator) seekCharger(r *robot) {
	free := map[warehouse.Cell]*charger{}
	for _, ch := range c.depot.chargers {
		if ch.usable && c.depot.halls.Of(ch.At) == r.power.hall && c.mayLease(r, ch) {
			free[ch.At] = ch
		}
	}
	if len(free) == 0 || c.depot.searches == 0 {
		return
	}
	c.depot.searches--
	var best *charger
	missions.Nearest(c.floor, c.lastCell(r), func(cell warehouse.Cell) bool { return c.mayPass(r, cell) }, func(cell warehouse.Cell) bool {
		ch := free[cell]
		if ch != nil && (best == nil || ch.failures < best.failures) {
			best = ch
		}
		return ch != nil && ch.failures == 0
	})
	if r.power.lost = best == nil; best == nil {
		r.power.barredUntil = c.clock.elapsed + searchRest
		return
	}
	c.leaseCharger(r, best)
	c.tell(Notice{Kind: "charge_sent", Robot: r.name, Cell: &best.At}, "robot %s is at %s, and goes to charger %s", r.name, percent(r.power.gauge.Estimate()), best.Name)
}

// mayPass reports whether an empty robot can count on driving over a cell.
func (c *Coordinator) mayPass(r *robot, cell warehouse.Cell) bool {
	if !c.floor.IsOpen(cell) || c.ledger.IsClosed(cell) {
		return false
	}
	lessee, holder := c.missions.Lessee(cell), c.ledger.Holder(cell)
	return (lessee == none || lessee == r.id) && (holder == none || c.robots[holder].duty() != live.Immobile) &&
		(c.floor.StationOn(cell) == nil || c.floor.StationOn(cell) == c.floor.StationOn(c.lastCell(r)))
}

func (c *Coordinator) leaseCharger(r *robot, ch *charger) {
	ch.user, r.power.charger, r.power.stage, r.power.astray = r, ch, approaching, 0
	c.holdCharger(r, ch, &ch.At)
}

func (c *Coordinator) releaseCharger(r *robot) {
	if ch := r.power.charger; ch != nil {
		ch.user, r.power.charger, r.power.stage = nil, nil, away
		c.holdCharger(r, ch, nil)
	}
}

// holdCharger leaves the layout's edition alone. No job is judged by a hold that ends by itself.
func (c *Coordinator) holdCharger(r *robot, ch *charger, cell *warehouse.Cell) {
	c.missions.Lease(r.id, missions.Charger, cell)
	c.ledger.SetBare(ch.At, c.missions.Lessee(ch.At) != none)
	c.liaison.news.closures = true
	c.unsaved.robots.add(r.id)
}

// destinationOf is where a robot's routes end in place of its home, or nil. A person's word comes first.
func (c *Coordinator) destinationOf(r *robot) *warehouse.Cell {
	if stop := c.stopOf(r); stop != nil {
		return stop
	}
	return c.missions.HoldOf(r.id, missions.Charger)
}
