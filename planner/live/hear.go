package live

import (
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
	"crest/planner/warehouse"
)

// Changes is what a Planner hears from a caller that keeps the clearances itself, and may not have waited for it.
type Changes struct {
	// Taken is true if the caller took the last Proposal. Otherwise the next repeats what still holds of it.
	Taken bool
	// Robots lists every robot. New ones come last.
	Robots []Account
	// Resting has the shelf, or None, on each cell where that may have changed.
	Resting map[warehouse.Cell]int
	// Demands has the shelves whose demands may have changed, and the first time all of them. New shelves come last.
	Demands map[int]Demand
	// Awaited has, for each cell of which that may have changed, the job whose later demand it is kept for, or 0.
	// Only a Choice for an older job takes it, and only for want of another.
	Awaited map[warehouse.Cell]uint64
	// BackgroundShare is the part of the working robots that moves of BackgroundPriority get while others wait.
	BackgroundShare float64
	// Closed lists all closed cells.
	Closed []warehouse.Cell
}

// Account is a robot as it stands now.
type Account struct {
	Robot
	// Parks is true for a robot with no home, whose Home is not read.
	Parks bool
	// Stop, if set, is where its routes end in place of its home. No shelf enters that either.
	Stop *warehouse.Cell
	Duty Duty
	// CanTurn is true for a robot that can turn a shelf.
	CanTurn bool
	// Passed are the steps that it has finished since the last Changes. The Shelf of a Move is not read.
	Passed []Step
	// Replaced is true if the caller has dropped its route meanwhile.
	Replaced bool
	// Fixed is how many steps after its clearance may be cleared before the next Proposal is in. Those are left alone.
	Fixed int
}

// news is what Hear leaves for Adapt.
type news struct {
	demands map[int]Demand
	// review is nil unless the routes may be at odds with the conditions. It lacks the demands.
	review *Conditions
}

// Hear brings the Planner's copy of the floor up to date. Where robots or shelves are not as it planned,
// it drops the routes that counted on them, and no others. Call Adapt next, and Retime before that if Hear says so.
func (p *Planner) Hear(changes Changes) (mustRetime bool) {
	s := p.schedule
	// foreseen is what was to rest in the end on each cell of which there is news.
	foreseen := make(map[grid.Cell]int32, len(changes.Resting))
	for cell := range changes.Resting {
		foreseen[s.Grid.Index(cell)] = s.Occupant[s.Grid.Index(cell)]
	}
	p.overhead += int64(len(changes.Robots) / accountsInUnit)
	p.await(changes.Awaited)
	p.backgroundShare = changes.BackgroundShare
	upset := p.admitRobots(changes.Robots)
	upset = p.admitShelves(changes.Demands) || upset
	strays, tookBack := p.follow(changes)
	touched := slices.Sorted(maps.Keys(foreseen))
	for _, robot := range strays {
		touched = append(touched, s.Uproot(robot)...)
	}
	for cell, shelf := range changes.Resting {
		s.SetResting(s.Grid.Index(cell), int32(shelf))
	}
	var planted []grid.Cell
	for _, robot := range strays {
		if route := p.clearedRoute(changes.Robots[robot].Clearance); len(route) > 0 {
			s.Plant(robot, route)
			for _, step := range route {
				planted = append(planted, step.Cell)
			}
		}
	}
	var misled []int
	for _, cell := range touched {
		misled = s.Misled(misled, cell)
	}
	for cell, shelf := range foreseen {
		upset = upset || s.Occupant[cell] != shelf
	}
	if upset = upset || len(strays)+len(misled) > 0; upset {
		p.makeWay(planted, misled)
	}
	p.news = news{demands: changes.Demands, review: p.newConditions(changes, upset || tookBack || p.isObstructionOver())}
	if p.news.review == nil {
		p.fix(changes.Robots)
	}
	return p.news.review != nil
}

// admitRobots adds the new robots, off the floor as yet, and reports whether there are any or a hold has changed.
func (p *Planner) admitRobots(accounts []Account) (changed bool) {
	s := p.schedule
	for robot, account := range accounts {
		h := hold{None, None}
		if !account.Parks {
			h.home = s.Grid.Index(account.Home)
		}
		if account.Stop != nil {
			h.stop = s.Grid.Index(*account.Stop)
		}
		if robot == len(s.Robots) {
			s.AddRobot(h.cell(), p.nominal, nil)
			p.canTurn = append(p.canTurn, account.CanTurn)
			p.holds, p.due, p.triedAt, changed = append(p.holds, h), append(p.due, 0), append(p.triedAt, 0), true
		}
		if p.canTurn[robot] != account.CanTurn {
			p.canTurn[robot], changed = account.CanTurn, changed || len(p.stations) > 0
		}
		if p.holds[robot] != h {
			// The old one is given up like a refuge, by the review.
			p.holds[robot], changed = h, true
		}
		if robot == len(p.conditions.Duties) {
			p.conditions.Duties, changed = append(p.conditions.Duties, Immobile), true
		}
	}
	return changed
}

