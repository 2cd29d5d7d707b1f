package live

import (
	"slices"
	"time"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// outlook is what committed work says about the jobs. It shares no memory with the Planner.
type outlook struct {
	tick    time.Duration
	shelves []prospect
	// actions are the lifts and places that are not yet confirmed.
	actions []action
	asides  []Aside
	// robots can work, and busy sums the times at which they will be free.
	robots, busy float64
	// pace is the time that a robot takes for a unit of a prospect's work.
	pace float64
}

// prospect is a shelf's demand, and the least time that a robot needs for what committed work leaves of it.
type prospect struct {
	// job waits for the shelf. It is that of its demand or else, if lent is set, the one that displaced it.
	job  uint64
	lent bool
	// putBack is set if the job did not send it to its goal, and so may leave it to another.
	putBack bool
	rank    schedule.Rank
	goal    grid.Cell
	work    schedule.Time
}

type action struct {
	at    schedule.Time
	shelf int32
	cell  grid.Cell
	lift  bool
}

// usualPace allows for the empty trip and for detours, when nothing was rehearsed.
const usualPace = 1.4

func (p *Planner) outlook() outlook {
	s := p.schedule
	o := outlook{tick: p.tick, shelves: make([]prospect, len(p.conditions.Demands)), asides: slices.Clone(p.asides), pace: usualPace}
	const turnsInErrand = 4
	handling := p.nominal.Lift + p.nominal.Place + turnsInErrand*p.nominal.Turn
	for i, demand := range p.conditions.Demands {
		shelf := s.Shelves[i]
		o.shelves[i] = prospect{job: demand.Job, putBack: p.direct.IsPutBack(int32(i)), rank: shelf.Rank, goal: shelf.Goal}
		if demand.Job == 0 && shelf.Age > firstJobAge {
			o.shelves[i].job, o.shelves[i].lent = shelf.Age-firstJobAge, true
		}
		if shelf.At != shelf.Goal {
			o.shelves[i].work = s.Grid.Manhattan(shelf.At, shelf.Goal)*p.nominal.Move + handling
		} else if area := p.floor.AreaNamed(demand.Area); demand.Unchosen && area != nil && !shelf.Fixed && shelf.At != None {
			// Any cell of the area serves for a guess.
			o.shelves[i].goal = s.Grid.Index(area.Rectangles[len(area.Rectangles)/2].Min)
			o.shelves[i].work = s.Grid.Manhattan(shelf.At, o.shelves[i].goal)*p.nominal.Move + handling
		}
	}
	for robot := range s.Robots {
		r := &s.Robots[robot]
		if r.Available {
			o.robots, o.busy = o.robots+1, o.busy+float64(max(r.Avail(), 0))
		}
		for i := 1; i < len(r.Route); i++ {
			switch step := r.Route[i]; step.Kind {
			case schedule.Lift, schedule.Place:
				o.actions = append(o.actions, action{r.Finish(i), step.Shelf, step.Cell, step.Kind == schedule.Lift})
			case schedule.Carry:
				// The asides that the caller has taken still show in the routes.
				if kept := p.direct.Wanted(step.Cell); p.direct.IsPutBack(kept) && !p.direct.IsPutBack(step.Shelf) {
					o.asides = append(o.asides, Aside{int(kept), int(step.Shelf)})
				}
			}
		}
	}
	return o
}

// calibrate takes the pace from what a rehearsal did since an earlier outlook.
func (o *outlook) calibrate(before outlook) {
	var done float64
	for i, shelf := range o.shelves {
		done += float64(before.shelves[i].work - shelf.work)
	}
	if done > 0 {
		o.pace = max((o.busy-before.busy)/done, 1)
	}
}

// extrapolate adds a place for each shelf that is still pending, as if the fleet took them in order at its pace.
func (o *outlook) extrapolate() {
	var pending []int32
	for i, shelf := range o.shelves {
		if shelf.work > 0 {
			pending = append(pending, int32(i))
		}
	}
	slices.SortStableFunc(pending, func(a, b int32) int { return o.shelves[a].rank.Compare(o.shelves[b].rank) })
	rests := map[int32]schedule.Time{}
	for _, a := range o.actions {
		rests[a.shelf] = max(rests[a.shelf], a.at)
	}
	busy := o.busy
	for _, i := range pending {
		work := float64(o.shelves[i].work) * o.pace
		at := min(max(busy/max(o.robots, 1), float64(rests[i]))+work, float64(schedule.Never))
		o.actions = append(o.actions, action{at: schedule.Time(at), shelf: i, cell: o.shelves[i].goal})
		busy += work
	}
}
