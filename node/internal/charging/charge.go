package charging

import (
	"fmt"
	"time"
)

const (
	// rise is the least gain that shows a charge to work.
	rise = 0.005
	// startTime is how long a base that is told to charge may say that it does not.
	startTime = 30 * time.Second
	// The rest after a failure doubles with each further one in a row.
	shortestRest = time.Minute
	mostDoubling = 4
)

// Outcome is how a charge stands.
type Outcome uint8

// The outcomes.
const (
	Going Outcome = iota
	Filled
	Failed
)

// Charge watches one stay on a charger.
type Charge struct {
	// Rose is true once the level has risen.
	Rose bool
	// mark is the level at the last rise. stalled is the time since, and refused the part of it in which the base said no.
	mark             float64
	stalled, refused time.Duration
}

// Start begins a charge.
func Start(g *Gauge) Charge { return Charge{mark: g.Level} }

// Judge lets time go by, and says why if the charge has failed. Many chargers stop short of full, so one that
// stalls at a level which calls for no charge has filled the battery. enough is the least at which a base may call it full.
func (c *Charge) Judge(dt time.Duration, g *Gauge, rules Rules, enough float64) (outcome Outcome, why string) {
	if c.stalled += dt; g.NotCharging {
		c.refused += dt
	}
	if g.Level >= c.mark+rise {
		*c = Charge{Rose: true, mark: g.Level}
	}
	switch {
	case g.Estimate() >= rules.Full:
		return Filled, ""
	case g.IsBlind():
		c.stalled, c.refused = 0, 0
		return Going, ""
	case g.Fault != "":
		return Failed, "its base reports that the battery is " + g.Fault
	case g.Full && g.Level >= enough && (c.Rose || c.stalled > startTime):
		return Filled, ""
	case c.refused > startTime:
		why = fmt.Sprintf("its base has said for %v that it is not charging", startTime)
	case c.stalled > rules.RiseTimeout:
		why = fmt.Sprintf("its level has not risen for %v", rules.RiseTimeout)
	default:
		return Going, ""
	}
	if g.Level >= rules.Below {
		return Filled, ""
	}
	return Failed, why
}

// Rest is how long a charger or a robot is left alone after so many failed charges in a row.
func Rest(failures int) time.Duration {
	if failures < 1 {
		return 0
	}
	return shortestRest << min(failures-1, mostDoubling)
}
