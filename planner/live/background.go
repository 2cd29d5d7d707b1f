package live

import (
	"math"
	"slices"

	"crest/planner/internal/schedule"
)

// BackgroundPriority is that of the moves which get only idle robots, and the background's share of the others.
const BackgroundPriority = math.MinInt32

// rationsBackground reports whether background moves are pending, and can be given out one robot at a time.
// Where that has failed, the strategy in charge deals with them.
func (p *Planner) rationsBackground() bool {
	_, last := p.direct.Front()
	_, directs := p.state.(directing)
	return directs && last.Priority == BackgroundPriority && last != schedule.LastRank && p.backgroundFailedAt != p.changes &&
		(p.anyVisiting() || slices.ContainsFunc(p.schedule.Robots, func(r schedule.Robot) bool { return r.IsFree() }))
}

// giveBackgroundItsShare gives it one more robot if it has less than that, and there is other work.
func (p *Planner) giveBackgroundItsShare(horizon schedule.Time) bool {
	s := p.schedule
	if first, _ := p.direct.Front(); !p.rationsBackground() || len(p.callers) == 0 && first.Priority == BackgroundPriority || p.backgroundShare == 0 {
		return false
	}
	working, busy, due := 0, 0, None
	for robot, r := range s.Robots {
		if r.Available {
			working++
		}
		if r.IsFree() && r.Avail() <= horizon {
			due = robot
		} else if len(r.Route) > 0 && slices.ContainsFunc(r.Route[1:], p.isBackgroundPlace) {
			busy++
		}
	}
	return due != None && busy < max(int(p.backgroundShare*float64(working)), 1) && p.giveBackground(due)
}

func (p *Planner) isBackgroundPlace(step schedule.Step) bool {
	return step.Kind == schedule.Place && p.schedule.Shelves[step.Shelf].Priority == BackgroundPriority
}

// giveBackgroundAnIdleRobot takes one that has gone all the way to its hold. In a shift, any other will soon be wanted.
func (p *Planner) giveBackgroundAnIdleRobot() bool {
	robot := slices.IndexFunc(p.schedule.Robots, func(r schedule.Robot) bool { return r.IsFree() && len(r.Route) == 1 })
	return robot != None && (p.giveBackground(robot) || !p.rationsBackground())
}

func (p *Planner) giveBackground(robot int) bool {
	if !p.direct.RushFrom(BackgroundPriority, robot) {
		p.backgroundFailedAt = p.changes
		return false
	}
	p.noteAsides(p.direct.TakeAsides())
	p.stir()
	return true
}
