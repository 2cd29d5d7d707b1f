// Package reckon works out where a base is, and how it answers its commands, from those commands and its poses.
// Times are in seconds, lengths in metres and angles in radians.
package reckon

import "math"

const (
	// steadyRate is the rate of turn below which the yaw's errors show its noise.
	steadyRate = 0.1
	// surprisingTurn is how far from the expected yaw a reading may be, besides its noise.
	surprisingTurn = 0.02
	// longestGap is the most time between two readings whose difference says something of the base.
	longestGap = 0.25
)

// Velocity is a command.
type Velocity struct{ Linear, Angular, Turntable float64 }

// Base is what the settings say of a base.
type Base struct {
	Acceleration, TurnAcceleration float64
	Delay                          float64
	// Coasting is the longest that it can go on moving after its last command to move.
	Coasting float64
}

// Reckoner follows one base.
type Reckoner struct {
	// Turning is on the spot.
	Driving, Turning Deadband
	Jumps            Jumps

	base    Base
	history history
	// roseAt is when the commanded speed last rose, and rolledAt when the wheels were last told to move.
	// turnedAt is when it was last told to turn on the spot.
	roseAt, rolledAt, turnedAt float64
	lastLinear                 float64

	filter filter
	// reading is the last pose, which was given without the slant and measured at readAt.
	// known is false while there is none to go on from.
	reading, given Pose
	readAt         float64
	known          bool
	// heardAt is when it came, and interval the usual time between two. surprisedAt is when one was late or unexpected.
	heardAt, interval, surprisedAt float64

	// fits has one for the empty base and one for the loaded, which may brake worse.
	fits       [2]fit
	load       int
	hasCarried bool
	comparison comparison
	steering   steering
	jamming    jamming
	progress   progress
	blind      blind
	slant      slant
}

// Start makes r follow a base whose last commands are unknown.
func (r *Reckoner) Start(base Base) {
	r.base, r.fits[0], r.steering, r.interval = base, newFit(base.Delay), newSteering(), longestGap/2
}

// Pass lets some seconds pass under a command.
func (r *Reckoner) Pass(seconds float64, c Velocity) {
	h := &r.history
	h.add(seconds, c, &r.base)
	if math.Abs(c.Linear)-math.Abs(r.lastLinear) > r.base.Acceleration*seconds/2 {
		r.roseAt = h.now
	}
	if c.Linear == 0 && c.Angular != 0 {
		r.turnedAt = h.now
	}
	if r.lastLinear = c.Linear; h.rates[r.Response().column] != 0 || h.rates[turnColumn] != 0 {
		r.rolledAt = h.now
	}
}

// Carry says whether the base has a load.
func (r *Reckoner) Carry(loaded bool) {
	if r.load = 0; !loaded {
		return
	}
	if r.load = 1; !r.hasCarried {
		r.fits[1], r.hasCarried = r.fits[0], true
		r.fits[1].loosen()
	}
}

// Forget is for a time without readings. The next one is taken as it is.
func (r *Reckoner) Forget() { r.known = false }

// Read takes a pose that was measured age ago. It may be the same one as before.
// free is false if something may be holding the base, so that it shows nothing of how it obeys.
func (r *Reckoner) Read(reading Pose, age float64, free bool) {
	const instant = 0.004
	at, given := r.history.now-age, reading
	reading.Yaw += r.slant.applied
	if r.known && at < r.readAt+instant {
		if given == r.given || r.history.now < r.readAt+instant {
			return
		}
		at = r.readAt + instant
	}
	if now := r.history.now; r.known {
		if r.isOverdue() {
			r.surprisedAt = now
		}
		r.interval += (min(now-r.heardAt, 2*longestGap) - r.interval) / 8
		r.follow(reading, at, free && at-r.readAt <= max(longestGap, 1.5*r.interval))
	} else {
		r.relocate(reading)
	}
	if !free {
		r.trustPose()
	}
	r.given, r.reading, r.readAt, r.heardAt, r.known = given, reading, at, r.history.now, true
}

