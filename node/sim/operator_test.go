package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

// operator is a person who does things at random, and tells the coordinator the truth about each.
type operator struct {
	*trial
	random *rand.Rand
	// spare is a robot that can be added.
	spare warehouse.Robot
	// cells are those where a shelf may be.
	cells []warehouse.Cell
	// jobs are the accepted ones that were not cancelled.
	jobs   map[uint64][]fleet.Move
	closed []warehouse.Cell
	// strays are the robots off their lanes, by index, with how far they were shoved.
	strays map[int][2]float64
	// explainedAt is when no job last waited without a reason.
	explainedAt time.Duration
}

func pick[T any](o *operator, list []T) T { return list[o.random.IntN(len(list))] }

func (o *operator) seen(r *robot) fleet.RobotView {
	view, _ := o.coordinator.Robot(r.name)
	return view
}

func (o *operator) act() {
	pick(o, []func(){
		o.submit, o.submit, o.submit, o.submit, o.cancel, o.cancel, o.closeCell, o.closeCell, o.reopen, o.pause, o.resume, o.resume, o.resume,
		o.takeOut, o.putBack, o.putBack, o.add, o.removeAny, o.moveRobot, o.moveShelf, o.stray, o.stray, o.recoverStrays, o.recoverStrays, o.killRobot,
	})()
}

func (o *operator) submit() {
	request := fleet.JobRequest{Key: fmt.Sprint("key-", o.world.now), Priority: o.random.Int32N(3)}
	for _, i := range o.random.Perm(len(o.world.shelves))[:1+o.random.IntN(min(3, len(o.world.shelves)))] {
		request.Moves = append(request.Moves, fleet.Move{Shelf: o.world.shelves[i].name, To: pick(o, o.cells)})
	}
	if len(request.Moves) == 2 && o.random.IntN(2) == 0 {
		goals := map[string]warehouse.Cell{}
		for _, s := range o.coordinator.View().Shelves {
			goals[s.Name] = s.Goal
		}
		request.Moves[0].To, request.Moves[1].To = goals[request.Moves[1].Shelf], goals[request.Moves[0].Shelf]
	}
	id, _, err := o.coordinator.Submit(request)
	if err == nil {
		o.jobs[id] = request.Moves
	}
	o.command(err, "submit %d %v", id, request.Moves)
}

func (o *operator) cancel() {
	jobs := o.coordinator.View().Jobs
	if len(jobs) == 0 {
		return
	}
	if id := pick(o, jobs).ID; o.command(o.coordinator.Cancel(id), "cancel %d", id) {
		delete(o.jobs, id)
	}
}

func (o *operator) closeCell() {
	if c := pick(o, o.cells); o.command(o.coordinator.Close([]warehouse.Cell{c}), "close %v", c) {
		o.closed = append(o.closed, c)
	}
}

func (o *operator) reopen() {
	if len(o.closed) > 0 && o.command(o.coordinator.Reopen(o.closed), "reopen") {
		o.closed = nil
	}
}

func (o *operator) pause() {
	o.coordinator.Pause()
	o.command(nil, "pause")
}

func (o *operator) resume() {
	o.coordinator.Resume()
	o.command(nil, "resume")
}

func (o *operator) takeOut() {
	if r := pick(o, o.world.robots); !r.removed {
		o.command(o.coordinator.SetService(r.name, fleet.OutOfService), "take out %s", r.name)
	}
}

func (o *operator) putBack() { o.putInService(pick(o, o.world.robots)) }

func (o *operator) putInService(r *robot) bool {
	if _, known := o.coordinator.Robot(r.name); !known || r.removed && len(o.strays) > 0 {
		return !known
	}
	err := o.coordinator.SetService(r.name, fleet.InService)
	if err == nil && r.removed {
		r.revive()
		o.world.AddRobot(r.name, o.seen(r).Home)
	}
	return o.command(err, "put %s in service", r.name)
}

func (o *operator) add() {
	if len(o.strays) > 0 {
		return
	}
	err := o.coordinator.AddRobot(o.spare.Name, o.spare.At)
	if err == nil {
		o.world.AddRobot(o.spare.Name, o.spare.At)
	}
	o.command(err, "add %s", o.spare.Name)
}

func (o *operator) removeAny() { o.remove(pick(o, o.world.robots)) }

