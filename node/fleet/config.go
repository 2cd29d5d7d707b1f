package fleet

import (
	"time"

	"crest/node/drive"
	"crest/planner"
)

// Config is what a coordinator needs besides the warehouse. Start from DefaultConfig.
type Config struct {
	Strategies planner.Strategies
	Seed       uint64
	// Limits give the planner its move, turn and lift times, and set how far ahead cells are cleared.
	Limits drive.Limits
	// MapFrame is the frame of usable odometry. Any other is counted and dropped.
	MapFrame string
	// SilenceTimeout is how long a robot may send nothing usable before its cleared cells become walls.
	SilenceTimeout time.Duration
	// LiftAttempts is how often one lift or place is tried before the alarm.
	LiftAttempts int
	// KeptJobs is how many ended jobs, with their keys, are remembered.
	KeptJobs int
	// FixedOrder plans every job at once and never re-times or repairs it. It is there for comparison.
	FixedOrder bool
	// Stopwatch, if set, is called when a phase of planning starts, and what it returns when the phase ends.
	Stopwatch func(phase Phase) (stop func())
}

// Phase is a part of planning whose duration is worth watching.
type Phase string

// A round contains the re-timing, assignment and repair. The edge that runs a Solve times PhaseSolve.
const (
	PhaseRound  Phase = "round"
	PhaseRetime Phase = "retime"
	PhaseAssign Phase = "assign"
	PhaseRepair Phase = "repair"
	PhaseSolve  Phase = "solve"
)

// DefaultConfig returns the settings that the commands start from.
func DefaultConfig() Config {
	return Config{
		Strategies: planner.AllStrategies, Limits: drive.DefaultLimits(), MapFrame: "map",
		SilenceTimeout: 5 * time.Second, LiftAttempts: 3, KeptJobs: 200,
	}
}
