package fleet

import "fmt"

// watchOrigin notices that a fleet which is new to this coordinator has worked under another, whose state is lost.
// Only a coordinator gives a robot an epoch, and this one has not yet given one to this robot.
func (c *Coordinator) watchOrigin(r *robot, epoch uint64) {
	if c.record.Unvouched && c.record.Veteran == "" && r.Epoch == 0 && epoch != 0 {
		c.record.Veteran, c.unsaved.fleet = r.name, true
		c.notices = append(c.notices, c.lostStoreAlarm())
	}
}

// storeIsLost reports whether the scenario's shelves are in doubt. If so, no robot is admitted, and so none gets
// an epoch that would keep the old store from carrying on.
func (c *Coordinator) storeIsLost() bool { return c.record.Veteran != "" }

func (c *Coordinator) lostStoreAlarm() Notice {
	return Notice{Severity: Error, Kind: "store_lost", Robot: c.record.Veteran, Message: fmt.Sprintf(
		"the store is new, but robot %s has worked under another, so the shelves may not be where the scenario puts them; "+
			"start the node with the old store, or make the scenario agree with the floor and start it with --fresh", c.record.Veteran)}
}
