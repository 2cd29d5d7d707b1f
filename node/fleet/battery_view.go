package fleet

import (
	"cmp"
	"math"

	"crest/planner/warehouse"
)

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

func (c *Coordinator) describeChargers() (views []ChargerView) {
	for _, ch := range c.depot.chargers {
		view := ChargerView{Name: ch.Name, At: ch.At, State: ChargerFree}
		blocker, why := c.obstacle(ch)
		switch {
		case why != "":
			view.State, view.Detail = ChargerBlocked, why
		case ch.user != nil && ch.user.power.stage == docked:
			view.State = ChargerCharging
		case ch.user != nil:
			view.State = ChargerReserved
		case ch.alarm != nil:
			view.State, view.Detail = ChargerFailed, ch.alarm.Message
		}
		if r := cmp.Or(blocker, ch.user); r != nil {
			view.Robot = r.name
		}
		views = append(views, view)
	}
	return views
}

// describePower rounds the level, so that a view changes no more often than a person could tell.
func (r *robot) describePower(view *RobotView) {
	if p := &r.power; p.gauge.Known {
		level := math.Round(1000*p.gauge.Level) / 1000
		if view.Battery = &level; p.charger != nil {
			view.Charger = p.charger.Name
		}
	}
}
