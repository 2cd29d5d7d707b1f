package schedule

// Clone returns a schedule that shares only the grid with this one, so another goroutine may use it.
func (s *Schedule) Clone() *Schedule {
	clone := New(s.Grid, s.Gap)
	clone.CopyFrom(s)
	return clone
}

// CopyFrom makes this schedule equal to another on the same grid, reusing its own memory and distances.
// Neither may have a Mark open.
func (s *Schedule) CopyFrom(other *Schedule) {
	s.Gap, s.Greed, s.Hasty, s.Landing, s.serial = other.Gap, other.Greed, other.Hasty, other.Landing, other.serial
	s.Lodging, s.HasLodged = other.Lodging, other.HasLodged
	s.Spots, s.Slow, s.Berths, s.Halted, s.Forecourt = other.Spots, other.Slow, other.Berths, other.Halted, other.Forecourt
	s.Shelves = append(s.Shelves[:0], other.Shelves...)
	copy(s.Occupant, other.Occupant)
	copy(s.IsHome, other.IsHome)
	copy(s.Closed, other.Closed)
	s.resting.Clear()
	for c, shelf := range other.resting.Written {
		s.resting.Set(c, shelf)
	}
	for c, visits := range s.visits.Written {
		s.visits.Set(c, visits[:0])
	}
	for c, visits := range other.visits.Written {
		s.visits.Set(c, append(s.visits.Get(c), visits...))
	}
	if len(s.Robots) != len(other.Robots) {
		s.Robots = make([]Robot, len(other.Robots))
	}
	for robot, r := range other.Robots {
		r.Route = append(s.Robots[robot].Route[:0], r.Route...)
		s.Robots[robot] = r
	}
}
