package direct

// How the strategy spends the time in which no robot needs it.

import (
	"math"
	"slices"

	"crest/planner/internal/schedule"
)

const (
	// The tasks of fresh tours are looked at freshSweeps times while they cool, with triesForLook after each look.
	freshSweeps  = 25
	triesForLook = 150
	// headStart is the effort for that before a fleet that stands idle sets out, and effortOnFresh in each later round.
	headStart     = 1_000_000
	effortOnFresh = 12_000
	// Once they are cool, a round has a look for every robotsForLook, and triesForRobot.
	robotsForLook = 5
	triesForRobot = 125
	// tiesInExpansion take about as long to weigh as MLSIPP does over one state.
	tiesInExpansion = 200
)

// ponder betters the tours in a live round that serves no robot.
func (d *Direct) ponder() schedule.Outcome {
	if d.offline || d.copied || !d.tied || len(d.pickups.all) < 2 {
		return schedule.Waiting
	}
	d.readRobots()
	d.dropTimes()
	d.readTimes()
	d.weigh()
	if d.owed > 0 {
		d.mull(effortOnFresh)
		return schedule.Waiting
	}
	busy := min(len(d.all), len(d.pickups.all))
	for range 1 + busy/robotsForLook {
		d.survey(1)
	}
	d.better(0, triesForRobot*busy)
	return schedule.Waiting
}

// startMulling grants so many fresh tasks their long search. Offline it is made at once. Live it is spread over the
// rounds, but for a head start if no robot has work yet.
func (d *Direct) startMulling(tasks int) {
	d.owed += d.effort * freshSweeps * triesForLook * tasks
	d.granted = d.owed
	if d.weigh(); d.offline {
		d.mull(math.MaxInt32)
	}
	if d.offline || d.copied || slices.ContainsFunc(d.Robots, func(r schedule.Robot) bool { return r.Work > 0 }) {
		return
	}
	// The tours must be cool when the robots set out, so what the head start leaves undone is skipped until then.
	const stages = 16
	skipped := 0
	for stage := stages - 1; stage >= 0; stage-- {
		d.mull(headStart / stages)
		behind := max(d.owed-d.granted*stage/stages, 0)
		d.owed, skipped = d.owed-behind, skipped+behind
	}
	d.owed = skipped
}

// mull cools fresh tours that are tied. Their courses change with the timetable, so looks and tries take turns.
func (d *Direct) mull(effort int64) {
	const readsInSweep, mostLooks = 8, 32
	for limit := d.Expansions + effort; d.owed > 0 && d.Expansions < limit && !d.interrupted(); {
		looks := min(1+len(d.pickups.all)/readsInSweep, mostLooks)
		for range looks {
			d.survey(1)
		}
		d.readTimes()
		d.count(d.cool(looks * triesForLook))
	}
}

// better searches for better tours, with at most so many of the tries that fresh ones are owed, and so many more.
func (d *Direct) better(owed, more int) {
	cooled, tries := d.cool(owed), d.effort*min(more, triesForTask*len(d.pickups.all))
	d.refresh(tries)
	d.count(cooled + tries)
}

func (d *Direct) count(tries int) {
	d.countTries(tries)
	d.Expansions, d.weighed = d.Expansions+int64(d.weighed/tiesInExpansion), 0
}

// Ahead is how long the tours expect a robot to work on after its committed errands.
func (d *Direct) Ahead(robot int) schedule.Time {
	if robot < len(d.tourOf) {
		if tour := int(d.tourOf[robot]); tour < len(d.all) && d.all[tour].robot == robot {
			return schedule.Time(min(int64(d.all[tour].work)*int64(d.Robots[robot].Timing.Move), int64(schedule.Never)))
		}
	}
	return 0
}