// remove takes a robot away, and sets any shelf that it had where the coordinator last knew it.
func (o *operator) remove(r *robot) {
	if r.removed || !o.command(o.coordinator.SetService(r.name, fleet.Removed), "remove %s", r.name) {
		return
	}
	o.world.RemoveRobot(r.name)
	delete(o.strays, r.index)
	view := o.coordinator.View()
	for _, alarm := range view.Alarms {
		if alarm.Kind == "shelf_stuck" {
			o.world.MoveShelf(alarm.Shelf, *alarm.Cell)
			if o.random.IntN(2) == 0 {
				o.command(o.coordinator.CorrectShelf(alarm.Shelf, *alarm.Cell), "confirm %s", alarm.Shelf)
			}
		}
	}
}

// moveRobot moves one that stands with no clearance, as the manual asks.
func (o *operator) moveRobot() {
	r, to := pick(o, o.world.robots), pick(o, o.cells)
	standing := []fleet.RobotState{fleet.RobotIdle, fleet.RobotPaused, fleet.RobotWaiting, fleet.RobotOutOfService}
	if len(o.strays) == 0 && slices.Contains(standing, o.seen(r).State) {
		o.correct(r, to)
	}
}

func (o *operator) correct(r *robot, to warehouse.Cell) bool {
	err := o.coordinator.CorrectRobot(r.name, to)
	if err == nil {
		o.world.MoveRobot(r.name, to)
	}
	return o.command(err, "move %s to %v", r.name, to)
}

func (o *operator) moveShelf() {
	s, to := pick(o, o.world.shelves), pick(o, o.cells)
	if len(o.strays) > 0 {
		return
	}
	err := o.coordinator.CorrectShelf(s.name, to)
	if err == nil {
		o.world.MoveShelf(s.name, to)
	}
	o.command(err, "move %s to %v", s.name, to)
}

// stray waits a while for a chance to shove a robot. In a storm the coordinator might not hear of it in time.
func (o *operator) stray() {
	for try := 0; try < 100 && len(o.strays) == 0 && (o.world.calmAt == 0 || o.world.now > o.world.calmAt+settleTime) && o.killAt == notKilled; try++ {
		o.pass(100 * time.Millisecond)
		o.shove(pick(o, o.world.robots))
	}
}

// shove puts a driving robot off its lane, unless something is so near that no coordinator could keep it clear.
func (o *operator) shove(r *robot) {
	// Near a corner, aside may be along its route. Between two cells it is off it whichever way that turns.
	midway := math.Hypot(r.x-float64(r.cell().X), r.y-float64(r.cell().Y)) > 0.4
	if r.removed || r.velocity().Linear < 0.2 || r.follower == nil || !midway {
		return
	}
	for _, other := range o.coordinator.View().Robots {
		for _, c := range other.Route[:min(other.Cleared+1, len(other.Route))] {
			if other.Name != r.name && math.Abs(float64(c.X)-r.x) < 1.5 && math.Abs(float64(c.Y)-r.y) < 1.5 {
				return
			}
		}
	}
	sin, cos := math.Sincos(r.pose.Yaw)
	by := [2]float64{-sin * 0.45 * o.scenario.Floor.Frame.Pitch, cos * 0.45 * o.scenario.Floor.Frame.Pitch}
	speed := r.velocity().Linear
	o.world.shove(r, by[0], by[1])
	if o.world.lower.obstacle(&r.body) != "" || r.load != nil && o.world.upper.obstacle(&r.load.body) != "" {
		o.world.shove(r, -by[0], -by[1])
		r.velocity().Linear = speed
		return
	}
	// Whatever it ran into also keeps it from rolling on.
	r.faults.stalledUntil = max(r.faults.stalledUntil, o.world.now+settleTime/10)
	o.strays[r.index] = by
	o.tell("> shove %s to %s", r.name, r.where())
}

func (o *operator) recoverStrays() {
	for index, by := range o.strays {
		r := o.world.robots[index]
		if o.random.IntN(2) == 0 || !o.correct(r, o.seen(r).Route[0]) {
			o.world.shove(r, -by[0], -by[1])
			o.tell("> shove %s back", r.name)
		}
		delete(o.strays, index)
	}
}

func (o *operator) killRobot() {
	if r := pick(o, o.world.robots); o.random.IntN(2) == 0 && !r.removed {
		r.die()
		o.tell("> %s dies on %s", r.name, r.where())
	}
}

func (r *robot) isDead() bool { return r.faults.downUntil == never && !r.removed }
