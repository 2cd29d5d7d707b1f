package fleet

// canTurn reports whether a robot may be given work in which its shelf must be turned.
func (c *Coordinator) canTurn(r *robot) bool { return false }

// isTurning reports whether a robot has been told to turn its shelf, and is not yet confirmed to have done so.
func (c *Coordinator) isTurning(r *robot) bool { return false }

// turnShelf has a robot turn its shelf by so many quarter turns anticlockwise, if that is safe now.
func (c *Coordinator) turnShelf(r *robot, quarters int) {}
