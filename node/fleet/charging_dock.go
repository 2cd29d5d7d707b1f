package fleet

import (
	"fmt"
	"time"

	"crest/node/internal/charging"
)

const (
	// approachPatience is how long a robot keeps a charger that is blocked, or to which it has no route.
	approachPatience = 20 * time.Second
	// settleTime is how long after the first order to stop a report must come, so that it has not crossed an order to start.
	settleTime = time.Second
)

// ChargeOrder tells a base whether to charge. It is repeated with every trajectory for as long as it matters.
type ChargeOrder uint8

// The orders.
const (
	NoChargeOrder ChargeOrder = iota
	StartCharging
	StopCharging
)

// stage is how far a robot is with its charger.
type stage uint8

const (
	away stage = iota
	approaching
	// settling lasts one decision, since a robot counts as arrived a little before it stands.
	settling
	docked
	leaving
)

// docking is a robot's use of a charger.
type docking struct {
	// charger is nil while it is away.
	charger *charger
	stage   stage
	charge  charging.Charge
	// astray is for how long it has had no prospect of charging there.
	astray time.Duration
}

// undocking keeps a robot on a charger until its base has stopped charging.
type undocking struct {
	// saysCharging is from the last report, which came at saidAt. It is true until there is one after a restart.
	saysCharging bool
	saidAt       time.Duration
	// told is true from an order to start until the base has stopped.
	told bool
	// stopping is true while the robot is held for that, since stopAt. overruled is true from the time-out until it has left.
	stopping, overruled bool
	stopAt              time.Duration
	order               ChargeOrder
}

func (c *Coordinator) standsOnCharger(r *robot) bool {
	return c.ledger.Cleared(r.id) == 0 && c.depot.on[c.lastCell(r)] != nil
}

// followCharge takes a robot through its stay on a charger.
func (c *Coordinator) followCharge(r *robot, dt time.Duration) {
	p, route := &r.power, c.ledger.Route(r.id)
	if p.charger == nil || p.stage == leaving {
		return
	}
	_, obstacle := c.obstacle(p.charger)
	there := len(route) == 1 && route[0].Cell == p.charger.At
	// A robot that falls silent on its charger blocks that either way, and may as well go on charging.
	if p.astray += dt; there && !c.ledger.IsClosed(p.charger.At) || obstacle == "" && r.trouble == healthy && route[len(route)-1].Cell == p.charger.At {
		p.astray = 0
	}
	switch {
	case p.Wish == charging.None || !c.mayUse(r, p.charger):
		c.endCharge(r, "is called away")
	case p.astray > approachPatience:
		p.barredUntil, p.lost = c.clock.elapsed+searchRest, obstacle == ""
		c.endCharge(r, "must go elsewhere")
	case !there:
		p.stage = approaching
	case !r.seen || r.trouble != healthy || p.astray > 0:
	case p.stage == approaching:
		p.stage = settling
	case p.stage == settling:
		p.stage, p.charge = docked, charging.Start(&p.gauge)
		c.tell(Notice{Kind: "charge_started", Robot: r.name, Cell: &p.charger.At}, "robot %s is told to charge on %s, from %s", r.name, p.charger.Name, percent(p.gauge.Estimate()))
	default:
		c.judgeCharge(r, dt)
	}
}

func (c *Coordinator) judgeCharge(r *robot, dt time.Duration) {
	p, ch, hadRisen := &r.power, r.power.charger, r.power.charge.Rose
	outcome, why := p.charge.Judge(dt, &p.gauge, c.config.Charging.rules(), p.Enough)
	if p.charge.Rose && !hadRisen {
		if c.tally.Charges++; ch.alarm != nil {
			c.tell(Notice{Kind: "charger_ok", Robot: r.name, Cell: &ch.At}, "charger %s works again", ch.Name)
		}
		p.failures, ch.failures, ch.alarm = 0, 0, nil
	}
	switch outcome {
	case charging.Filled:
		p.Wish, p.Low, p.Ceiling = charging.None, false, p.gauge.Estimate()
		c.endCharge(r, "is done")
	case charging.Failed:
		c.tally.FailedCharges++
		// The robot tries another at once. If that fails too it may be the cause, and must not put every charger out of use.
		p.barredUntil, ch.failures = c.clock.elapsed+charging.Rest(p.failures), ch.failures+1
		if p.failures++; p.failures == 1 {
			ch.restUntil = c.clock.elapsed + charging.Rest(ch.failures)
		}
		ch.alarm = &Notice{Severity: Error, Kind: "charge_failed", Robot: r.name, Cell: &ch.At, Message: fmt.Sprintf(
			"robot %s failed to charge on %s, as %s; check the charger and the contacts of both", r.name, ch.Name, why)}
		p.stage, c.notices = leaving, append(c.notices, *ch.alarm)
	}
}

func (c *Coordinator) endCharge(r *robot, how string) {
	p := &r.power
	if p.stage == docked {
		p.benched = p.gauge.IsBlind()
		c.tell(Notice{Kind: "charge_ended", Robot: r.name, Cell: &p.charger.At}, "robot %s %s, and leaves charger %s at %s", r.name, how, p.charger.Name, percent(p.gauge.Estimate()))
	}
	p.stage = leaving
}

// watchUndocking sets the order for a robot's base, and frees its charger once the base has let go of that.
func (c *Coordinator) watchUndocking(r *robot) {
	p, now, order := &r.power, c.clock.elapsed, NoChargeOrder
	mustGo := len(c.ledger.Route(r.id)) > 1 || p.stage == leaving || p.told && p.charger == nil
	switch {
	case !p.gauge.Known && !p.told:
	case !c.standsOnCharger(r):
		// A person may have moved it off.
		if p.told || p.order == StopCharging && c.depot.on[c.lastCell(r)] != nil {
			order = StopCharging
		}
		p.told, p.stopping, p.overruled = p.told && p.saysCharging, false, false
	case mustGo:
		if order = StopCharging; !p.stopping {
			p.stopAt = now
		}
		p.stopping = !p.overruled && (p.saysCharging || p.told && p.saidAt < p.stopAt+settleTime)
		if p.stopping && now-p.stopAt > c.config.Charging.StopTimeout {
			c.overrule(r)
		}
		p.told = p.told && p.stopping
	case p.stage == docked:
		order, p.told, p.stopping, p.overruled = StartCharging, true, false, false
	default:
		p.stopping = false
	}
	if p.stage == leaving && !p.stopping {
		c.releaseCharger(r)
	}
	if order != p.order && order != NoChargeOrder {
		r.Resend()
	}
	p.order = order
}

func (c *Coordinator) overrule(r *robot) {
	cell := c.lastCell(r)
	r.power.stopping, r.power.overruled = false, true
	c.notices = append(c.notices, Notice{Severity: Warning, Kind: "charge_not_stopped", Robot: r.name, Cell: &cell, Message: c.sprintf(
		"robot %s has not said within %v that it has stopped charging on %v, and may now drive off; check that its base obeys the topic charge",
		r.name, c.config.Charging.StopTimeout, cell)})
}
