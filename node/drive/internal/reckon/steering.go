package reckon

import "math"

// UsualTurnDeadband is the slowest turn that any ordinary base obeys, in rad/s.
const UsualTurnDeadband = 0.155

// stiffnesses are guesses at the slowest turn that a base obeys while it drives, in rad/s.
var stiffnesses = [...]float64{0, 0.03, 0.05, 0.075, 0.1, 0.125, UsualTurnDeadband, 0.2, 0.25, 0.32}

const (
	// usualStiffness indexes the most that is allowed for with a load, while nothing has shown otherwise.
	usualStiffness = 6
	// A base's veer is in radians for each metre. It is expected within usualVeer, and changes by veerDrift in a metre.
	usualVeer, mostVeer, veerDrift = 0.04, 0.15, 0.004
	// Its gain is expected within usualGain of 1, and may change by as much in a metre.
	usualGain, leastGain = 0.25, 0.3
	// Costs are in units of a reading's variance.
	steeringDoubt, steeringRefuted, wildReading = 7, 20, 12
)

// steeringGuess is a Kalman filter of the yaw, the veer and the gain, for one of the stiffnesses.
// The gain is the share of the expected steering that the base makes. Without it, weak steering would pass for veer.
type steeringGuess struct {
	yaw, veer, gain float64
	// spread is that of the yaw and the veer.
	spread     covariance
	gainSpread gainCovariance
	cost       float64
}

// gainCovariance is that of the gain with each of the three.
type gainCovariance struct{ yaw, veer, gain float64 }

// lesson is what has been learnt of the steering.
type lesson struct {
	guesses [len(stiffnesses)]steeringGuess
	// best is the guess that explains the yaw, and most the stiffest that may.
	best, most int
	// dissent is how far the veer of a guess that may be right is from the best one's.
	dissent float64
}

// steering tells a base that ignores gentle steering from one whose wheels are unequal. At first both only drift.
type steering struct {
	lesson
	running  bool
	arrivals int
	// earlier are the lessons of up to two blocks of time ago, and learnt is the seconds of this block.
	earlier [2]lesson
	learnt  float64
	// spot sums the last radian or so of turning on the spot.
	spot outcome
	// share is how much of any commanded turn the base makes. Less than all would pass for stiffness.
	share float64
}

func newSteering() steering {
	s := steering{lesson: lesson{most: usualStiffness}, share: 1}
	for i := range s.guesses {
		s.guesses[i].spread.yy = square(usualVeer)
	}
	s.earlier = [2]lesson{s.lesson, s.lesson}
	return s
}

// pass counts some seconds of learning.
func (s *steering) pass(seconds float64) {
	const block = 0.75
	if s.learnt += seconds; s.learnt >= block {
		s.earlier, s.learnt = [2]lesson{s.lesson, s.earlier[0]}, 0
	}
}

// retract forgets the last second or so. A base that is held back, or that misses commands, at first only seems to veer.
func (s *steering) retract() {
	s.lesson, s.earlier[0], s.learnt, s.running = s.earlier[1], s.earlier[1], 0, false
}

// observe takes the yaw after some travel. The commands that it shows are those between two moments.
func (s *steering) observe(yaw, variance, travel float64, from, to moment) {
	least, commanded := math.Inf(1), to.total(turnColumn)-from.total(turnColumn)
	for i := range s.guesses {
		g := &s.guesses[i]
		if s.running {
			g.follow(yaw, variance, travel, s.share*(to.total(turnColumn+i)-from.total(turnColumn+i)), commanded)
		} else {
			g.restart(yaw, variance)
		}
		least = min(least, g.cost)
	}
	s.running, s.best, s.dissent = true, -1, 0
	for i := range s.guesses {
		g := &s.guesses[i]
		if g.cost = min(g.cost-least, steeringRefuted); g.cost > steeringDoubt {
			continue
		}
		if s.best < 0 {
			s.best = i
		}
		s.most = max(min(i, usualStiffness), s.best)
		if i <= s.most {
			s.dissent = max(s.dissent, math.Abs(g.veer-s.guesses[s.best].veer))
		}
	}
	for i := range s.guesses {
		// A guess that is wrong bends its veer to fit. It starts from the right one, should it become true.
		if g := &s.guesses[i]; g.cost == steeringRefuted {
			g.veer = s.guesses[s.best].veer
		}
	}
}

// restart takes a yaw as it is. Something else may be holding the base back by now, so its gain is unknown again.
func (g *steeringGuess) restart(yaw, variance float64) {
	g.yaw, g.gain = yaw, 1
	g.spread.xx, g.spread.xy = variance, 0
	g.gainSpread = gainCovariance{gain: square(usualGain)}
}

func (g *steeringGuess) follow(yaw, variance, travel, turn, commanded float64) {
	p, q := &g.spread, &g.gainSpread
	g.yaw += g.gain*turn + g.veer*travel
	p.xx += travel*(2*p.xy+travel*p.yy) + turn*(2*q.yaw+2*travel*q.veer+turn*q.gain) + square(slipShare*commanded/2) + square(usualVeer*travel/4)
	p.xy += travel*p.yy + turn*q.veer
	q.yaw += travel*q.veer + turn*q.gain
	p.yy += square(veerDrift) * math.Abs(travel)
	q.gain = min(q.gain+square(usualGain)*math.Abs(travel), max(q.gain, square(usualGain)))
	off, total := Wrap(yaw-g.yaw), p.xx+variance
	cost := square(off) / total
	if g.cost += min(cost, wildReading); cost > wildReading {
		g.yaw, p.xx, p.xy, q.yaw = yaw, variance, 0, 0
		return
	}
	g.yaw += p.xx / total * off
	g.veer = Clamp(g.veer+p.xy/total*off, -mostVeer, mostVeer)
	g.gain = Clamp(g.gain+q.yaw/total*off, leastGain, 2-leastGain)
	*q = gainCovariance{q.yaw * variance / total, q.veer - p.xy*q.yaw/total, q.gain - q.yaw*q.yaw/total}
	*p = covariance{p.xx * variance / total, p.xy * variance / total, p.yy - p.xy*p.xy/total}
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
