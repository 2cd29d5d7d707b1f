package live

// allowLodging lets routes end on lodges, and not at home, while a vast floor has more work than robots.
func (p *Planner) allowLodging() {
	s := p.schedule
	s.Lodging = s.Hasty && p.roomForLodgers() > len(s.Robots) && s.MayLodge()
	s.HasLodged = s.HasLodged || s.Lodging
}

// roomForLodgers is one for each errand that is still to be given. So the ways home are found a few at a time as
// a job ends, and every route has one when the last errand is committed.
func (p *Planner) roomForLodgers() int {
	if _, directs := p.state.(directing); !directs {
		return 0
	}
	return p.direct.Pending()
}

// dismissLodgers sends home those for whom there is no room. One that is cut off gets a refuge from a review.
func (p *Planner) dismissLodgers() {
	s := p.schedule
	if !s.HasLodged || p.Retiming() {
		return
	}
	p.allowLodging()
	room, cutOff := p.roomForLodgers(), false
	for robot := range s.Robots {
		r := &s.Robots[robot]
		if !r.IsLodging() {
			continue
		}
		if room--; room < 0 && !s.SendHome(robot) {
			r.Unlodge()
			cutOff = true
		}
	}
	if cutOff {
		p.Review(p.conditions)
		p.dismissLodgers()
	}
}

// unlodgeOffDuty leaves to regroup the lodgers that are to get no more errands, or are wanted on a stop.
func (p *Planner) unlodgeOffDuty() {
	for robot, duty := range p.conditions.Duties {
		if duty != Working || p.holds[robot].stop != None {
			p.schedule.Robots[robot].Unlodge()
		}
	}
}
