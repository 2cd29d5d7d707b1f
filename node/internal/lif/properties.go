package lif

import (
	"math"
	"math/cmplx"
	"strings"

	"crest/node/internal/document"
)

// loads says which vehicles may use an edge.
type loads uint8

const (
	loaded loads = 1 << iota
	unloaded
)

// The range of a speed limit in m/s, as warehouse.Floor.Mark has it.
const slowest, fastest = 0.1, 1e4

func (l *layout) readNodeProperties(n *node, properties document.Node) {
	for _, action := range field(properties, "actions").Items {
		switch kind := field(action, "actionType").Text; {
		case strings.EqualFold(kind, "startCharging"):
			n.charges = true
		case !strings.EqualFold(kind, "stopCharging"):
			l.readAction(n.element, action)
		}
	}
	l.leaveOut(n.element, properties, "theta")
}

func (l *layout) readAction(e element, action document.Node) {
	if strings.EqualFold(field(action, "requirementType").Text, "REQUIRED") {
		l.restricted(e, "has a required action")
	}
}

// leaveOut warns of values that are for the robots' own settings to keep.
func (l *layout) leaveOut(e element, properties document.Node, keys ...string) {
	for _, key := range keys {
		if value := field(properties, key); value.Kind == document.Scalar || len(value.Items) > 0 {
			l.lose(e, "gives "+key+", which is left out")
		}
	}
}

func (l *layout) readEdgeProperties(e *edge, properties document.Node) {
	if speed := field(properties, "maxSpeed"); speed.Kind != document.Null {
		limit, err := speed.Float()
		if l.check(e.element, err) && limit < slowest {
			l.fault(e.element, "has a maxSpeed of %g m/s; the lowest that a site can have is %g", limit, slowest)
		} else if limit <= fastest {
			e.speed = limit
		}
	}
	l.readLoads(e, field(properties, "loadRestriction"))
	l.readOrientation(e, properties)
	l.readTrajectory(e, field(properties, "trajectory"))
	for _, action := range field(properties, "actions").Items {
		l.readAction(e.element, action)
	}
	l.leaveOut(e.element, properties, "maxRotationSpeed", "minHeight", "maxHeight")
}

func (l *layout) readLoads(e *edge, restriction document.Node) {
	e.loads = loaded | unloaded
	for i, key := range []string{"loaded", "unloaded"} {
		if value := field(restriction, key); value.Kind != document.Null {
			if allowed, err := value.Bool(); l.check(e.element, err) && !allowed {
				e.loads &^= loaded << i
			}
		}
	}
	l.leaveOut(e.element, restriction, "loadSetNames")
}

// readOrientation demands that a robot may drive forwards, and turn either way at both ends.
func (l *layout) readOrientation(e *edge, properties document.Node) {
	if value := field(properties, "vehicleOrientation"); value.Kind != document.Null {
		angle, err := value.Float()
		if strings.EqualFold(field(properties, "orientationType").Text, "GLOBAL") {
			angle -= cmplx.Phase(e.to.at - e.from.at)
		}
		if l.check(e.element, err) && math.Abs(math.Remainder(angle, 2*math.Pi)) > angleTolerance {
			l.restricted(e.element, "is driven backwards or sideways")
		}
	}
	for _, key := range []string{"rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed"} {
		if way := field(properties, key).Text; way != "" && !strings.EqualFold(way, "BOTH") {
			l.restricted(e.element, "has a limit on turning at its ends")
			return
		}
	}
}

// readTrajectory demands a straight edge. A NURBS lies within the hull of its control points.
func (l *layout) readTrajectory(e *edge, trajectory document.Node) {
	length, angle := cmplx.Polar(e.to.at - e.from.at)
	for _, source := range field(trajectory, "controlPoints").Items {
		point, err := readPoint(source)
		if !l.check(e.element, err) {
			return
		}
		along := (point - e.from.at) * cmplx.Rect(1, -angle)
		if max(math.Abs(imag(along)), -real(along), real(along)-length) > tolerance {
			l.fault(e.element, "has a trajectory that leaves the straight line between its nodes")
			return
		}
	}
}
