// Package realtime runs the simulated robots against the wall clock, so that a whole fleet node can drive them.
package realtime

import (
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"crest/node/fleet"
	"crest/node/sim"
	"crest/planner/warehouse"
)

const (
	// period is the wall time between two steps, as for odometry at 20 Hz.
	period = 50 * time.Millisecond
	// longestStep keeps the steps of a fast simulation short, so that robots hear of clearances in time.
	longestStep = 100 * time.Millisecond
)

// Fleet is a simulated fleet that is safe on any goroutine. It serves as a service's Hands.
type Fleet struct {
	// robots belongs to the goroutine of Run.
	robots *sim.Fleet
	now    atomic.Int64

	mutex sync.Mutex
	// changes wait for the next step, so that neither the coordinator nor its publisher waits for the physics.
	changes []func()
}

// New takes over robots, which nothing else may use afterwards.
func New(robots *sim.Fleet) *Fleet { return &Fleet{robots: robots} }

// Run steps the robots, speed times as fast as real ones if the machine keeps up, until ctx ends.
// It gives each *sim.Violation to violated, and goes on.
func (f *Fleet) Run(ctx context.Context, speed float64, listener sim.Listener, violated func(error)) {
	step := min(time.Duration(float64(period)*speed), longestStep)
	ticker := time.NewTicker(time.Duration(float64(step) / speed))
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		f.mutex.Lock()
		changes := f.changes
		f.changes = nil
		f.mutex.Unlock()
		for _, change := range changes {
			change()
		}
		if err := f.robots.Step(step, listener); err != nil {
			violated(err)
		}
		f.now.Store(int64(f.robots.Now()))
	}
}

// Trace has the robots' true positions written to w. Call it before Run, and end once that has returned.
func (f *Fleet) Trace(w io.Writer) (end func() error) {
	f.robots.StartTrace(w)
	return f.robots.EndTrace
}

// Now is the simulated time up to which the robots have reported.
func (f *Fleet) Now() time.Duration { return time.Duration(f.now.Load()) }

// Publish sends trajectories to the robots.
func (f *Fleet) Publish(dispatches []fleet.Dispatch) {
	for _, dispatch := range dispatches {
		f.later(func() {
			f.robots.Charge(dispatch.Robot, dispatch.Charge)
			f.robots.Receive(dispatch.Robot, dispatch.Trajectory)
		})
	}
}

// AddRobot switches on a robot that is not on the floor.
func (f *Fleet) AddRobot(name string, at warehouse.Cell) {
	f.later(func() { f.robots.AddRobot(name, at) })
}

// RemoveRobot takes a robot off the floor.
func (f *Fleet) RemoveRobot(name string) { f.later(func() { f.robots.RemoveRobot(name) }) }

// MoveRobot sets a robot on a cell.
func (f *Fleet) MoveRobot(name string, to warehouse.Cell) {
	f.later(func() { f.robots.MoveRobot(name, to) })
}

// AddShelf sets a new shelf on a cell.
func (f *Fleet) AddShelf(name string, at warehouse.Cell) {
	f.later(func() { f.robots.AddShelf(name, at) })
}

// RemoveShelf takes a shelf off the floor.
func (f *Fleet) RemoveShelf(name string) { f.later(func() { f.robots.RemoveShelf(name) }) }

// MoveShelf sets a shelf on a cell.
func (f *Fleet) MoveShelf(name string, to warehouse.Cell) {
	f.later(func() { f.robots.MoveShelf(name, to) })
}

// TurnShelf sets a shelf square, with its front to a side.
func (f *Fleet) TurnShelf(name string, facing warehouse.Side) {
	f.later(func() { f.robots.TurnShelf(name, facing) })
}

func (f *Fleet) later(change func()) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.changes = append(f.changes, change)
}
