package fleet

import "crest/planner/warehouse"

// View is a copy of the coordinator's state for people and other programs. Nothing changes it afterwards.
type View struct {
	// Ready is true once every robot has reported from where it should be.
	Ready    bool             `json:"ready"`
	Paused   bool             `json:"paused"`
	Robots   []RobotView      `json:"robots"`
	Shelves  []ShelfView      `json:"shelves"`
	Jobs     []JobView        `json:"jobs"`
	Stations []StationView    `json:"stations,omitempty"`
	Chargers []ChargerView    `json:"chargers,omitempty"`
	Closed   []warehouse.Cell `json:"closed"`
	Alarms   []Notice         `json:"alarms"`
	Totals   Totals           `json:"totals"`
}

// RobotState is what a robot is doing.
type RobotState string

// The states of a robot.
const (
	RobotMissing      RobotState = "missing" // It has not reported yet, or not from where it should be.
	RobotIdle         RobotState = "idle"
	RobotDriving      RobotState = "driving"
	RobotCarrying     RobotState = "carrying"
	RobotLifting      RobotState = "lifting"
	RobotPlacing      RobotState = "placing"
	RobotWaiting      RobotState = "waiting"
	RobotPaused       RobotState = "paused"
	RobotSilent       RobotState = "silent"
	RobotFaulted      RobotState = "faulted"
	RobotOutOfService RobotState = "out_of_service"
	RobotRemoved      RobotState = "removed"
	RobotSafetyStop   RobotState = "safety_stop" // Its scanner or its emergency stop holds it.
	RobotCharging     RobotState = "charging"    // It stands on a charger, and is told to charge.
	RobotPresenting   RobotState = "presenting"  // It holds a shelf at a station, until a release.
)

// RobotStates lists every RobotState.
func RobotStates() []RobotState {
	return []RobotState{
		RobotMissing, RobotIdle, RobotDriving, RobotCarrying, RobotLifting, RobotPlacing,
		RobotWaiting, RobotPaused, RobotSilent, RobotFaulted, RobotOutOfService, RobotRemoved, RobotSafetyStop,
		RobotCharging, RobotPresenting,
	}
}

// RobotView is one robot.
type RobotView struct {
	Name  string     `json:"name"`
	State RobotState `json:"state"`
	// TakenOut is true from the moment that it is taken out of service, while its State still says what it does.
	TakenOut bool `json:"taken_out,omitempty"`
	// Detail says in words why it is missing, silent, faulted or stopped.
	Detail string `json:"detail,omitempty"`
	// X and Y are a fractional column and row. Yaw is anticlockwise from the right, as the floor is drawn.
	X    float64        `json:"x"`
	Y    float64        `json:"y"`
	Yaw  float64        `json:"yaw"`
	Home warehouse.Cell `json:"home"`
	Load string         `json:"load,omitempty"`
	// Parks is true for a robot with no home. Home is then the cell on which its route ends.
	Parks bool `json:"parks,omitempty"`
	// SentTo is the cell to which it was sent out of service.
	SentTo *warehouse.Cell `json:"sent_to,omitempty"`
	// These are the names, if any, of the cell that it is on, of Home and of SentTo.
	Location       string `json:"location,omitempty"`
	HomeLocation   string `json:"home_location,omitempty"`
	SentToLocation string `json:"sent_to_location,omitempty"`
	// Battery is its last reported charge, from 0 to 1, or nil if it reports none.
	Battery *float64 `json:"battery,omitempty"`
	// Charger is the one that it is on its way to, or is using.
	Charger string `json:"charger,omitempty"`
	// WaitsFor names the robot that must first leave the next cell of the route.
	WaitsFor string `json:"waits_for,omitempty"`
	// Route starts on the last confirmed cell. Its first Cleared cells are the robot's alone.
	Route   []warehouse.Cell `json:"route,omitempty"`
	Cleared int              `json:"cleared"`
	warehouse.Vehicle
}

