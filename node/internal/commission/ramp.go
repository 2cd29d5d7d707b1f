package commission

import "math"

// ramp is a base's answer to a step in its command: after a delay its rate changes evenly, between 0 and rate.
type ramp struct{ delay, length, rate float64 }

// lag is when a base that changed its rate at once would have to do so, to end up in the same place.
// The readings fix it far better than they fix either of its parts.
func (r ramp) lag() float64 { return r.delay + r.length/2 }

func (r ramp) end() float64 { return r.delay + r.length }

// acceleration takes a ramp that is too short to see for one of 10 ms.
func (r ramp) acceleration() float64 { return math.Abs(r.rate) / max(r.length, 0.01) }

// gained is the way that a start to a rate of 1 has made, t after the command.
func (r ramp) gained(t float64) float64 {
	switch t -= r.delay; {
	case t <= 0:
		return 0
	case t < r.length:
		return t * t / (2 * r.length)
	}
	return t - r.length/2
}

// fitStart fits a start from rest that was commanded at the time at.
func fitStart(s series, at float64) ramp { return fit(s, at, ramp.gained) }

// fitStop fits a stop from an even rate that was commanded at the time at.
func fitStop(s series, at float64) ramp {
	return fit(s, at, func(r ramp, t float64) float64 { return t - r.gained(t) })
}

// fit searches lag and length on ever finer grids, for the least squared error.
func fit(s series, at float64, shape func(ramp, float64) float64) (best ramp) {
	const steps, rounds = 4, 9
	if len(s) == 0 {
		return best
	}
	reach, least := max(s[len(s)-1].t-at, 0)/2, math.Inf(1)
	lag, length := reach, reach
	for range rounds {
		for i := -steps; i <= steps; i++ {
			for j := -steps; j <= steps; j++ {
				r := ramp{length: max(length+reach*float64(j)/steps, 0)}
				r.delay = max(lag+reach*float64(i)/steps-r.length/2, 0)
				if misfit := r.scale(s, at, shape); misfit < least {
					best, least = r, misfit
				}
			}
		}
		lag, length, reach = best.lag(), best.length, reach/2
	}
	return best
}

// scale sets the rate that fits best, by linear regression, and returns the squared error that is left.
func (r *ramp) scale(s series, at float64, shape func(ramp, float64) float64) float64 {
	var x, y, xx, xy, yy float64
	for _, p := range s {
		u, v := shape(*r, p.t-at), p.value-s[0].value
		x, y, xx, xy, yy = x+u, y+v, xx+u*u, xy+u*v, yy+v*v
	}
	n := float64(len(s))
	xx, xy, yy = xx-x*x/n, xy-x*y/n, yy-y*y/n
	if xx > 1e-12 {
		r.rate = xy / xx
	}
	return yy - r.rate*xy
}
