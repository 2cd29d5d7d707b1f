package fleet

import (
	"slices"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner"
	"crest/planner/live"
	"crest/planner/warehouse"
)

// layout is a copy of where the shelves are and belong, and where they may never go.
type layout struct {
	floor *warehouse.Floor
	homes []warehouse.Cell
	// These list the shelves that are not deleted, in the order of their IDs.
	ids           []ledger.ShelfID
	starts, goals []warehouse.Cell
	names         []string
	// later are the moves that the goals do not show, in the order of their turns. Only holdExam needs them.
	later []laterMove
}

// laterMove is one to an area, or one of a queued job.
type laterMove struct {
	job uint64
	missions.Step
}

func (c *Coordinator) laterMoves() (moves []laterMove) {
	for s := range c.shelfIDs() {
		if area, unchosen := c.missions.AreaOf(s); unchosen {
			moves = append(moves, laterMove{c.missions.Demand(s).Job, missions.Step{Shelf: s, Area: area}})
		}
	}
	for _, job := range c.missions.Queued() {
		for _, step := range job.Steps {
			if !step.Returns {
				moves = append(moves, laterMove{job.ID, step})
			}
		}
	}
	return moves
}

func (c *Coordinator) layout() layout {
	l := layout{floor: c.floor}
	for _, r := range c.robots {
		if home := c.homeOf(r); home != nil {
			l.homes = append(l.homes, *home)
		}
	}
	for s := range c.shelfIDs() {
		at := c.ledger.Place(s)
		if carrier := c.ledger.Carrier(s); carrier != none {
			at = c.lastCell(c.robots[carrier])
		}
		l.ids, l.starts, l.goals, l.names = append(l.ids, s), append(l.starts, at), append(l.goals, c.missions.Goal(s)), append(l.names, c.shelves[s].name)
	}
	return l
}

// impossible returns a shelf that could not reach its goal even with no cell closed and every robot at work, or none.
func (l layout) impossible() int { return live.Impossible(l.floor, l.homes, l.starts, l.goals) }

func (l layout) indexOf(s ledger.ShelfID) int {
	index, _ := slices.BinarySearch(l.ids, s)
	return index
}

// judgeJob asks of a job that is to wait, or has a cell chosen later, only that each shelf has a way by itself.
// Where the others will be by then is not known.
func (l layout) judgeJob(steps []missions.Step, queued bool) error {
	after, claimed := l, map[warehouse.Cell]bool{}
	after.goals = slices.Clone(l.goals)
	for _, step := range steps {
		after.goals[l.indexOf(step.Shelf)] = step.To
	}
	for _, goal := range after.goals {
		claimed[goal] = true
	}
	if queued || len(claimed) < len(l.goals) || slices.ContainsFunc(steps, func(step missions.Step) bool { return step.Area != "" }) {
		return l.judgeWays(steps)
	}
	// From the present goals only this job's shelves must move, which is quicker to judge.
	if live.Impossible(l.floor, l.homes, l.goals, after.goals) == none {
		return nil
	}
	stuck := after.impossible()
	if stuck == none {
		return nil
	}
	// If a person has left the shelves in a state with no solution, that must not bar every new job.
	if !slices.ContainsFunc(steps, func(step missions.Step) bool { return step.Shelf == l.ids[stuck] }) && l.impossible() != none {
		return nil
	}
	return refuse(Invalid, "shelf %q has no way to %s past %s, the homes and the other shelves", l.names[stuck], l.floor.Describe(after.goals[stuck]), l.barriers())
}

func (l layout) judgeWays(steps []missions.Step) error {
	ways := live.NewReach(l.floor, l.homes)
	for _, step := range steps {
		s := l.indexOf(step.Shelf)
		switch {
		case ways.Leads(l.starts[s], step.To, step.Area):
		case step.Area != "":
			return refuse(Invalid, "shelf %q has no way to area %q past %s and the homes", l.names[s], step.Area, l.barriers())
		default:
			return refuse(Invalid, "shelf %q has no way to %s past %s and the homes", l.names[s], l.floor.Describe(step.To), l.barriers())
		}
	}
	return nil
}

