package msg

import (
	"reflect"
	"testing"
	"time"

	"crest/node/drive"
)

func TestLimitsTravelWithTheirTrajectory(t *testing.T) {
	sent := drive.Trajectory{Epoch: 2, Revision: 5, First: 7, Cleared: 8, Waypoints: []drive.Waypoint{
		{X: 1}, {X: 2, SpeedLimit: 0.3, Expected: time.Second},
	}}
	var m LimitedTrajectory
	m.Set(Header{}, drive.Trajectory{Waypoints: make([]drive.Waypoint, 5)})
	m.Set(Header{}, sent)
	if got, err := m.Get(); err != nil || !reflect.DeepEqual(got, sent) || !m.Trajectory.LacksLimits() {
		t.Errorf("%+v gives %+v, %v", m, got, err)
	}
	m.SpeedLimits = m.SpeedLimits[:1]
	if _, err := m.Get(); err == nil || err.Error() != "it has 1 speed limits for 2 waypoints" {
		t.Errorf("a missing limit gives %v", err)
	}
	if m.Trajectory.Set(Header{}, sent); m.Trajectory.LacksLimits() {
		t.Error("a plain trajectory has the mark")
	}
}
