package reckon

import "math"

// leastYawNoise allows for what the model of steering leaves out.
const leastYawNoise = 0.001

func (r *Reckoner) learnDeadbands(drove, turned outcome) {
	const leastTravel, leastTurn = 0.01, 0.02
	enoughTravel, enoughTurn := max(leastTravel, 4*r.Noise()), max(leastTurn, 4*r.filter.yawNoise.deviation)
	patience := 2 * (r.Response().LongestDelay - r.Response().Delay + 3*spacing)
	r.Driving.observe(drove, enoughTravel, patience)
	if drove.asked == 0 {
		r.Turning.observe(turned, enoughTurn, patience)
		r.jamming.observe(turned, 5*enoughTurn)
		r.steering.turnedOnTheSpot(turned)
	} else {
		r.jamming = jamming{}
	}
}

// learnSteering looks only at a base that drives, and is not held back by an unknown share.
func (r *Reckoner) learnSteering(yaw float64, drove outcome, at float64) {
	const leastSpeed, slack = 0.15, 0.3
	slow := r.comparison.distrust > 0 || math.Abs(drove.done-drove.asked) > slack*drove.asked+3*r.Noise()
	if slow && r.steering.share < 1 {
		// How much it is held back is known.
		slow, drove.asked = false, drove.done
	}
	if slow || drove.asked < leastSpeed*drove.seconds || r.Driving.strikes > 0 {
		r.steering.running = false
		return
	}
	// A turn that may show sooner or later than expected counts as noise.
	delay, unsure := r.Response().Delay, r.Response().LongestDelay-r.Response().Delay+spacing/2
	timing := math.Abs(r.history.between(turnColumn, at-delay-unsure, at-delay)) + math.Abs(r.history.between(turnColumn, at-delay, at-delay+unsure))
	variance := r.filter.yawNoise.variance() + square(leastYawNoise) + square(timing) + square(unsure*stiffnesses[r.steering.most]/2)
	r.steering.pass(drove.seconds)
	r.steering.observe(yaw, variance, drove.asked, r.history.at(r.readAt-delay), r.history.at(at-delay))
}

func (r *Reckoner) learnResponse(travel, turn, at float64) {
	const leastMiss, leastTurnMiss = 0.015, 0.04
	// While it speeds up, a deadband can leave a base this many m/s behind its command. Wheels slip by a share of a turn.
	const startingSlack, turnSlip = 0.1, 0.05
	c, f, h := &r.comparison, &r.fits[r.load], &r.history
	// Nothing that rests on the present belief may keep a reading from correcting it.
	if at-r.rolledAt > delays*spacing {
		c.open = false
		return
	}
	if !c.open {
		c.begin(h, at)
		return
	}
	if c.travel, c.turn = c.travel+travel, c.turn+turn; at-c.start < window-1e-6 {
		return
	}
	driving, slip := leeway{miss: max(leastMiss, 5*r.Noise())}, turnSlip*math.Abs(c.turn)
	if c.start < r.roseAt+f.LongestDelay+startingSlack/r.base.Acceleration {
		driving.behind, driving.ahead = startingSlack*(at-c.start), r.Driving.Least()*(at-c.start)
	}
	if c.judge(f, h, at, driving, leeway{max(leastTurnMiss, 6*r.filter.yawNoise.deviation), slip, slip}) {
		if c.distrust == distrusted && r.steering.share == 1 {
			r.steering.retract()
		}
		before := f.Delay
		if f.choose(r.base.Delay); math.Abs(f.Delay-before) > 4*spacing {
			r.steering.spot, r.steering.share = outcome{}, 1
		}
	}
}

// slant is the angle between where a base says that it faces and where it goes, as when its scanner is mounted askew.
type slant struct {
	// applied is the part of angle that jumps of the pose cannot explain.
	angle, applied, travel float64
}

// observe takes how far the pose was corrected to the left during some travel ahead.
func (s *slant) observe(left, travel, noise float64) {
	const prior, memory, most, doubt = 1.5, 15, 0.1, 0.012
	s.travel = min(s.travel+travel, memory)
	left = Clamp(left, -most*travel-noise/2, most*travel+noise/2)
	s.angle = Clamp(s.angle+(left-(s.angle-s.applied)*travel)/(prior+s.travel), -most, most)
	unsure := doubt * math.Sqrt(prior/(prior+s.travel))
	s.applied = s.angle - Clamp(s.angle, -unsure, unsure)
}

// progress sums the travel that was commanded since the readings last showed any.
type progress struct {
	// low and high are the corners of a box around the smooth poses since then.
	smooth, low, high Vector
	unseen            float64
	sightings         int
}

func (p *progress) observe(reading Vector, travel, seconds, least float64) {
	const smoothing = 0.1
	p.smooth, p.unseen = p.smooth.Plus(min(seconds/smoothing, 1), reading.Plus(-1, p.smooth)), p.unseen+travel
	p.low, p.high = Vector{min(p.low.X, p.smooth.X), min(p.low.Y, p.smooth.Y)}, Vector{max(p.high.X, p.smooth.X), max(p.high.Y, p.smooth.Y)}
	if p.high.Plus(-1, p.low).Length() > least {
		p.low, p.high, p.unseen, p.sightings = p.smooth, p.smooth, 0, p.sightings+1
	}
}