// ShelfState is how a shelf stands to its goal.
type ShelfState string

// The states of a shelf.
const (
	ShelfResting   ShelfState = "resting" // It is on its goal and in no running job.
	ShelfPending   ShelfState = "pending"
	ShelfCarried   ShelfState = "carried"
	ShelfDelivered ShelfState = "delivered" // It is on its goal, and its job is still running.
	ShelfBlocked   ShelfState = "blocked"
)

// ShelfView is one shelf.
type ShelfView struct {
	Name  string         `json:"name"`
	State ShelfState     `json:"state"`
	At    warehouse.Cell `json:"at"`
	Goal  warehouse.Cell `json:"goal"`
	Job   uint64         `json:"job,omitempty"`
	// Location and GoalLocation are the names, if any, of At and Goal.
	Location     string `json:"location,omitempty"`
	GoalLocation string `json:"goal_location,omitempty"`
	// Area is where its job sends it, if that is an area. Goal lies there only once the cell is chosen.
	Area string `json:"area,omitempty"`
	// Station is where its next visit is, and Visited counts those that it has made.
	Station string `json:"station,omitempty"`
	Visited int    `json:"visited,omitempty"`
	// Facing is where its front looks. It is left out for east.
	Facing warehouse.Side `json:"facing,omitempty"`
	// Robot holds it, and Reason says why it is blocked.
	Robot  string `json:"robot,omitempty"`
	Reason string `json:"reason,omitempty"`
}

// JobView is one job.
type JobView struct {
	ID        uint64   `json:"id"`
	Key       string   `json:"key,omitempty"`
	Priority  int32    `json:"priority"`
	State     JobState `json:"state"`
	Total     int      `json:"total"`
	Delivered int      `json:"delivered"`
	// RemainingSeconds is an estimate, and 0 unless the job is running.
	RemainingSeconds float64       `json:"remaining_seconds"`
	Blocked          []BlockedMove `json:"blocked,omitempty"`
	// WaitsFor lists the jobs whose turn comes before that of a queued one.
	WaitsFor []uint64 `json:"waits_for,omitempty"`
	// These are as in the request.
	Background bool   `json:"background,omitempty"`
	After      uint64 `json:"after,omitempty"`
	Robot      string `json:"robot,omitempty"`
	// Moves says in words what its first moves are. Only a View has it, and JSON leaves it out.
	Moves []string `json:"-"`
}

// BlockedMove is a move that cannot be done until something changes.
type BlockedMove struct {
	Shelf  string `json:"shelf"`
	Reason string `json:"reason"`
}

// Totals count from the coordinator's start, except Pending and Blocked, which are present numbers of shelves.
type Totals struct {
	Pending int `json:"pending"`
	Blocked int `json:"blocked"`
	// Delivered counts each move of a job once, when its shelf is first put on its goal.
	Delivered   int `json:"delivered"`
	Lifts       int `json:"lifts"`
	FailedLifts int `json:"failed_lifts"`
	// Visits counts the releases at all stations.
	Visits int `json:"visits,omitempty"`
	// Charges counts the charges that began to fill a battery, and FailedCharges those that failed.
	Charges       int `json:"charges,omitempty"`
	FailedCharges int `json:"failed_charges,omitempty"`
	// StaleProposals counts the planner's proposals that the floor had overtaken. It then makes them again.
	StaleProposals int `json:"stale_proposals"`
	// BadReports counts dropped reports by reason: "not_finite", "wrong_frame", "out_of_order" and so on.
	BadReports map[string]int `json:"bad_reports"`
	// Strategies has the keys "direct", "str", "ds", "gtr" and "repair".
	Strategies map[string]Attempts `json:"strategies"`
}

// Attempts counts how often a strategy was tried, and how often its result was kept.
type Attempts struct {
	Tried int `json:"tried"`
	Kept  int `json:"kept"`
}
