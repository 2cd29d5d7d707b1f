package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// View returns a copy of the present state. It takes time in proportion to the shelves and the routes.
func (c *Coordinator) View() *View {
	view := &View{
		Ready: c.allSeen(), Paused: c.record.Paused, Closed: append([]warehouse.Cell{}, c.ledger.Closed()...), Alarms: c.Alarms(),
		Robots: make([]RobotView, 0, len(c.robotByName)), Shelves: make([]ShelfView, 0, len(c.shelfByName)), Jobs: []JobView{},
		Totals: c.tally.Totals,
	}
	view.Totals.BadReports, view.Totals.Strategies = maps.Clone(c.tally.BadReports), c.tally.strategies()
	for r := range c.roster() {
		view.Robots = append(view.Robots, c.describeRobot(r))
	}
	for i := range c.shelfIDs() {
		shelf := c.describeShelf(i)
		view.Shelves = append(view.Shelves, shelf)
		if !c.onGoal(i) {
			view.Totals.Pending++
		}
		if shelf.State == ShelfBlocked {
			view.Totals.Blocked++
		}
	}
	view.Chargers = c.describeChargers()
	if len(c.stations) > 0 {
		view.Stations = c.Stations()
	}
	for _, job := range c.missions.Jobs() {
		described := c.describeJob(job)
		described.Moves = c.describeMoves(job)
		view.Jobs = append(view.Jobs, described)
	}
	return view
}

// Job returns one job, if it is remembered.
func (c *Coordinator) Job(id uint64) (JobView, bool) {
	if job := c.missions.Job(id); job != nil {
		return c.describeJob(job), true
	}
	return JobView{}, false
}

// Robot returns one robot, if there is one of that name.
func (c *Coordinator) Robot(name string) (RobotView, bool) {
	if r := c.robotByName[name]; r != nil {
		return c.describeRobot(r), true
	}
	return RobotView{}, false
}

func (c *Coordinator) describeRobot(r *robot) RobotView {
	view := RobotView{
		Name: r.name, State: c.stateOf(r), TakenOut: r.service == OutOfService, Detail: r.detail, X: r.At.X, Y: r.At.Y, Yaw: r.At.Yaw, Vehicle: r.vehicle,
		Home: c.entryOf(r), Parks: c.homeOf(r) == nil, SentTo: copyOf(c.stopOf(r)), Load: c.shelfName(c.ledger.Load(r.id)),
	}
	if whole := c.ledger.Route(r.id); len(whole) > 0 {
		if view.Location = c.floor.NameOf(r.At.Cell()); view.Parks {
			view.Home = whole[len(whole)-1].Cell
		}
	}
	if view.HomeLocation = c.floor.NameOf(view.Home); view.SentTo != nil {
		view.SentToLocation = c.floor.NameOf(*view.SentTo)
	}
	r.describePower(&view)
	switch view.State {
	case RobotMissing:
		view.Detail = c.whyMissing(r)
	case RobotWaiting:
		if ahead := c.ledger.WaitsFor(r.id); ahead != none {
			view.WaitsFor = c.robots[ahead].name
		}
	}
	route, cleared := c.shownRoute(r), c.ledger.Cleared(r.id)
	view.Route = slices.Grow(view.Route, len(route))
	for i, step := range route {
		if i == 0 || step.Action == ledger.Move {
			view.Route = append(view.Route, step.Cell)
		}
		if i <= cleared {
			view.Cleared = len(view.Route)
		}
	}
	return view
}

func (c *Coordinator) stateOf(r *robot) RobotState {
	switch route := c.ledger.Route(r.id); {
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
	case c.isTurning(r):
		return RobotCarrying
	case c.ledger.Cleared(r.id) > 0:
		return activity(route[1], c.isLoaded(r))
	case r.power.stage == docked:
		return RobotCharging
	case c.isPresenting(r):
		return RobotPresenting
	case c.record.Paused:
		return RobotPaused
	case len(route) > 1 || c.isLoaded(r) && c.floor.StationOn(route[0].Cell) != nil:
		return RobotWaiting
	case r.service == OutOfService:
		return RobotOutOfService
	}
	return RobotIdle
}

func activity(step ledger.Step, loaded bool) RobotState {
	switch {
	case step.Action == ledger.Lift:
		return RobotLifting
	case step.Action == ledger.Place:
		return RobotPlacing
	case loaded:
		return RobotCarrying
	}
	return RobotDriving
}