func (r *Reckoner) isOverdue() bool { return r.history.now-r.heardAt > 2*r.interval+3*spacing }

// Sure reports whether the readings have lately come in time and as expected. If not, commands may have been lost too,
// and Expected counts on them.
func (r *Reckoner) Sure() bool {
	return !r.isOverdue() && r.history.now-r.surprisedAt > r.Response().LongestDelay+r.interval
}

// relocate takes a reading as it is, since nothing before it counts.
func (r *Reckoner) relocate(reading Pose) {
	moved := reading.Plus(-1, r.filter.pose.Vector).Length() > r.travelStep() || math.Abs(Wrap(reading.Yaw-r.filter.pose.Yaw)) > r.yawStep()
	if r.filter.reset(reading); moved {
		r.trustPose()
	}
	r.surprisedAt = r.history.now
	r.comparison.open, r.steering.running = false, false
}

func (r *Reckoner) follow(reading Pose, at float64, telling bool) {
	const carriedOff = 0.25
	seconds := at - r.readAt
	travel, turn := r.motion(r.readAt, at)
	veered := r.turned(travel, turn)
	ahead := Heading(r.filter.pose.Yaw + veered/2)
	r.filter.move(travel, veered, seconds, ahead)
	r.progress.observe(reading.Vector, travel, seconds, r.LeastSeen())
	off := reading.Plus(-1, r.filter.pose.Vector)
	if off.Length() > carriedOff+6*r.Noise() {
		r.relocate(reading)
		return
	}
	correction := r.filter.correct(reading, ahead, math.Abs(turn) <= steadyRate*seconds)
	r.reckonBlind(reading, travel, turn)
	if math.Abs(correction.Yaw) > surprisingTurn+4*r.filter.yawNoise.deviation {
		r.surprisedAt = r.history.now
	}
	if !telling {
		r.comparison.open, r.steering.running = false, false
		return
	}
	r.noteJump(correction.Vector, ahead, seconds)
	if math.Abs(turn) <= 2*steadyRate*seconds && r.history.now-r.turnedAt > r.base.Coasting {
		r.Jumps.addYaw(correction.Yaw, seconds)
	}
	if travel > 0 && r.Driving.strikes == 0 {
		r.slant.observe(correction.Dot(ahead.Left()), travel, r.Noise())
	}
	drove := outcome{asked: travel, done: reading.Plus(-1, r.reading.Vector).Dot(ahead), seconds: seconds}
	turned := outcome{asked: turn, done: Wrap(reading.Yaw - r.reading.Yaw), seconds: seconds}
	r.learnDeadbands(drove, turned)
	r.learnSteering(reading.Yaw, drove, at)
	r.learnResponse(drove.done, turned.done, at)
}

// noteJump leaves out what the wheels could have done, which is any move ahead unless they have long been still.
func (r *Reckoner) noteJump(correction, ahead Vector, seconds float64) {
	if r.history.now-r.rolledAt < r.base.Coasting {
		correction = correction.Plus(-correction.Dot(ahead), ahead)
	}
	r.Jumps.add(correction, seconds, r.Noise())
}

// motion is what the commands should have made of the readings between two times.
func (r *Reckoner) motion(from, to float64) (travel, turn float64) {
	response := r.Response()
	from, to = from-response.Delay, to-response.Delay
	if min(from, to) >= r.history.movedAt+spacing {
		return 0, 0
	}
	first, last := r.history.at(from), r.history.at(to)
	return last.total(response.column) - first.total(response.column), last.total(turnColumn) - first.total(turnColumn)
}

// turned is what the base makes of a commanded turn during some travel.
func (r *Reckoner) turned(travel, turn float64) float64 {
	return r.steering.share*turn + r.Veer()*travel
}

// Veer is how the base turns when it is told to drive straight, in radians for each metre.
func (r *Reckoner) Veer() float64 { return r.steering.guesses[r.steering.best].veer }

