package fleet

import (
	"fmt"
	"time"

	"crest/node/drive"
	"crest/node/internal/link"
	"crest/node/internal/planning"
	"crest/planner"
	"crest/planner/warehouse"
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
	// StallTimeout is the same for a robot that reports, and is cleared to go on, but makes no progress.
	// Until then the others are only planned around it.
	StallTimeout time.Duration
	// ArrivalTolerance is how far short of a cell's centre, as a share of the pitch, a robot has left
	// the cell before. At most four fifths of the gap between two neighbouring shelves is used.
	ArrivalTolerance float64
	// ShelfSize is the side of a shelf and RobotSize the diameter of a robot, in metres.
	// 0 stands for 0.9 and 0.8 of the pitch.
	ShelfSize, RobotSize float64
	// LiftAttempts is how often one lift or place is tried before the alarm.
	LiftAttempts int
	// KeptJobs is how many ended jobs, with their keys, are remembered.
	KeptJobs int
	// BackgroundShare is the part of the working robots that background jobs get even while others have work for all.
	// It is rounded down, but to no less than one robot unless it is 0.
	BackgroundShare float64
	Charging        ChargingConfig
	// CheckOrigin is for New, if nobody has said that the floor is as the scenario has it. Should a robot then show
	// that it has worked under another coordinator, nothing moves, and a "store_lost" alarm outlasts every Restore.
	CheckOrigin bool
	// FixedOrder plans every job at once and never re-times or repairs it. It is there for comparison.
	FixedOrder bool
	// Stopwatch, if set, is called when a phase of planning starts, and what it returns when the phase ends.
	// It is called on the goroutine that plans.
	Stopwatch func(phase Phase) (stop func())
}

// Phase is a part of planning whose duration is worth watching.
type Phase string

// A round contains the re-timing, assignment and repair. The edge that runs a Solve times PhaseSolve.
const (
	PhaseRound  Phase = planning.PhaseRound
	PhaseRetime Phase = planning.PhaseRetime
	PhaseAssign Phase = planning.PhaseAssign
	PhaseRepair Phase = planning.PhaseRepair
	PhaseSolve  Phase = "solve"
)

// DefaultConfig returns the settings that the commands start from.
func DefaultConfig() Config {
	return Config{
		Strategies: planner.AllStrategies, Limits: drive.DefaultLimits(), MapFrame: "map",
		SilenceTimeout: 5 * time.Second, StallTimeout: 90 * time.Second, ArrivalTolerance: 0.08,
		LiftAttempts: 3, KeptJobs: 200, BackgroundShare: 0.1, Charging: defaultCharging(),
	}
}

func (c Config) check() error {
	limits := c.Limits
	for _, limit := range []float64{limits.Speed, limits.Acceleration, limits.TurnRate, limits.TurnAcceleration, limits.LiftTime.Seconds()} {
		if !(limit >= 1e-3 && limit <= 1e4) {
			return &warehouse.InputError{Reason: fmt.Sprintf("the robots' limits must each be from 0.001 to 10000, not %v", limit)}
		}
	}
	if c.SilenceTimeout <= 0 || c.StallTimeout <= 0 || c.LiftAttempts < 1 || c.KeptJobs < 0 {
		return &warehouse.InputError{Reason: "the time-outs and the lift attempts must be positive, and the kept jobs not negative"}
	}
	if !(c.BackgroundShare >= 0 && c.BackgroundShare <= 1) {
		return &warehouse.InputError{Reason: fmt.Sprintf("the background share must be from 0 to 1, not %v", c.BackgroundShare)}
	}
	if !(c.ArrivalTolerance > 0 && c.ArrivalTolerance <= link.LaneWidth) {
		return &warehouse.InputError{Reason: fmt.Sprintf("the arrival tolerance must be above 0 and at most %v of a cell", link.LaneWidth)}
	}
	return nil
}
