// Package faulttext has the beginnings of a robot's fault that mean something to the fleet node.
// They are part of the protocol, as a released message gains no field.
package faulttext

const (
	// SafetyStop begins the fault of a robot that its scanner or emergency stop holds. It is neither stalled nor broken.
	SafetyStop = "safety stop"
	// NotMoving begins the fault of a robot that is told to move and does not. It keeps trying.
	NotMoving = "not moving"
	// Inspect begins the fault of a robot that may have touched something, or whose shelf is too far off its lift.
	// The robot reports it for a few seconds and then goes on. The fleet node keeps the alarm.
	Inspect = "inspect"
)
