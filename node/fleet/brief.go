package fleet

import (
	"errors"
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/planning"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// brief takes all that the planner has yet to hear.
func (c *Coordinator) brief(upheaval bool) *planning.Brief {
	l := &c.liaison
	brief := &planning.Brief{
		Edition: c.ledger.Edition(), Taken: l.planner != nil && !l.refused(), Robots: make([]planning.Robot, len(c.robots)),
		Resting: map[warehouse.Cell]ledger.ShelfID{}, Demands: map[int]live.Demand{}, ShelfPlan: l.news.shelfPlan,
		Awaited: c.missions.TakeAwaited(l.planner == nil), BackgroundShare: c.config.BackgroundShare,
	}
	if l.planner == nil {
		c.hirePlanner()
	}
	for cell := range l.news.cells {
		brief.Resting[cell] = c.ledger.ShelfOn(cell)
	}
	for _, changed := range []map[ledger.ShelfID]bool{l.news.shelves, c.missions.TakeChanged()} {
		for s := range changed {
			brief.Demands[int(s)] = c.demandFor(s)
		}
	}
	if upheaval {
		l.closed = c.plannedClosures()
	}
	margin := 0
	if !upheaval && brief.Taken {
		margin = l.fence.margin()
	}
	for i, r := range c.robots {
		brief.Robots[i] = c.briefOn(r, margin)
	}
	brief.Closed, l.edition, l.news = l.closed, brief.Edition, newNews()
	return brief
}

func (c *Coordinator) demandFor(s ledger.ShelfID) live.Demand {
	wanted := c.missions.Demand(s)
	if c.shelves[s].deleted {
		return live.Demand{Goal: wanted.Goal, Gone: true}
	}
	demand := live.Demand{Goal: wanted.Goal, Priority: wanted.Priority, Job: wanted.Job, Stuck: c.ledger.Stuck(s), From: wanted.Goal}
	demand.Area, demand.Unchosen = c.missions.AreaOf(s)
	if c.missions.UserOf(s) != nil && len(c.stations) > 0 {
		owner := c.missions.JobOf(s)
		demand.Visit, demand.From, demand.Lent = c.visitDemand(s), c.ledger.Place(s), owner != nil && owner.Background && len(owner.StepFor(s).Via) == 0
		demand.Coldness = c.heat.Coldness(c.shelves[s].visited)
	}
	if job := c.missions.UserOf(s); job != nil && job.Robot != "" {
		demand.Robot, demand.HasRobot = int(c.robotByName[job.Robot].id), true
	}
	return demand
}

// hirePlanner makes everything news.
func (c *Coordinator) hirePlanner() {
	l := &c.liaison
	l.planner, l.news = l.hire(), newNews()
	for s := range ledger.ShelfID(len(c.shelves)) {
		if l.news.shelves[s], c.shelves[s].blocked = true, ""; c.ledger.Carrier(s) == none {
			l.news.cells[c.ledger.Place(s)] = true
		}
	}
	for _, r := range c.robots {
		r.briefing = briefing{toldDuty: live.Immobile}
	}
}

func (c *Coordinator) plannedClosures() []warehouse.Cell {
	var excused []ledger.RobotID
	for _, r := range c.robots {
		if c.isExcused(r) {
			excused = append(excused, r.id)
		}
	}
	return c.ledger.Closed(excused...)
}

// briefOn tells of one robot. The planner is to leave alone what could be cleared up to margin steps past the lookahead.
func (c *Coordinator) briefOn(r *robot, margin int) planning.Robot {
	clearance, cleared := slices.Clone(c.ledger.Clearance(r.id)), c.ledger.Cleared(r.id)
	account := planning.Robot{
		Home: c.homeOf(r), Stop: c.destinationOf(r), Duty: c.plannedDuty(r), CanTurn: c.canTurn(r),
		Clearance: clearance, First: c.ledger.First(r.id), Load: c.ledger.Load(r.id),
		Passed: r.passed, Replaced: r.replaced, Progress: r.Progress(clearance, c.clock.beat),
	}
	if cleared == 0 {
		account.Progress.Delay = max(r.retryAt-c.clock.beat, 0)
	}
	for free := c.ledger.Clearable(r.id, margin); account.Fixed < free && c.wantsStep(r, cleared+account.Fixed+1); {
		account.Fixed++
	}
	r.toldTurns = account.CanTurn
	r.toldDuty, r.passed, r.replaced, r.fixedTo = account.Duty, nil, false, account.First+uint64(cleared+account.Fixed)
	return account
}

// takeAnswer puts a proposal to the ledger. It ignores the answer of a planner that was dismissed.
func (c *Coordinator) takeAnswer(out *round, answer *planning.Answer) {
	l := &c.liaison
	if l.round != out {
		return
	}
	l.round = nil
	l.answered()
	err := answer.Defect
	lifted := c.liftsToBeReplaced(answer.Proposal)
	if err == nil {
		err = c.ledger.Accept(answer.Proposal)
	}
	if err != nil && !errors.Is(err, ledger.ErrStale) {
		c.blamePlanner(err)
		return
	}
	l.fence.judge(c.clock.beat, c.clock.beat-out.beat, err == nil)
	c.takeFindings(out, answer)
	if err != nil {
		c.tally.StaleProposals++
		return
	}
	l.lastTaken = l.rounds
	for _, aside := range answer.Asides {
		if s, sakeOf := ledger.ShelfID(aside.Shelf), ledger.ShelfID(aside.For); c.isShelf(s) && c.isShelf(sakeOf) && !c.isNewToPlanner(s) {
			c.missions.MoveAside(s, sakeOf)
			c.unsaved.shelves.add(s)
			lifted = append(lifted, s)
		}
	}
	c.repayIfBack(lifted...)
}

// liftsToBeReplaced lists the shelves that a proposal may leave where they are after all.
func (c *Coordinator) liftsToBeReplaced(proposal ledger.Proposal) (shelves []ledger.ShelfID) {
	for _, tail := range proposal.Tails {
		if c.isRobot(tail.Robot) {
			shelves = append(shelves, c.plannedLifts(tail.Robot)...)
		}
	}
	return shelves
}

func (c *Coordinator) plannedLifts(r ledger.RobotID) (shelves []ledger.ShelfID) {
	for _, step := range c.ledger.Route(r) {
		if step.Action == ledger.Lift {
			shelves = append(shelves, step.Shelf)
		}
	}
	return shelves
}

// takeFindings takes the parts of an answer that hold whether or not its proposal does.
func (c *Coordinator) takeFindings(out *round, answer *planning.Answer) {
	l := &c.liaison
	l.hasWork, l.hasShelfPlan, c.tally.planner = answer.HasWork, answer.HasShelfPlan, answer.Statistics
	if out.assigns {
		if l.behind, l.next = answer.Behind, resting; l.behind {
			l.next = assigning
		}
	}
	if answer.Retimed {
		l.retimedAt = out.beat
	}
	if answer.Request != nil {
		l.solve = answer.Request
	}
	if answer.Rehearsal != nil {
		c.forecast.queue(answer.Rehearsal, l.retimedAt, c.clock.worked-(c.clock.beat-l.retimedAt))
	}
	for _, times := range answer.Times {
		if c.isRobot(times.Robot) {
			c.robots[times.Robot].times = times
		}
	}
	for _, choices := range answer.Choices {
		c.takeChoices(choices)
	}
	for s, reason := range answer.Blocked {
		if c.isShelf(s) {
			c.shelves[s].blocked = reason
		}
	}
}

func (c *Coordinator) isRobot(r ledger.RobotID) bool { return r >= 0 && int(r) < len(c.robots) }
func (c *Coordinator) isShelf(s ledger.ShelfID) bool {
	return s >= 0 && int(s) < len(c.shelves) && !c.shelves[s].deleted
}
