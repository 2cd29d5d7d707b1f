package fleet

// watchSpeed warns of a robot that does not keep to a speed limit. Its link keeps such findings rare.
func (c *Coordinator) watchSpeed(r *robot) {
	found, ok := r.TakeSpeeding(c.clock.elapsed)
	if !ok {
		return
	}
	c.notices = append(c.notices, Notice{
		Severity: Warning, Kind: "robot_speeding", Robot: r.name, Cell: &found.Cell,
		Message: c.sprintf("robot %q drives at about %.2f m/s on %s, where the limit is %v m/s; "+
			"update its drive node, or have its controller follow limited_trajectory", r.name, found.Speed, c.floor.Describe(found.Cell), found.Limit),
	})
}
