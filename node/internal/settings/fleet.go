package settings

import (
	"errors"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner"
)

// Fleet is the settings of the coordinator, its robots' Limits included.
func Fleet(config *fleet.Config) Group {
	method := planner.CREST
	return append(Group{
		Custom("method", "crest; decomp is only for crest plan", KindText, &method, func(text string) (planner.Method, error) {
			if !strings.EqualFold(text, string(planner.CREST)) {
				return "", errors.New("a live fleet runs only crest; decomp is for crest plan")
			}
			return planner.CREST, nil
		}),
		Strategies(&config.Strategies),
		Seed(&config.Seed),
		Text("map-frame", "frame in which the floor lies", &config.MapFrame),
		Duration("silence-timeout", "how long a robot may be silent before its cleared cells become walls", &config.SilenceTimeout, time.Millisecond),
		Duration("stall-timeout", "how long a cleared robot may make no progress before its cleared cells become walls", &config.StallTimeout, time.Millisecond),
		Float("arrival-tolerance", "how far short of a cell's centre, as a share of the pitch, a robot has left the cell before", &config.ArrivalTolerance, 0.001, 0.3),
		Float("shelf-size", "side of a shelf, in m; 0 is 0.9 of the pitch", &config.ShelfSize, 0, 1000),
		Float("robot-size", "diameter of the circle that a robot sweeps, in m; 0 is 0.8 of the pitch", &config.RobotSize, 0, 1000),
		Int("lift-attempts", "how often a lift or a place is tried before the alarm", &config.LiftAttempts, 1, 100),
		Float("background-share", "the part of the robots that background jobs get while other work wants them all", &config.BackgroundShare, 0, 1),
		Int("kept-jobs", "how many ended jobs, with their keys, are remembered", &config.KeptJobs, 1, 1_000_000),
	}, append(Limits(&config.Limits), charging(&config.Charging)...)...)
}

// Limits is the settings that say how a robot moves.
func Limits(limits *drive.Limits) Group {
	return Group{
		Float("speed", "a robot's top speed, in m/s", &limits.Speed, 0.01, 100),
		Float("acceleration", "a robot's acceleration and braking, in m/s²", &limits.Acceleration, 0.01, 1000),
		Float("turn-rate", "a robot's top rate of turn, in rad/s", &limits.TurnRate, 0.01, 100),
		Float("turn-acceleration", "a robot's angular acceleration, in rad/s²", &limits.TurnAcceleration, 0.01, 1000),
		Duration("lift-time", "how long one lift or one place takes", &limits.LiftTime, time.Millisecond),
	}
}
