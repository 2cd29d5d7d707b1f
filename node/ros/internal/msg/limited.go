package msg

import (
	"fmt"
	"time"

	"crest/node/drive"
)

// limitedMark is the expected time of the first waypoint of a Trajectory that lacks its speed limits.
// That waypoint is finished already, so a robot that knows nothing of limits has no use for its time.
const limitedMark = time.Nanosecond

// LimitedTrajectory is msgs/msg/LimitedTrajectory.msg.
type LimitedTrajectory struct {
	Trajectory  Trajectory
	SpeedLimits []float64
}

// Set makes m say what t says, and marks m.Trajectory as lacking its limits. It reuses m's memory.
func (m *LimitedTrajectory) Set(header Header, t drive.Trajectory) {
	m.Trajectory.Set(header, t)
	m.SpeedLimits = m.SpeedLimits[:0]
	for _, w := range t.Waypoints {
		m.SpeedLimits = append(m.SpeedLimits, w.SpeedLimit)
	}
	if len(t.Waypoints) > 0 {
		m.Trajectory.Waypoints[0].Expected = TimeOf(limitedMark)
	}
}

// Get is the inverse of Set. The result shares no memory with m.
func (m *LimitedTrajectory) Get() (drive.Trajectory, error) {
	t := m.Trajectory.Get()
	if len(m.SpeedLimits) != len(t.Waypoints) {
		return drive.Trajectory{}, fmt.Errorf("it has %d speed limits for %d waypoints", len(m.SpeedLimits), len(t.Waypoints))
	}
	for i, limit := range m.SpeedLimits {
		t.Waypoints[i].SpeedLimit = limit
	}
	if m.Trajectory.LacksLimits() {
		t.Waypoints[0].Expected = 0
	}
	return t, nil
}

// LacksLimits reports whether m is from a site with speed limits, and so must not be driven by itself.
func (m *Trajectory) LacksLimits() bool {
	return len(m.Waypoints) > 0 && m.Waypoints[0].Expected.Duration() == limitedMark
}

func (LimitedTrajectory) ROSType() string { return "crest/msg/LimitedTrajectory" }
