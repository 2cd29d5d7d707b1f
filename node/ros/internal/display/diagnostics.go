package display

import (
	"fmt"

	"crest/node/fleet"
	"crest/node/ros/internal/msg"
)

// Diagnostics is the health of the fleet as a whole, and then of each robot.
func Diagnostics(view *fleet.View) []msg.DiagnosticStatus {
	statuses := []msg.DiagnosticStatus{summary(view)}
	for _, robot := range view.Robots {
		status := msg.DiagnosticStatus{
			Level: level(robot.State), Name: "robot " + robot.Name, HardwareID: robot.Name, Message: string(robot.State),
			Values: []msg.KeyValue{Value("load", robot.Load), Value("waits for", robot.WaitsFor)},
		}
		if robot.Detail != "" {
			status.Message += ": " + robot.Detail
		}
		statuses = append(statuses, status)
	}
	return statuses
}

func summary(view *fleet.View) msg.DiagnosticStatus {
	totals, badReports := view.Totals, 0
	for _, count := range totals.BadReports {
		badReports += count
	}
	status := msg.DiagnosticStatus{Level: msg.DiagnosticWarn, Name: "fleet", Values: []msg.KeyValue{
		Value("robots", len(view.Robots)), Value("shelves pending", totals.Pending), Value("shelves blocked", totals.Blocked),
		Value("shelves delivered", totals.Delivered), Value("lifts", totals.Lifts), Value("failed lifts", totals.FailedLifts),
		Value("bad reports", badReports), Value("alarms", len(view.Alarms)),
	}}
	switch {
	case len(view.Alarms) > 0:
		status.Level, status.Message = msg.DiagnosticError, view.Alarms[0].Message
	case !view.Ready:
		status.Message = "waiting for robots"
	case view.Paused:
		status.Message = "paused"
	case totals.Blocked > 0:
		status.Message = "some shelves are blocked"
	default:
		status.Level, status.Message = msg.DiagnosticOK, "running"
	}
	return status
}

func level(state fleet.RobotState) uint8 {
	switch state {
	case fleet.RobotMissing, fleet.RobotOutOfService, fleet.RobotSafetyStop:
		return msg.DiagnosticWarn
	case fleet.RobotFaulted:
		return msg.DiagnosticError
	case fleet.RobotSilent:
		return msg.DiagnosticStale
	}
	return msg.DiagnosticOK
}

// Value is one line of a diagnostic status.
func Value(key string, value any) msg.KeyValue {
	return msg.KeyValue{Key: key, Value: fmt.Sprint(value)}
}
