package ledger

// Clear lets a robot start its next Stride of steps if that is safe and its turn has come, and reports whether it did.
func (l *Ledger) Clear(r RobotID) bool {
	stride := l.mayStride(r, l.robots[r].cleared)
	l.robots[r].cleared += stride
	return stride > 0
}

// Clearable counts the steps that Clear would clear now, if it were called until they are enough.
func (l *Ledger) Clearable(r RobotID, enough int) (count int) {
	for stride := 1; count < enough && stride > 0; count += stride {
		stride = l.mayStride(r, l.robots[r].cleared+count)
	}
	return count
}

// mayStart is the rule on which safety rests. It takes the steps before index as cleared.
func (l *Ledger) mayStart(r RobotID, index int) bool {
	robot := &l.robots[r]
	// What follows a lift or a place depends on how that ends.
	if index >= len(robot.route) || index > 1 && robot.route[index-1].Action != Move || l.isTurning(robot.load) {
		return false
	}
	step := robot.route[index]
	if step.Action != Move {
		return l.mayAct(r, step)
	}
	// No cell is twice in a clearance, so that a robot can tell its progress from its position.
	free := l.queues[step.Cell][0] == r && !visits(robot.route[:index], step.Cell) && l.closed[step.Cell] == 0
	return free && (robot.load == None || l.ShelfOn(step.Cell) == None && !l.bare[step.Cell] && l.sweptByOther(robot.load, step.Cell) == nil)
}

func (l *Ledger) mayAct(r RobotID, step Step) bool {
	if l.isTurning(step.Shelf) {
		return false
	}
	if step.Action == Place {
		return l.robots[r].load == step.Shelf
	}
	return l.robots[r].load == None && l.ShelfOn(step.Cell) == step.Shelf && l.shelves[step.Shelf].stuck == ""
}

// Confirm records that a robot has finished the first of its cleared steps. After a move, it gives up the cell behind.
func (l *Ledger) Confirm(r RobotID) {
	robot := &l.robots[r]
	switch step := l.Clearance(r)[1]; step.Action {
	case Move:
		l.leave(robot.route[0].Cell, 0)
	case Lift:
		l.shelves[step.Shelf].lifts--
		l.raise(r, step.Shelf)
	case Place:
		l.rest(step.Shelf, step.Cell)
	}
	robot.route, robot.first, robot.cleared = robot.route[1:], robot.first+1, robot.cleared-1
}

// TakeBack ends a robot's clearance at its last confirmed step. The robot must be known to stand there, and to stay.
// Its route and its turns are kept.
func (l *Ledger) TakeBack(r RobotID) { l.robots[r].cleared = 0 }

// ClearAction clears a lift or a place that a robot with no cleared step has begun where it stands, if that is safe.
// Unless its route has that step next, the route is replaced.
func (l *Ledger) ClearAction(r RobotID, action Action, s ShelfID) (cleared, replaced bool) {
	robot := &l.robots[r]
	step := Step{robot.route[0].Cell, action, s}
	if robot.cleared > 0 || action == Move || !l.mayAct(r, step) {
		return false, false
	}
	if replaced = len(robot.route) == 1 || robot.route[1] != step; replaced {
		l.cut(r, 1)
		l.extend(r, step)
		l.edition++
	}
	robot.cleared = 1
	return true, replaced
}

func (l *Ledger) extend(r RobotID, step Step) {
	l.robots[r].route = append(l.robots[r].route, step)
	if step.Action == Lift {
		l.shelves[step.Shelf].lifts++
	}
}
