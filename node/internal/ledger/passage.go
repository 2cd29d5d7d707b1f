package ledger

// Stride is how many steps of a robot's route are cleared together with the one after an index. It is one, unless that
// enters a cell where no robot may stop: the robot is then cleared through to the other side, or not at all.
func (l *Ledger) Stride(r RobotID, after int) int {
	route, last := l.robots[r].route, after+1
	for last+1 < len(route) && route[last].Action == Move && route[last+1].Action == Move && !l.floor.MayStop(route[last].Cell) {
		last++
	}
	return last - after
}

// mayStride returns the Stride after an index if all its steps may start, and otherwise 0.
func (l *Ledger) mayStride(r RobotID, after int) int {
	stride := l.Stride(r, after)
	for i := after + 1; i <= after+stride; i++ {
		if !l.mayStart(r, i) {
			return 0
		}
	}
	return stride
}