// admitShelves adds the new shelves, on no cell as yet, and reports whether there are any.
func (p *Planner) admitShelves(demands map[int]Demand) (added bool) {
	for {
		if _, isNew := demands[len(p.blocked)]; !isNew {
			return added
		}
		p.schedule.AddShelf(None, None)
		p.blocked, p.hopeless, p.senders, added = append(p.blocked, ""), append(p.hopeless, ""), append(p.senders, 0), true
	}
}

// follow moves the robots along their routes. It returns those that have left them, and whether a step is no longer
// cleared that a review would have dropped: a lift that is ruled out, or a move into a closed cell.
func (p *Planner) follow(changes Changes) (strays []int, tookBack bool) {
	s := p.schedule
	var followers []int
	for robot, account := range changes.Robots {
		r := &s.Robots[robot]
		if changes.Taken {
			r.Kept = schedule.Unchanged
		}
		switch {
		case len(r.Route) == 0 && len(account.Clearance) == 0:
		case account.Replaced || !p.keptToRoute(robot, account):
			strays = append(strays, robot)
		default:
			for i := len(account.Passed) + len(account.Clearance); i <= r.Cleared; i++ {
				tookBack = tookBack || s.Closed[r.Route[i].Cell] || r.Route[i].Kind == schedule.Lift && !p.mayLift(robot, r.Route[i].Shelf)
			}
			s.Pass(robot, len(account.Passed))
			followers = append(followers, robot)
		}
	}
	for _, robot := range followers {
		if !s.Hold(robot, len(changes.Robots[robot].Clearance)-1) {
			strays = append(strays, robot)
		}
	}
	return strays, tookBack
}

func (p *Planner) keptToRoute(robot int, account Account) bool {
	route, passed := p.schedule.Robots[robot].Route, len(account.Passed)
	if len(account.Clearance) == 0 || passed+len(account.Clearance) > len(route) {
		return false
	}
	for i, step := range slices.Concat(account.Passed, account.Clearance[1:]) {
		if planned := p.Step(robot, i+1); planned.Cell != step.Cell || planned.Action != step.Action || step.Action != Move && planned.Shelf != step.Shelf {
			return false
		}
	}
	return p.Step(robot, passed).Cell == account.Clearance[0].Cell && int(route[passed].Holds()) == account.Clearance[0].Shelf
}

// makeWay withdraws the robots that counted on shelves being elsewhere, and takes all others off the cells of planted routes.
func (p *Planner) makeWay(planted []grid.Cell, misled []int) {
	s := p.schedule
	opened := slices.DeleteFunc(slices.Clone(planted), func(c grid.Cell) bool { return s.Closed[c] })
	for _, cell := range opened {
		s.Closed[cell] = true
	}
	// A robot that was put in a station's queue closes that cell to its visitors too.
	s.Halted = maps.Clone(s.Halted)
	for _, cell := range planted {
		if s.InStation(cell) && s.Halted != nil {
			s.Halted[cell] = true
		}
	}
	s.Withdraw(distinct(misled), p.canMove)
	var visitors []int
	for _, cell := range planted {
		visitors = s.Visitors(visitors, cell)
	}
	s.Withdraw(slices.DeleteFunc(distinct(visitors), func(robot int) bool { return s.Reroute(robot, -schedule.Never) }), p.canMove)
	for _, cell := range opened {
		s.Closed[cell] = false
	}
	s.FindShelves()
}

func distinct(robots []int) []int {
	slices.Sort(robots)
	return slices.Compact(robots)
}

// newConditions returns the duties and the closed cells if they have changed or a review is due anyway, and otherwise nil.
func (p *Planner) newConditions(changes Changes, due bool) *Conditions {
	sameDuty := func(account Account, duty Duty) bool { return account.Duty == duty }
	if !due && p.direct != nil &&
		slices.EqualFunc(changes.Robots, p.conditions.Duties, sameDuty) && slices.Equal(changes.Closed, p.conditions.Closed) {
		return nil
	}
	conditions := &Conditions{Closed: changes.Closed, Duties: make([]Duty, len(changes.Robots))}
	for robot, account := range changes.Robots {
		conditions.Duties[robot] = account.Duty
	}
	return conditions
}

// fix takes as cleared the steps that may be so by the time that the proposal is in.
func (p *Planner) fix(accounts []Account) {
	for robot, account := range accounts {
		r := &p.schedule.Robots[robot]
		for fixed := 0; fixed < account.Fixed && r.Cleared < r.Kept && p.Clear(robot); {
			fixed++
		}
	}
}

// Adapt fits the routes and the strategy to what was last heard. Unless Hear asked for a Retime,
// that costs in proportion to the demands that changed.
func (p *Planner) Adapt() {
	heard := p.news
	switch p.news = (news{}); {
	case heard.review != nil:
		heard.review.Demands = make([]Demand, len(p.schedule.Shelves))
		copy(heard.review.Demands, p.conditions.Demands)
		for shelf, demand := range heard.demands {
			heard.review.Demands[shelf] = demand
		}
		p.Review(*heard.review)
	case len(heard.demands) > 0:
		p.want(heard.demands)
	}
	p.setHaste()
	p.allowLodging()
}
