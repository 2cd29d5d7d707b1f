package fleet

import (
	"time"

	"crest/node/internal/charging"
	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/live"
)

const (
	decisionPeriod = time.Second
	// idleAfter is how long a robot must have had no errand to count as idle.
	idleAfter = 15 * time.Second
	// searchesAtOnce bounds the searches for a charger in one decision.
	searchesAtOnce = 3
	// An errand is at most three of the longest drives: to the shelf, to a station and back. traffic allows for turns and waits.
	errandLegs = 3
	traffic    = 1.25
)

// power is what the coordinator knows and wants of a robot's battery.
type power struct {
	charging.Robot
	gauge charging.Gauge
	// stamp is that of the last report, and saved the level at which the record was last marked for saving.
	stamp time.Duration
	saved float64
	alarm *Notice
	// duty is that of a healthy robot in service.
	duty live.Duty
	// hall is where it was last in one, and busyAt when it last had an errand.
	hall   int
	busyAt time.Duration
	// passedOver is the work that waited while it was last idle, and which is therefore not for it.
	passedOver backlog
	// failures counts its failed charges in a row. It gets no charger until barredUntil.
	failures    int
	barredUntil time.Duration
	// lost is true if it last found no way to a free charger, and noCharger if so or its hall has none to use.
	lost, noCharger bool
	// benched is true after a charge that no report has confirmed, and unjudged until a decision has seen a fresh level.
	benched, unjudged bool
	docking
	undocking
}

// backlog counts the shelves of a hall that no robot is about to move. lastJob is the newest job by then.
type backlog struct {
	shelves int
	lastJob uint64
}

func (c *Coordinator) powerFirstHeard(r *robot) {
	if c.depot.halls == nil {
		c.depot.halls, c.depot.passedAt, c.depot.decidedAt = charging.FindHalls(c.floor, c.cutOff), c.clock.elapsed, c.clock.elapsed
	}
	r.power.Gauge, r.power.busyAt = &r.power.gauge, c.clock.elapsed
	// It lifts nothing before a decision has looked at its level.
	r.power.unjudged = true
}

// managePower costs nothing in a fleet that reports no battery.
func (c *Coordinator) managePower() {
	d, now := &c.depot, c.clock.elapsed
	if d.halls == nil {
		return
	}
	for _, r := range c.robots {
		if r.power.gauge.Known {
			r.power.gauge.Pass(now-d.passedAt, c.activityOf(r), c.config.Charging.ReportTimeout)
		}
	}
	if d.passedAt = now; now-d.decidedAt >= decisionPeriod {
		c.decideCharges(now - d.decidedAt)
		d.decidedAt = now
	}
	for _, r := range c.robots {
		if r.service != Removed {
			c.watchUndocking(r)
			r.power.duty = c.dutyByPower(r)
		}
	}
}

func (c *Coordinator) activityOf(r *robot) charging.Activity {
	switch {
	case r.power.stage == docked:
		return charging.Filling
	case r.trouble == healthy && (c.isLoaded(r) || c.ledger.Cleared(r.id) > 0):
		return charging.Working
	}
	return charging.Idling
}

// dutyByPower takes the errands from a robot that cannot afford its next lift, but never a shelf that it holds.
func (c *Coordinator) dutyByPower(r *robot) live.Duty {
	switch p := &r.power; {
	case p.Wish == charging.None && p.charger == nil && !p.benched:
		return live.Working
	case p.Spent && c.ledger.Handles(r.id) == none && r.mayHold == none && (p.duty == live.Resting || c.hasErrands(r)):
		return live.Resting
	}
	return live.Finishing
}

func (c *Coordinator) hasErrands(r *robot) bool {
	return c.isLoaded(r) || lastAction(c.ledger.Route(r.id)) > 0
}

// canAffordLift is false after a restart until the battery has reported, or is given up on.
func (r *robot) canAffordLift() bool { return !r.power.Spent && !r.power.unjudged }

// hall is the input of one hall's decision.
type hall struct {
	charging.Hall
	robots  []*charging.Robot
	backlog backlog
}

