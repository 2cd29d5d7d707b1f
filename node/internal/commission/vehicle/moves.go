package vehicle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/node/internal/vda5050"
	"crest/planner/warehouse"
)

const (
	// slack is what any move or lift may take beyond what it should.
	slack = 30 * time.Second
	// leeway is how far, in metres, the vehicle may be beside its stretch or beyond either end.
	leeway = 0.5
	// cancelAfter is how many cells the vehicle drives before its order is cancelled.
	cancelAfter = 0.2
)

// move drives out, comes back with a cancel on the way, and picks and drops where it started.
func (t *trial) move() bool {
	const aboutOrders = "Look at the vehicle's errors and its log. CREST needs a vehicle that drives to any position that it is sent."
	const aboutLifts = "Check type and parameters of %s against its manual. If it refuses an edge of no length, set lift_on to own_order."
	t.report.Limits.LiftTime = 0
	return t.check("order", aboutOrders, t.driveOut) && t.check("cancel", aboutOrders, t.cancelAndReturn) &&
		t.check("pick", fmt.Sprintf(aboutLifts, "pick"), func() (string, error) { return t.lift(drive.Lift) }) &&
		t.check("drop", fmt.Sprintf(aboutLifts, "drop"), func() (string, error) { return t.lift(drive.Place) })
}

// route replaces the trajectory by one along the row, which starts on a cell that counts as reached.
func (t *trial) route(epoch, first uint64, from, to int) {
	trajectory := drive.Trajectory{Epoch: epoch, Revision: t.told.Trajectory.Revision, First: first}
	for i := range max(to-from, from-to) + 1 {
		cell := warehouse.Cell{X: from + i}
		if to < from {
			cell.X = from - i
		}
		x, y := t.site.Floor.Centre(cell)
		trajectory.Waypoints = append(trajectory.Waypoints, drive.Waypoint{X: x, Y: y, SpeedLimit: t.Fleet.Limits.Speed})
	}
	t.told.Trajectory = trajectory
}

// clear lets the vehicle do so many waypoints of its route.
func (t *trial) clear(count int, hold bool) {
	trajectory := &t.told.Trajectory
	trajectory.Cleared, trajectory.Hold = trajectory.First+uint64(count), hold
	trajectory.Revision++
	t.talk.Follow(t.told)
}

// along is how many cells the vehicle is from its start.
func (t *trial) along() float64 {
	column, _ := t.site.Floor.Locate(t.pose.X, t.pose.Y)
	return column
}

func (t *trial) arrived() bool {
	trajectory := t.told.Trajectory
	end := trajectory.Waypoints[trajectory.Cleared-trajectory.First]
	return t.status.Epoch == trajectory.Epoch && t.status.Reached == trajectory.Cleared && t.isIdle() &&
		math.Hypot(t.pose.X-end.X, t.pose.Y-end.Y) <= t.site.ArrivalTolerance*t.Pitch
}

func (t *trial) isIdle() bool { return !t.wire.state.Driving && len(t.wire.state.Nodes) == 0 }

// follow is await for a vehicle that may move, and so is watched.
func (t *trial) follow(what string, done func() bool) (surprise error) {
	limit := slack + t.Fleet.Limits.LiftTime + time.Duration(2*float64(t.Cells)*t.Pitch/t.Fleet.Limits.Speed*float64(time.Second))
	err := t.await(limit, func() bool {
		column, row := t.site.Floor.Locate(t.pose.X, t.pose.Y)
		switch silence := time.Since(t.poseAt); {
		case t.status.Fault != "":
			surprise = errors.New(t.status.Fault)
		case silence > t.Fleet.SilenceTimeout:
			surprise = &failure{fmt.Sprintf("it has given no position for %.1f s", silence.Seconds()), "Check its network, and have it send a state every second."}
		case max(math.Abs(row), -column, column-float64(t.Cells))*t.Pitch > leeway:
			surprise = &failure{"it has left its stretch", "Check its localisation, and that it drives straight from node to node."}
		}
		return surprise != nil || done()
	})
	if errors.Is(err, errTimeout) {
		return fmt.Errorf("it did not %s within %.0f s", what, limit.Seconds())
	}
	return errors.Join(err, surprise)
}