func (l layout) barriers() string {
	if len(l.floor.Markings().Lanes) > 0 {
		return "the walls, the lanes"
	}
	return "the walls"
}

// standing is a robot with its holds. at is where it is, or comes back.
type standing struct {
	name  string
	at    warehouse.Cell
	holds [2]*warehouse.Cell
}

func (c *Coordinator) standings() (robots []standing) {
	for r := range c.roster() {
		robots = append(robots, standing{r.name, c.whereabouts(r), [2]*warehouse.Cell{missions.Home: c.homeOf(r), missions.Stop: c.stopOf(r)}})
	}
	return robots
}

// judgeHold holds the site after a change to all that a new one is held to.
func (l layout) judgeHold(robots []standing, change holdChange) error {
	changed := slices.Clone(robots)
	if change.at != nil {
		changed = append(changed, standing{name: change.robot, at: *change.at})
	}
	subject := &changed[slices.IndexFunc(changed, func(r standing) bool { return r.name == change.robot })]
	subject.holds[change.kind] = change.cell
	// A fault that a person's corrections have made bars no change.
	if err := planner.Check(l.site(changed, change.robot)); err != nil && planner.Check(l.site(robots, "")) == nil {
		return refuse(Invalid, "%v", err)
	}
	if change.cell == nil {
		return nil
	}
	what := [...]string{missions.Home: "a home", missions.Stop: "a robot"}[change.kind] + " on " + l.floor.Describe(*change.cell)
	if stuck := l.with(changed, missions.Stop).impossible(); stuck != none && l.impossible() == none {
		return refuse(Conflict, "%s would leave shelf %q no way to its goal", what, l.names[stuck])
	}
	if move := l.with(robots, change.kind).cutBy(l.with(changed, change.kind)); move != nil {
		return refuse(Conflict, "%s would leave shelf %q no way to where job %d is to take it", what, l.names[l.indexOf(move.Shelf)], move.job)
	}
	return nil
}

// with has the robots' holds up to a kind as its homes.
func (l layout) with(robots []standing, last missions.HoldKind) layout {
	l.homes = nil
	for _, r := range robots {
		for _, hold := range r.holds[:last+1] {
			if hold != nil {
				l.homes = append(l.homes, *hold)
			}
		}
	}
	return l
}

// cutBy returns a later move that has a way now and has none with other homes, or nil.
func (l layout) cutBy(after layout) *laterMove {
	if len(l.later) == 0 {
		return nil
	}
	was, now, at := live.NewReach(l.floor, l.homes), live.NewReach(l.floor, after.homes), slices.Clone(l.goals)
	for _, move := range l.later {
		from := &at[l.indexOf(move.Shelf)]
		if !now.Leads(*from, move.To, move.Area) && was.Leads(*from, move.To, move.Area) {
			return &move
		}
		if move.HasCell() {
			*from = move.To
		}
	}
	return nil
}

// site has each shelf on its goal, a robot on each hold, and each robot that parks where it is. So is the one that is
// named, as it has yet to get to its hold.
func (l layout) site(robots []standing, subject string) *warehouse.Scenario {
	site, taken := &warehouse.Scenario{Floor: l.floor}, map[warehouse.Cell]bool{}
	for s, goal := range l.goals {
		site.Shelves = append(site.Shelves, warehouse.Shelf{Name: l.names[s], At: goal})
	}
	add := func(name string, at warehouse.Cell, home *warehouse.Cell) {
		at, _ = missions.Nearest(l.floor, at, l.floor.IsOpen, func(cell warehouse.Cell) bool { return !taken[cell] })
		site.Robots, taken[at] = append(site.Robots, warehouse.Robot{Name: name, At: at, Home: home}), true
	}
	for _, r := range robots {
		start := func(hold *warehouse.Cell) warehouse.Cell {
			if hold == nil || r.name == subject {
				return r.at
			}
			return *hold
		}
		home, stop := r.holds[missions.Home], r.holds[missions.Stop]
		if add(r.name, start(home), home); stop != nil && (home == nil || *home != *stop) {
			add(r.name+", where it is sent", start(stop), stop)
		}
	}
	return site
}
