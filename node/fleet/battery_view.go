package fleet

import "crest/planner/warehouse"

// ChargerState is how a charger is used.
type ChargerState string

// The states of a charger.
const (
	ChargerFree     ChargerState = "free"
	ChargerReserved ChargerState = "reserved" // A robot is on its way there, or is about to start or to leave.
	ChargerCharging ChargerState = "charging"
	ChargerBlocked  ChargerState = "blocked" // It is closed or cut off, or is taken by a robot that does not charge.
	ChargerFailed   ChargerState = "failed"  // The last charge there failed.
)

// ChargerView is one charger.
type ChargerView struct {
	Name  string         `json:"name"`
	At    warehouse.Cell `json:"at"`
	State ChargerState   `json:"state"`
	// Robot has the charger, or blocks it.
	Robot string `json:"robot,omitempty"`
	// Detail says in words why it is blocked or has failed.
	Detail string `json:"detail,omitempty"`
}