func (t *trial) driveOut() (string, error) {
	var top float64
	var gap time.Duration
	var last fleet.Odometry
	t.watch = func(now fleet.Odometry) {
		gap = max(gap, time.Since(t.poseAt))
		if distance := math.Hypot(now.Pose.X-last.Pose.X, now.Pose.Y-last.Pose.Y); last.Frame == "" || distance < t.Pitch/100 {
			last = now
		} else if distance > t.Pitch/2 && now.Stamp > last.Stamp {
			top, last = max(top, distance/(now.Stamp-last.Stamp).Seconds()), now
		}
	}
	t.route(1, 0, 0, t.Cells)
	t.clear(t.Cells-1, false)
	if err := t.follow("take an order", func() bool { return t.status.Epoch == 1 && len(t.wire.state.Nodes) > 0 || t.arrived() }); err != nil {
		return "", err
	}
	t.clear(t.Cells, false)
	if err := t.follow("come within arrival_tolerance of the order's end", t.arrived); err != nil {
		return "", err
	}
	if t.watch = nil; t.wire.state.UpdateID == 0 {
		return "", &failure{"it drove on only when it got a new order", "It must take updates, and keep its orderId and lastNodeSequenceId at an order's end."}
	}
	if top > 0 && top < 0.95*t.Fleet.Limits.Speed {
		t.report.Limits.Speed = max(math.Floor(100*top)/100, 0.01)
	}
	return fmt.Sprintf("it took an order and an update, and drove at up to %.2f m/s, with its positions at most %.1f s apart", top, gap.Seconds()), nil
}

func (t *trial) cancelAndReturn() (string, error) {
	t.route(1, uint64(t.Cells), t.Cells, 0)
	t.clear(t.Cells, false)
	// Positions may be a second apart, so this one is asked for.
	set := time.Now()
	err := t.follow("set off", func() bool {
		if time.Since(set) > pause {
			set = time.Now()
			t.talk.Reconnected()
		}
		return t.along() < float64(t.Cells)-cancelAfter
	})
	if err != nil {
		return "", err
	}
	// A new epoch voids the order. The hold then brings the vehicle onto the next cell, and no further.
	from := t.along()
	t.route(2, 0, t.Cells, 0)
	t.clear(t.Cells, true)
	if err := t.follow("stop", func() bool { return t.status.Epoch == 2 && t.isIdle() }); err != nil {
		return "", err
	}
	result := fmt.Sprintf("it stopped %.2f m after a cancelOrder, and took a new order from there", (from-t.along())*t.Pitch)
	if t.along() <= t.site.ArrivalTolerance {
		// The standard allows that, and CREST keeps the whole base clear until the vehicle stands.
		result = "it drove to the end of its base in spite of a cancelOrder, so a correction will take that long"
	}
	if err := t.follow("come onto a cell", func() bool { return t.status.Held }); err != nil {
		return "", err
	}
	t.clear(t.Cells, false)
	return result, t.follow("come back", t.arrived)
}

func (t *trial) lift(action drive.Action) (string, error) {
	t.route(2, t.status.Reached, 0, 0)
	spot := t.told.Trajectory.Waypoints[0]
	spot.Action, spot.Shelf = action, "trial"
	t.told.Trajectory.Waypoints, t.told.Loaded = append(t.told.Trajectory.Waypoints, spot), action == drive.Place
	t.clear(1, false)
	start := time.Now()
	if err := t.follow("finish the action", t.arrived); err != nil {
		return "", err
	}
	finished := slices.ContainsFunc(t.wire.state.Actions, func(a vda5050.ActionState) bool { return !t.wire.asked[a.ID] && a.Status == vda5050.Finished })
	switch {
	case t.status.Failure != drive.NoFailure && finished:
		return "", &failure{"the action finished, and its loads did not change", "Check that it stands under a shelf, and lower its lift. If it cannot tell its load, set loads to ignored."}
	case t.status.Failure != drive.NoFailure:
		return "", errors.New("the action failed; it needs a shelf above it")
	}
	took := time.Since(start)
	t.report.Limits.LiftTime = max(t.report.Limits.LiftTime, (took + 100*time.Millisecond).Truncate(100*time.Millisecond))
	return fmt.Sprintf("it took %.1f s", took.Seconds()), nil
}

// halt cancels whatever is left of our orders, even after Ctrl-C, and says whether the vehicle confirms that.
func (t *trial) halt() {
	if t.told.Trajectory.Epoch == 0 {
		return
	}
	t.check("stop", "Use its emergency stop if it still moves. It has no order that leads beyond its stretch.", func() (string, error) {
		for _, m := range t.talk.Abort(time.Now()) {
			if err := t.wire.publish(m); err != nil {
				return "", errors.New("the cancelOrder could not be sent")
			}
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(t.ctx), 2*t.Fleet.SilenceTimeout)
		defer cancel()
		for t.wire.state = nil; ctx.Err() == nil; {
			// Whatever ended the trials may well go on.
			if _, _ = t.wire.next(ctx); t.wire.state != nil && t.isIdle() && (t.wire.answersLast() || !t.Kind.ListsRequests) {
				return "it stands with no order; look whether its lift is down", nil
			}
		}
		return "", errors.New("it has not confirmed the cancelOrder")
	})
}
