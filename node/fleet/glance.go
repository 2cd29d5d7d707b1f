package fleet

// Glance is the little of a View that is cheap enough to take several times a second.
type Glance struct {
	Robots []RobotGlance
	// These are as in Totals.
	Delivered, Visits int
}

// RobotGlance has these fields of a RobotView.
type RobotGlance struct {
	Name, Load string
	State      RobotState
	X, Y       float64
}

// Glance takes time in proportion to the robots alone.
func (c *Coordinator) Glance() Glance {
	glance := Glance{Robots: make([]RobotGlance, 0, len(c.robotByName)), Delivered: c.tally.Delivered, Visits: c.tally.Visits}
	for r := range c.roster() {
		glance.Robots = append(glance.Robots, RobotGlance{r.name, c.shelfName(c.ledger.Load(r.id)), c.stateOf(r), r.At.X, r.At.Y})
	}
	return glance
}

// PendingNotices is how many notices the next Output has so far. Taken before and after a command, it says which are that command's.
func (c *Coordinator) PendingNotices() int { return len(c.notices) }