// VeerDeviation is how far off Veer may be.
func (r *Reckoner) VeerDeviation() float64 {
	return max(2*math.Sqrt(r.steering.guesses[r.steering.best].spread.yy), r.steering.dissent)
}

// KnowsSteering reports whether the base has driven far enough for its veer to be told from its steering.
func (r *Reckoner) KnowsSteering() bool { return r.VeerDeviation() < usualVeer/2 }

// LeastSteering is the slowest turn that is worth commanding while the base drives.
// Without a load there is room to find out whether a gentler one works.
func (r *Reckoner) LeastSteering() float64 {
	if r.load == 0 {
		return stiffnesses[r.steering.best]
	}
	// The true stiffness may lie anywhere short of the next guess.
	most := r.steering.most
	return stiffnesses[max(min(most+1, usualStiffness), most)]
}

// Seen is the pose at the last reading, less its noise.
func (r *Reckoner) Seen() Pose { return r.filter.pose }

// ReadYaw is that of the last reading as it came, which no command has had a part in.
func (r *Reckoner) ReadYaw() float64 { return r.given.Yaw }

// Ago is the pose that a reading of that age would have shown.
func (r *Reckoner) Ago(age float64) Pose {
	travel, turn := r.motion(r.readAt, r.history.now-age)
	return r.filter.pose.after(travel, r.turned(travel, turn))
}

// Expected is where the base will be when a command that is given now takes effect.
func (r *Reckoner) Expected() Pose { return r.Ago(-r.Response().Delay) }

// Turntable is how far the turntable has yet to turn, from a reading of that age, for the commands already given.
func (r *Reckoner) Turntable(age float64) float64 {
	h := &r.history
	return r.steering.share * h.between(turntableColumn, h.now-age-r.Response().Delay, h.now)
}

// Speed is that which the base will have when a command that is given now takes effect.
func (r *Reckoner) Speed() float64 { return r.history.rates[r.Response().column] }

// TurnRate is to turning what Speed is to driving.
func (r *Reckoner) TurnRate() float64 { return r.history.rates[turnColumn] }

// Response is how the base answers with its present load.
func (r *Reckoner) Response() *Response { return &r.fits[r.load].Response }

// Still reports whether the last reading was taken after every command to the wheels had run its course.
func (r *Reckoner) Still() bool { return r.readAt >= r.rolledAt+r.Response().LongestDelay }

// Settled is Still even if the last commands were lost, and the base kept to an earlier one for some seconds.
func (r *Reckoner) Settled(held float64) bool {
	return r.readAt >= r.rolledAt+r.Response().LongestDelay+held
}

// Noise is the deviation of the readings, and Deviation that of Seen.
func (r *Reckoner) Noise() float64     { return r.filter.noise.deviation }
func (r *Reckoner) Deviation() float64 { return r.filter.deviation() }

// YawNoise is the deviation of the readings' yaw.
func (r *Reckoner) YawNoise() float64 { return r.filter.yawNoise.usual }

// UsualNoise is Noise over a longer time.
func (r *Reckoner) UsualNoise() float64 { return r.filter.noise.usual }

// Jammed is how long the base has been told to turn on the spot, and has not.
func (r *Reckoner) Jammed() float64 { return r.jamming.seconds }

// Unseen is the travel that was commanded since the readings last showed any, and sightings counts the times that they did.
func (r *Reckoner) Unseen() (travel float64, sightings int) {
	return r.progress.unseen, r.progress.sightings
}

// LeastSeen is the shortest move that can be told from noise.
func (r *Reckoner) LeastSeen() float64 { return 0.007 + 2.8*r.Noise() }

// Slant is what has been added to the readings' yaw, so that it points where the base goes.
func (r *Reckoner) Slant() float64 { return r.slant.applied }

// Arrived says that the base is where it was sent.
func (r *Reckoner) Arrived() {
	r.Driving.Arrived()
	r.Turning.Arrived()
	r.steering.arrived()
	r.jamming, r.progress.unseen = jamming{}, 0
	r.trustPose()
}
