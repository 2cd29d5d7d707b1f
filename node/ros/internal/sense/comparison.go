package sense

import (
	"fmt"
	"math"
	"time"

	"crest/node/drive"
)

const (
	comparePeriod = time.Second
	// Two estimates of one pose agree within these, in metres and radians.
	agreedDistance = 0.02
	agreedAngle    = 0.035
)

// gap is how far apart two poses are.
type gap struct{ distance, angle float64 }

func gapBetween(a, b drive.Pose) gap {
	return gap{math.Hypot(a.X-b.X, a.Y-b.Y), math.Abs(math.Remainder(a.Yaw-b.Yaw, 2*math.Pi))}
}

func (g gap) String() string {
	return fmt.Sprintf("%.2f m and %.0f°", g.distance, g.angle*180/math.Pi)
}

// exceeds allows for the robot's travel, since the two estimates were not made at the same moment.
func (g gap) exceeds(travel gap) bool {
	return g.distance > agreedDistance+travel.distance || g.angle > agreedAngle+travel.angle
}

// comparison times the checks of one estimate against another.
type comparison struct {
	started bool
	since   time.Duration
	first   drive.Pose
	travel  gap
}

// due takes each pose of one estimate. Once a period it returns true, and how far the robot went in that period.
func (c *comparison) due(pose drive.Pose, now time.Duration) (gap, bool) {
	if !c.started || now < c.since {
		*c = comparison{started: true, since: now, first: pose}
	}
	// Measured from the period's first pose, so that noise does not add up.
	away := gapBetween(c.first, pose)
	c.travel = gap{max(c.travel.distance, away.distance), max(c.travel.angle, away.angle)}
	if now-c.since < comparePeriod {
		return gap{}, false
	}
	travel := c.travel
	*c = comparison{started: true, since: now, first: pose}
	return travel, true
}
