package reckon

import "math"

// stiffnesses are guesses at the slowest turn that a base obeys while it drives, in rad/s.
var stiffnesses = [...]float64{0, 0.03, 0.05, 0.075, 0.1, 0.125, 0.155, 0.2, 0.25, 0.32}

const (
	// usualStiffness indexes the most that is allowed for with a load, while nothing has shown otherwise.
	usualStiffness = 6
	// A base's veer is in radians for each metre. It is expected within usualVeer, and changes by veerDrift in a metre.
	usualVeer, mostVeer, veerDrift = 0.04, 0.15, 0.004
	// Costs are in units of a reading's variance.
	steeringDoubt, steeringRefuted, wildReading = 7, 20, 12
)

// steeringGuess is a Kalman filter of the yaw and the veer, for one of the stiffnesses.
type steeringGuess struct {
	yaw, veer float64
	spread    covariance
	cost      float64
}

// steering tells a base that ignores gentle steering from one whose wheels are unequal. At first both only drift.
type steering struct {
	guesses [len(stiffnesses)]steeringGuess
	// best is the guess that explains the yaw, and most the stiffest that may.
	best, most int
	running    bool
	arrivals   int
	// spot sums the last radian or so of turning on the spot.
	spot outcome
	// share is how much of any commanded turn the base makes. Less than all would pass for stiffness.
	share float64
}

func newSteering() steering {
	s := steering{most: usualStiffness, share: 1}
	for i := range s.guesses {
		s.guesses[i].spread.yy = square(usualVeer)
	}
	return s
}

// observe takes the yaw after some travel. The commands that it shows are those between two moments.
func (s *steering) observe(yaw, variance, travel float64, from, to moment) {
	least, commanded := math.Inf(1), to.total(turnColumn)-from.total(turnColumn)
	for i := range s.guesses {
		g := &s.guesses[i]
		if s.running {
			g.follow(yaw, variance, travel, s.share*(to.total(turnColumn+i)-from.total(turnColumn+i)), commanded)
		} else {
			g.yaw, g.spread.xx, g.spread.xy = yaw, variance, 0
		}
		least = min(least, g.cost)
	}
	s.running, s.best = true, -1
	for i := range s.guesses {
		g := &s.guesses[i]
		if g.cost = min(g.cost-least, steeringRefuted); g.cost > steeringDoubt {
			continue
		}
		if s.best < 0 {
			s.best = i
		}
		s.most = max(min(i, usualStiffness), s.best)
	}
	for i := range s.guesses {
		// A guess that is wrong bends its veer to fit. It starts from the right one, should it become true.
		if g := &s.guesses[i]; g.cost == steeringRefuted {
			g.veer = s.guesses[s.best].veer
		}
	}
}

func (g *steeringGuess) follow(yaw, variance, travel, turn, commanded float64) {
	p := &g.spread
	g.yaw += turn + g.veer*travel
	p.xx += travel*(2*p.xy+travel*p.yy) + square(slipShare*commanded/2) + square(usualVeer*travel/4)
	p.xy += travel * p.yy
	p.yy += square(veerDrift) * math.Abs(travel)
	off, total := Wrap(yaw-g.yaw), p.xx+variance
	if cost := square(off) / total; cost > wildReading {
		g.cost, g.yaw, p.xx, p.xy = g.cost+wildReading, yaw, variance, 0
	} else {
		g.cost, g.yaw, g.veer = g.cost+cost, g.yaw+p.xx/total*off, Clamp(g.veer+p.xy/total*off, -mostVeer, mostVeer)
		*p = covariance{p.xx * variance / total, p.xy * variance / total, p.yy - p.xy*p.xy/total}
	}
}

func (s *steering) turnedOnTheSpot(step outcome) {
	const telling, blocked, sluggish = 0.5, 0.25, 0.75
	if step.asked == 0 {
		return
	}
	keep := max(1-math.Abs(step.asked), 0)
	s.spot = outcome{asked: keep*s.spot.asked + math.Abs(step.asked), done: keep*s.spot.done + step.done*math.Copysign(1, step.asked)}
	if s.spot.asked < telling {
		return
	}
	switch s.share = s.spot.done / s.spot.asked; {
	case s.share < blocked:
		s.spot, s.share = outcome{}, 1
	case s.share > sluggish:
		s.share = 1
	}
}

// arrived tries gentler steering now and then, as no command shows that it works while none is given.
func (s *steering) arrived() {
	if s.arrivals++; s.arrivals%retestAfter == 0 && s.best > 0 {
		s.guesses[s.best-1].cost = 0
	}
}
