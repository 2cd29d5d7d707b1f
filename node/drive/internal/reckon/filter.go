package reckon

import "math"

// How far the wheels may be from what the commands make us expect.
const (
	// A turn may be off by slipShare. Driving may be off by up to slipSpeed, in m/s, for slipTime on end.
	slipShare, slipSpeed, slipTime = 0.5, 0.12, 0.2
	// sideSlip is in metres, and veer in radians, for each metre driven.
	sideSlip, veer = 0.03, 0.08
	// creep is the variance that a second adds, in m² or rad².
	creep = 1e-6
)

const (
	// leastNoise keeps the arithmetic sound when readings are exact.
	leastNoise = 1e-4
	// trendWeight smooths the errors. When their trend is surprise deviations from 0, the readings are believed.
	trendWeight, surprise = 0.35, 4.5
)

// Vector is in the map frame, in metres.
type Vector struct{ X, Y float64 }

// Dot is the scalar product.
func (v Vector) Dot(w Vector) float64 { return v.X*w.X + v.Y*w.Y }

// Length is the Euclidean norm.
func (v Vector) Length() float64 { return math.Sqrt(v.Dot(v)) }

// Plus returns v and so many times w.
func (v Vector) Plus(times float64, w Vector) Vector { return Vector{v.X + times*w.X, v.Y + times*w.Y} }

// Times scales v.
func (v Vector) Times(factor float64) Vector { return Vector{factor * v.X, factor * v.Y} }

// Left is v turned a quarter anticlockwise.
func (v Vector) Left() Vector { return Vector{-v.Y, v.X} }

// Turned is v turned anticlockwise by an angle.
func (v Vector) Turned(angle float64) Vector {
	heading := Heading(angle)
	return heading.Times(v.X).Plus(v.Y, heading.Left())
}

// Heading is the unit vector of a yaw.
func Heading(yaw float64) Vector {
	sin, cos := math.Sincos(yaw)
	return Vector{cos, sin}
}

// Pose is a position and a yaw.
type Pose struct {
	Vector
	Yaw float64
}

func (p Pose) after(travel, turn float64) Pose {
	if travel != 0 {
		p.Vector = p.Plus(travel, Heading(p.Yaw+turn/2))
	}
	p.Yaw += turn
	return p
}

// noise estimates the deviation of readings from the changes of their errors, which a drift does not enlarge.
// A rare large one hardly moves it.
type noise struct {
	// usual is a longer average than deviation.
	deviation, usual, last float64
	count                  int
}

func (n *noise) add(off float64) {
	const memory, longMemory, trusted = 40, 400, 8
	off, n.last = (off-n.last)/math.Sqrt2, off
	if n.count = min(n.count+1, longMemory); n.count > trusted {
		off = min(math.Abs(off), 3*n.deviation+10*leastNoise)
	}
	n.deviation += (math.Abs(off)*math.Sqrt(math.Pi/2) - n.deviation) / float64(min(n.count, memory))
	n.usual += (math.Abs(off)*math.Sqrt(math.Pi/2) - n.usual) / float64(n.count)
}

func (n *noise) variance() float64 { return n.deviation*n.deviation + leastNoise*leastNoise }

// covariance is that of a position.
type covariance struct{ xx, xy, yy float64 }

// add allows for an unknown share of a displacement.
func (c *covariance) add(v Vector) { c.xx, c.xy, c.yy = c.xx+v.X*v.X, c.xy+v.X*v.Y, c.yy+v.Y*v.Y }

// filter is a Kalman filter of the pose. It averages noise away, yet follows a jump or a stall within a few readings.
type filter struct {
	pose            Pose
	spread          covariance
	yawVariance     float64
	noise, yawNoise noise
	trend           Vector
	yawTrend        float64
}

func (f *filter) reset(reading Pose) {
	variance := f.noise.variance()
	f.pose, f.spread, f.yawVariance = reading, covariance{xx: variance, yy: variance}, f.yawNoise.variance()
	f.trend, f.yawTrend = Vector{}, 0
}

// move expects a motion, which took some seconds.
func (f *filter) move(travel, turn, seconds float64, ahead Vector) {
	f.pose.Vector, f.pose.Yaw = f.pose.Plus(travel, ahead), f.pose.Yaw+turn
	f.spread.add(ahead.Times(min(math.Abs(travel), slipSpeed*seconds) * math.Sqrt(slipTime/seconds)))
	f.spread.add(ahead.Left().Times(sideSlip * travel))
	f.spread.xx += creep * seconds
	f.spread.yy += creep * seconds
	f.yawVariance += square(slipShare*turn) + square(veer*travel) + creep*seconds
}

// correct takes a reading, and returns by how much it moved the pose. steady says that the base is not turning.
func (f *filter) correct(reading Pose, ahead Vector, steady bool) Pose {
	off, yawOff := reading.Plus(-1, f.pose.Vector), Wrap(reading.Yaw-f.pose.Yaw)
	// The wheels cannot go sideways, so that error is the reading's alone.
	f.noise.add(off.Dot(ahead.Left()))
	if steady {
		f.yawNoise.add(yawOff)
	}
	correction := Pose{f.correctPosition(off), f.correctYaw(yawOff)}
	f.pose = Pose{f.pose.Plus(1, correction.Vector), Wrap(f.pose.Yaw + correction.Yaw)}
	return correction
}

// trendShare is the variance of a trend for each unit of that of its errors.
const trendShare = trendWeight / (2 - trendWeight)

func (f *filter) correctPosition(off Vector) Vector {
	p, r := &f.spread, f.noise.variance()
	f.trend = f.trend.Times(1-trendWeight).Plus(trendWeight, off)
	if f.trend.Dot(f.trend) > surprise*surprise*trendShare*(r+min(p.xx, p.yy)) {
		p.add(f.trend.Times(1.5))
		f.trend = Vector{}
	}
	determinant := (p.xx+r)*(p.yy+r) - p.xy*p.xy
	gain := covariance{(p.xx*(p.yy+r) - p.xy*p.xy) / determinant, p.xy * r / determinant, (p.yy*(p.xx+r) - p.xy*p.xy) / determinant}
	*p = covariance{gain.xx * r, gain.xy * r, gain.yy * r}
	return Vector{gain.xx*off.X + gain.xy*off.Y, gain.xy*off.X + gain.yy*off.Y}
}

func (f *filter) correctYaw(off float64) float64 {
	r := f.yawNoise.variance()
	f.yawTrend += trendWeight * (off - f.yawTrend)
	if square(f.yawTrend) > surprise*surprise*trendShare*(r+f.yawVariance) {
		f.yawVariance += square(1.5 * f.yawTrend)
		f.yawTrend = 0
	}
	gain := f.yawVariance / (f.yawVariance + r)
	f.yawVariance = gain * r
	return gain * off
}

// deviation is that of the position, in its least certain direction.
func (f *filter) deviation() float64 {
	p := &f.spread
	return math.Sqrt((p.xx+p.yy)/2 + math.Sqrt(square((p.xx-p.yy)/2)+p.xy*p.xy))
}

func square(x float64) float64 { return x * x }
