package fleet

import (
	"maps"
	"time"

	"crest/planner/live"
	"crest/planner/warehouse"
)

// View returns a copy of the present state. It takes time in proportion to the shelves and the routes.
func (c *Coordinator) View() *View {
	view := &View{
		Ready: c.allSeen(), Paused: c.record.Paused, Closed: append([]warehouse.Cell{}, c.closedCells()...), Alarms: []Notice{},
		Robots: make([]RobotView, len(c.robots)), Shelves: make([]ShelfView, len(c.shelves)), Jobs: make([]JobView, len(c.jobs)),
		Totals: c.tally.Totals,
	}
	view.Totals.BadReports, view.Totals.Strategies = maps.Clone(c.tally.BadReports), c.strategyTotals()
	if c.storeIsLost() {
		view.Alarms = append(view.Alarms, c.lostStoreAlarm())
	}
	var inspections []Notice
	for i, r := range c.robots {
		view.Robots[i] = c.describeRobot(r)
		if r.liftAlarm != nil {
			view.Alarms = append(view.Alarms, *r.liftAlarm)
		}
		if r.trouble != healthy && r.trouble != stopped && (r.trouble != faulted || !r.jammed) {
			view.Alarms = append(view.Alarms, c.noticeOfTrouble(r))
		}
		if r.heldBack && r.trouble == healthy {
			view.Alarms = append(view.Alarms, c.heldBackAlarm(r))
		}
		if r.inspection != nil {
			inspections = append(inspections, *r.inspection)
		}
	}
	for i := range c.shelves {
		shelf := c.describeShelf(i)
		view.Shelves[i] = shelf
		if !c.shelves[i].delivered() {
			view.Totals.Pending++
		}
		if shelf.State == ShelfBlocked {
			view.Totals.Blocked++
		}
		if stuck := c.shelves[i].stuck; stuck != "" {
			at := shelf.At
			view.Alarms = append(view.Alarms, Notice{Severity: Error, Kind: "shelf_stuck", Message: stuck, Shelf: shelf.Name, Cell: &at})
		}
		if alarm := c.shelves[i].inspection; alarm != nil {
			inspections = append(inspections, *alarm)
		}
	}
	// They come last, so that they hide nothing that holds work up.
	view.Alarms = append(view.Alarms, inspections...)
	for i, job := range c.jobs {
		view.Jobs[i] = c.describeJob(job)
	}
	return view
}

// Job returns one job, if it is remembered.
func (c *Coordinator) Job(id uint64) (JobView, bool) {
	if job := c.findJob(id); job != nil {
		return c.describeJob(job), true
	}
	return JobView{}, false
}

func (c *Coordinator) describeRobot(r *robot) RobotView {
	view := RobotView{Name: r.name, State: c.stateOf(r), Detail: r.detail, X: r.at.x, Y: r.at.y, Yaw: r.at.yaw, Home: r.home}
	switch view.State {
	case RobotMissing:
		view.Detail = c.whyMissing(r)
	case RobotWaiting:
		if ahead := c.planner.WaitsFor(r.index); ahead != live.None {
			view.WaitsFor = c.robots[ahead].name
		}
	}
	if r.load != live.None {
		view.Load = c.shelves[r.load].name
	}
	route := c.planner.Route(r.index)
	for i := range shownSteps(route) {
		if step := c.planner.Step(r.index, i); i == 0 || step.Action == live.Move {
			view.Route = append(view.Route, step.Cell)
		}
		if i <= route.Cleared {
			view.Cleared = len(view.Route)
		}
	}
	return view
}

func (c *Coordinator) stateOf(r *robot) RobotState {
	route := c.planner.Route(r.index)
	switch {
	case r.service == Removed:
		return RobotRemoved
	case !r.seen:
		return RobotMissing
	case r.trouble == silent:
		return RobotSilent
	case r.trouble == stopped:
		return RobotSafetyStop
	case r.trouble != healthy:
		return RobotFaulted
	case route.Cleared > 0:
		return activity(c.planner.Step(r.index, 1))
	case c.record.Paused:
		return RobotPaused
	case route.Steps > 1:
		return RobotWaiting
	case r.service == OutOfService:
		return RobotOutOfService
	}
	return RobotIdle
}

func activity(step live.Step) RobotState {
	switch {
	case step.Action == live.Lift:
		return RobotLifting
	case step.Action == live.Place:
		return RobotPlacing
	case step.Shelf != live.None:
		return RobotCarrying
	}
	return RobotDriving
}

func (c *Coordinator) describeShelf(index int) ShelfView {
	s := &c.shelves[index]
	view := ShelfView{Name: s.name, At: s.at, Goal: s.goal, Reason: c.blockedReason(index)}
	if s.job != nil {
		view.Job = s.job.ID
	}
	if s.holder != nil {
		view.Robot = s.holder.name
	}
	switch {
	case view.Reason != "":
		view.State = ShelfBlocked
	case s.holder != nil:
		view.State = ShelfCarried
	case s.at != s.goal:
		view.State = ShelfPending
	case s.job != nil:
		view.State = ShelfDelivered
	default:
		view.State = ShelfResting
	}
	return view
}

func (c *Coordinator) describeJob(job *JobRecord) JobView {
	view := JobView{ID: job.ID, Key: job.Key, Priority: job.Priority, State: job.State, Total: len(job.Moves), Delivered: job.Delivered}
	if job.State != JobRunning {
		return view
	}
	view.Delivered = c.deliveredOf(job)
	for _, move := range job.Moves {
		if reason := c.blockedReason(c.shelfByName[move.Shelf]); reason != "" {
			view.Blocked = append(view.Blocked, BlockedMove{Shelf: move.Shelf, Reason: reason})
		}
	}
	if len(view.Blocked) > 0 && view.Delivered+len(view.Blocked) == view.Total {
		view.State = JobBlocked
	} else {
		view.RemainingSeconds = c.remaining(job).Seconds()
	}
	return view
}

// remaining estimates a job's time to go: its carries, and those that do not yield to it, shared among the working robots.
func (c *Coordinator) remaining(job *JobRecord) time.Duration {
	// Detours, turns and waits make a carry about this much longer than the straight run.
	const slowdown = 1.7
	timing := c.motion.timing
	var total, longest time.Duration
	for i := range c.shelves {
		s := &c.shelves[i]
		if s.delivered() || s.job == nil || s.job.Priority < job.Priority || c.blockedReason(i) != "" {
			continue
		}
		from, handling := s.at, 2*(timing.Lift+timing.Reverse)+4*timing.Move
		if s.holder != nil {
			from, handling = s.holder.at.cell(), timing.Lift
		}
		cells := max(from.X-s.goal.X, s.goal.X-from.X) + max(from.Y-s.goal.Y, s.goal.Y-from.Y)
		carry := handling + time.Duration(slowdown*float64(cells)*float64(timing.Move))
		if total += carry; s.job == job {
			longest = max(longest, carry)
		}
	}
	working := 0
	for _, r := range c.robots {
		if r.duty() == live.Working || !c.record.Assembled {
			working++
		}
	}
	return max(longest, total/time.Duration(max(working, 1)))
}
