package fleet

import (
	"fmt"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// Odometry is a robot's measured pose.
type Odometry struct {
	Frame string
	// Stamp is on the robot's own clock. It serves only to spot reports that arrive out of order.
	Stamp time.Duration
	Pose  drive.Pose
}

// Output is what the caller must do after Advance, in the order of its fields.
type Output struct {
	// Save, if not nil, holds the records that changed. They must be durable, together with all earlier
	// ones, before any of Trajectories or a later one is sent, and before a command is acknowledged.
	Save         *State
	Trajectories []Dispatch
	// Solve, if not nil, is a shelf plan to make elsewhere. It supersedes any earlier one, which may be cancelled.
	Solve   *Solve
	Notices []Notice
	// Delivered has the moves that were completed. Most of them get no notice, as there are too many.
	Delivered []Delivered
}

// Delivered is a shelf that has come to its goal. Robot is empty if a person put it there.
type Delivered struct {
	Job   uint64         `json:"job"`
	Shelf string         `json:"shelf"`
	Robot string         `json:"robot,omitempty"`
	Cell  warehouse.Cell `json:"cell"`
	// Location is the name of Cell, if it has one.
	Location string `json:"location,omitempty"`
}

// Dispatch is a trajectory for one robot.
type Dispatch struct {
	Robot      string
	Trajectory drive.Trajectory
	// Extended is true when it clears more than the one before, and false for a resend or a change of route.
	Extended bool
	// Charge is for the robot's base.
	Charge ChargeOrder
	// Loaded is whether the robot has a shelf on its lift at the trajectory's first waypoint.
	Loaded bool
}

// Severity ranks a notice.
type Severity string

// The severities. An error stays among the View's alarms until its cause is gone.
const (
	Info    Severity = "info"
	Warning Severity = "warning"
	Error   Severity = "error"
)

// Notice is something that a person may want to know. Repeats are already rate-limited.
type Notice struct {
	Severity Severity `json:"severity"`
	// Kind is a stable name such as "job_done", "robot_silent", "lift_failed" or "bad_report".
	Kind    string          `json:"kind"`
	Message string          `json:"message"`
	Robot   string          `json:"robot,omitempty"`
	Shelf   string          `json:"shelf,omitempty"`
	Job     uint64          `json:"job,omitempty"`
	Cell    *warehouse.Cell `json:"cell,omitempty"`
	// Station and Visit are those of a shelf's visit.
	Station string `json:"station,omitempty"`
	Visit   int    `json:"visit,omitempty"`
	// Location is the name of Cell, if it has one.
	Location string `json:"location,omitempty"`
	// Event is set if a warehouse system is told of this: fetched, queued, arrived, released, stored, done or failed.
	// Key is then that of the job, and Final is true if the job has ended by it.
	Event string `json:"event,omitempty"`
	Key   string `json:"key,omitempty"`
	Final bool   `json:"final,omitempty"`
	// Webhook names the receiver that it is about.
	Webhook string `json:"webhook,omitempty"`
	// A node sets these on a standing alarm. Alarm is its ID, which no later occurrence has, and Advice says what to do.
	Alarm          string    `json:"alarm,omitempty"`
	Since          time.Time `json:"since,omitzero"`
	Advice         string    `json:"advice,omitempty"`
	AcknowledgedBy string    `json:"acknowledged_by,omitempty"`
	AcknowledgedAt time.Time `json:"acknowledged_at,omitzero"`
}

// Cause classifies a Refusal.
type Cause string

const (
	// Invalid is a command that could never be carried out.
	Invalid Cause = "invalid"
	// NotFound is a command that names an unknown job, robot or shelf.
	NotFound Cause = "not_found"
	// Conflict is a command that the present state rules out.
	Conflict Cause = "conflict"
)

// Refusal is the error of every command. A refused command changes nothing.
type Refusal struct {
	Cause  Cause
	Reason string
}

func (r *Refusal) Error() string { return r.Reason }

func refuse(cause Cause, format string, args ...any) error {
	return &Refusal{cause, fmt.Sprintf(format, args...)}
}

// Move sends one shelf to a cell.
type Move struct {
	Shelf string         `json:"shelf"`
	To    warehouse.Cell `json:"to"`
}

// Trip is a move with more to it than a cell. It has at most one of To and Area. With neither it needs visits,
// and the shelf then returns to its place.
type Trip struct {
	Shelf string `json:"shelf"`
	// Area is one of which any free cell will do. That is chosen when a robot is about to take the shelf there.
	Area string          `json:"area,omitempty"`
	To   *warehouse.Cell `json:"to,omitempty"`
	// Via are the visits that come first. They imply JobRequest.Queue.
	Via []Visit `json:"via,omitempty"`
}

// JobRequest is a set of moves to carry out.
type JobRequest struct {
	// Key, if set, makes a repeat harmless: the same key with the same moves returns the first job.
	Key string `json:"key,omitempty"`
	// Priority puts this job's shelves before those of any job with a lower one.
	Priority int32  `json:"priority,omitempty"`
	Moves    []Move `json:"moves"`
	// Trips count as further moves.
	Trips []Trip `json:"trips,omitempty"`
	// Queue has the job wait its turn for a shelf or a cell that is in use. Otherwise that refuses it.
	Queue bool `json:"queue,omitempty"`
	// After, or else AfterKey, names a job that must be done before this one starts. Either implies Queue.
	// If that job is cancelled, so is this one. A record has only After.
	After    uint64 `json:"after,omitempty"`
	AfterKey string `json:"after_key,omitempty"`
	// Background leaves the job to the robots that have nothing else to do, and to Config.BackgroundShare of the rest.
	// Its shelves may visit stations meanwhile, and each is free for other jobs once it is delivered.
	Background bool `json:"background,omitempty"`
	// Robot, if set, is the only one that carries the job's shelves.
	Robot string `json:"robot,omitempty"`
}
