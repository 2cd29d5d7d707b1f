package sim

import (
	"math"
	"time"

	"crest/planner/warehouse"
)

// speedTolerance is by how many m/s a robot may exceed a limit. Unequal wheels add a little to its speed as it steers.
const speedTolerance = 0.01

// checkSpeed looks at a robot that rolls some metres in dt. Speeding that lasts is reported once.
func (f *Fleet) checkSpeed(r *robot, travel float64, dt time.Duration) {
	if !f.hasSpeedLimits {
		return
	}
	speed := math.Abs(travel) / dt.Seconds()
	cell, over := f.tooFastOn(&r.body, speed)
	if !over && r.load != nil {
		cell, over = f.tooFastOn(&r.load.body, speed)
	}
	if over && !r.speeding {
		f.violate(Speeding, "robot %s on %s drives at %.2f m/s, and the limit on %s is %v m/s",
			r.name, r.where(), speed, f.floor.Describe(cell), f.floor.SpeedLimit(cell))
	}
	r.speeding = over
}

// tooFastOn finds a cell that any part of a body is on, and whose limit is below a speed.
func (f *Fleet) tooFastOn(b *body, speed float64) (warehouse.Cell, bool) {
	centre := b.cell()
	for y := centre.Y - 1; y <= centre.Y+1; y++ {
		for x := centre.X - 1; x <= centre.X+1; x++ {
			c := warehouse.Cell{X: x, Y: y}
			if limit := f.floor.SpeedLimit(c); limit > 0 && speed > limit+speedTolerance && b.touchesCell(c) {
				return c, true
			}
		}
	}
	return warehouse.Cell{}, false
}