func (c *Coordinator) describeShelf(s ledger.ShelfID) ShelfView {
	view := ShelfView{Name: c.shelves[s].name, At: c.ledger.Place(s), Goal: c.missions.Goal(s), Reason: c.blockedReason(s)}
	view.Location, view.GoalLocation = c.floor.NameOf(view.At), c.floor.NameOf(view.Goal)
	view.Area, _ = c.missions.AreaOf(s)
	if view.Visited = c.shelves[s].visited; c.shelves[s].facing != warehouse.East {
		view.Facing = c.shelves[s].facing
	}
	if job := c.missions.UserOf(s); job != nil {
		view.Job = job.ID
	}
	if visits := c.missions.Visits(s); len(visits) > 0 {
		view.Station = cmp.Or(c.shelves[s].presentedAt, c.servedBy(visits[0])).Name
	}
	if carrier := c.ledger.Carrier(s); carrier != none {
		view.Robot = c.robots[carrier].name
	}
	switch {
	case view.Reason != "":
		view.State = ShelfBlocked
	case view.Robot != "":
		view.State = ShelfCarried
	case !c.onGoal(s):
		view.State = ShelfPending
	case view.Job != 0:
		view.State = ShelfDelivered
	default:
		view.State = ShelfResting
	}
	return view
}

func (c *Coordinator) describeJob(job *missions.Job) JobView {
	view := c.describeBlocks(job)
	if view.Delivered = job.CountDelivered(); view.State == JobRunning {
		view.RemainingSeconds = c.remaining(job).Seconds()
	}
	return view
}

// describeMoves words a job's first moves, such as "s1 → P1 → storage". It does so once, as they never change.
func (c *Coordinator) describeMoves(job *missions.Job) []string {
	const wordedMoves = 20
	moves, known := c.wordedMoves[job.ID]
	if known {
		return moves
	}
	request := c.requestOf(job)
	for _, move := range request.Moves[:min(len(request.Moves), wordedMoves)] {
		moves = append(moves, c.sprintf("%s → %v", move.Shelf, move.To))
	}
	for _, trip := range request.Trips[:min(len(request.Trips), wordedMoves-len(moves))] {
		words := trip.Shelf
		for _, visit := range trip.Via {
			words += " → " + visit.Station
		}
		if trip.To != nil {
			words += c.sprintf(" → %v", *trip.To)
		} else if trip.Area != "" {
			words += " → " + trip.Area
		}
		moves = append(moves, words)
	}
	c.wordedMoves[job.ID] = moves
	return moves
}

// describeBlocks is describeJob without the job's progress.
func (c *Coordinator) describeBlocks(job *missions.Job) JobView {
	view := JobView{
		ID: job.ID, Key: job.Key, Priority: job.Priority, State: jobStates[job.State], Total: job.Moves,
		After: job.After, Robot: job.Robot, Background: job.Background,
	}
	if job.State == missions.Queued {
		c.describeWaits(job, &view)
	}
	if job.State != missions.Running {
		return view
	}
	goesOn := false
	for _, step := range job.Steps {
		switch reason := c.whyStepWaits(step); {
		case step.Kind == missions.Deliver && isTracked(job, &step) && !slices.Contains(c.missions.Users(step.Shelf), job):
		case reason == "":
			goesOn = goesOn || !c.onGoal(step.Shelf)
		case step.Kind == missions.Deliver || c.missions.JobOf(step.Shelf) != job || c.onGoal(step.Shelf):
			view.Blocked = append(view.Blocked, BlockedMove{Shelf: c.shelves[step.Shelf].name, Reason: reason})
		}
	}
	if len(view.Blocked) > 0 && !goesOn {
		view.State = JobBlocked
	}
	return view
}

func (c *Coordinator) describeWaits(job *missions.Job, view *JobView) {
	for wait := range c.missions.Waits(job) {
		if wait.Job != nil {
			view.WaitsFor = append(view.WaitsFor, wait.Job.ID)
			continue
		}
		reason := c.sprintf("its goal %v is the place of shelf %q, which no job moves", wait.Step.To, c.shelves[wait.Occupant].name)
		view.State, view.Blocked = JobBlocked, append(view.Blocked, BlockedMove{Shelf: c.shelves[wait.Step.Shelf].name, Reason: reason})
	}
	slices.Sort(view.WaitsFor)
	if view.WaitsFor = slices.Compact(view.WaitsFor); len(view.WaitsFor) > 0 && c.missions.IsKnotted(job) {
		reason := fmt.Sprintf("it waits for job %d, and the queued jobs wait for one another in a circle; cancel one of them", view.WaitsFor[0])
		view.State, view.Blocked = JobBlocked, []BlockedMove{{Shelf: c.shelves[job.Steps[0].Shelf].name, Reason: reason}}
	}
}

// whyStepWaits is a step's reason for being blocked, or empty.
func (c *Coordinator) whyStepWaits(step missions.Step) string {
	reason := c.blockedReason(step.Shelf)
	if step.Kind == missions.Deliver {
		return reason
	}
	switch mover := c.ledger.Mover(step.Shelf); {
	case reason != "":
		return "it was moved aside for this job, and " + reason
	case mover != none && c.robots[mover].trouble != healthy:
		return "robot " + c.robots[mover].name + " may have lifted it for this job, and " + c.robots[mover].detail
	}
	return ""
}
