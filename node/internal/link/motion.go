package link

import (
	"math"
	"time"

	"crest/node/drive"
	"crest/planner/live"
)

// roundTrip is the allowance for a report to arrive and for the clearance that it earns to get back.
const roundTrip = 200 * time.Millisecond

// Motion is what follows from the robots' limits and the floor's pitch.
type Motion struct {
	Timing live.Timing
	// Lookahead is how many moves past the last confirmed cell let a robot cruise without braking.
	Lookahead int
}

// NewMotion derives the times and the lookahead of robots with the given limits.
func NewMotion(limits drive.Limits, pitch float64) Motion {
	// A robot that must stop after every other cell gains nothing from a higher speed than it can reach there.
	speed := min(limits.Speed, math.Sqrt(2*limits.Acceleration*pitch))
	move, stop := pitch/speed, speed/limits.Acceleration
	turn := func(angle float64) time.Duration {
		rate := min(limits.TurnRate, math.Sqrt(angle*limits.TurnAcceleration))
		return seconds(stop + angle/rate + rate/limits.TurnAcceleration)
	}
	braking := limits.Speed * limits.Speed / (2 * limits.Acceleration)
	return Motion{
		Timing: live.Timing{
			Move: seconds(move), Turn: turn(math.Pi / 2), Reverse: turn(math.Pi), Lift: limits.LiftTime + seconds(stop/2),
			Headway: seconds(2*move+stop/2) + roundTrip/2, Stop: seconds(stop),
		},
		Lookahead: int(min(math.Ceil((braking+limits.Speed*roundTrip.Seconds())/pitch), 30)) + 2,
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