func (c *Coordinator) decideCharges(dt time.Duration) {
	halls, named := c.surveyHalls()
	owners := map[*charging.Robot]*robot{}
	for r := range c.roster() {
		if r.service == Removed {
			continue
		}
		c.surveyRobot(r, halls)
		p, h := &r.power, &halls[r.power.hall]
		switch works := r.seen && r.trouble == healthy && r.service == InService; {
		case !p.gauge.Known && works:
			h.Others, h.OthersIdle = h.Others+1, h.OthersIdle || !p.Busy
		case !p.gauge.Known:
		case works && !p.benched:
			p.Named, p.unjudged = named[r.name], !p.gauge.Heard && !p.gauge.IsSilent()
			h.robots, owners[&p.Robot] = append(h.robots, &p.Robot), r
		case p.charger != nil && p.charger.usable && r.service == InService:
			h.Chargers--
		case r.service == OutOfService && r.seen && r.trouble == healthy:
			c.chargeWhereItStands(r)
		}
	}
	for _, h := range halls {
		charging.Decide(c.config.Charging.rules(), h.Hall, h.robots)
		for _, decided := range h.robots {
			if decided.Wish != charging.None && !decided.HasCharger && !decided.Busy && !decided.Barred && c.record.Assembled {
				c.seekCharger(owners[decided])
			}
		}
	}
	for r := range c.roster() {
		if r.power.gauge.Known {
			c.followCharge(r, dt)
			c.watchBattery(r)
		}
	}
}

// surveyHalls also returns the robots for which a shelf waits by name.
func (c *Coordinator) surveyHalls() (halls []hall, named map[string]bool) {
	d, timing := &c.depot, c.site.Motion.Timing
	halls, named, d.searches = make([]hall, max(len(d.halls.Spans), 1)), map[string]bool{}, searchesAtOnce
	for i, span := range d.halls.Spans {
		h := &halls[i]
		h.Way, h.backlog.lastJob = time.Duration(traffic*float64(span)*float64(timing.Move))+2*timing.Turn, c.record.LastJob
		if h.Errand = errandLegs*h.Way + 2*timing.Lift; len(c.floor.Markings().Stations) > 0 {
			h.Errand += c.config.Charging.StationWait
		}
	}
	for _, ch := range d.chargers {
		_, why := c.obstacle(ch)
		ch.usable = why == "" && c.clock.elapsed >= ch.restUntil
		if lessee := c.missions.Lessee(ch.At); ch.usable && (lessee == none || c.robots[lessee].service == InService) {
			halls[d.halls.Of(ch.At)].Chargers++
		}
	}
	for s := range c.missions.Astray() {
		if at := d.halls.Of(c.ledger.Place(s)); at >= 0 && c.isUntaken(s) {
			if job := c.missions.JobOf(s); job != nil && job.State == missions.Running && job.Robot != "" {
				named[job.Robot] = true
			} else {
				halls[at].backlog.shelves++
			}
		}
	}
	return halls, named
}

func (c *Coordinator) isUntaken(s ledger.ShelfID) bool {
	return c.ledger.Carrier(s) == none && !c.ledger.WillLift(s) && c.ledger.Stuck(s) == ""
}

func (c *Coordinator) surveyRobot(r *robot, halls []hall) {
	p, now := &r.power, c.clock.elapsed
	if at := c.depot.halls.Of(c.lastCell(r)); at >= 0 {
		p.hall = at
	}
	if p.Busy = c.hasErrands(r); p.Busy || p.duty != live.Working {
		p.busyAt = now
	}
	waiting := halls[p.hall].backlog
	if p.Idle = now-p.busyAt >= idleAfter; p.Idle {
		p.passedOver = waiting
	}
	p.Work = waiting.shelves > 0 && (p.Wish != charging.Spare || waiting.shelves > p.passedOver.shelves || waiting.lastJob > p.passedOver.lastJob)
	p.HasCharger, p.Leaving, p.Barred = p.charger != nil, p.stage == leaving, now < p.barredUntil
	p.noCharger, p.benched = p.lost || halls[p.hall].Chargers == 0, p.benched && p.gauge.IsBlind()
}

// chargeWhereItStands serves a robot that a person has sent to a charger, or whose home is one.
func (c *Coordinator) chargeWhereItStands(r *robot) {
	p, config := &r.power, &c.config.Charging
	level := p.gauge.Estimate()
	if p.Low = false; p.charger != nil {
		return
	}
	ch := c.depot.on[c.lastCell(r)]
	if p.Wish = charging.None; ch != nil && ch.usable && !p.Barred && !p.benched && level < config.Below && !p.IsNearCeiling(level) && c.mayLease(r, ch) {
		p.Wish = charging.Due
		c.leaseCharger(r, ch)
	}
}
