package live

const (
	// vastCells is the floor from which shelves' ways are so long that their exact lengths are not worth the search.
	vastCells = 1 << 16
	// While more than manyIdle robots wait for errands, searches have hastyGreed. With trips of hundreds of cells
	// that makes them about four times shorter, and the routes a few percent slower.
	manyIdle   = 200
	hastyGreed = 50
)

// setHaste has the planner hurry while a large fleet stands for want of errands, as when a huge job has just come in.
func (p *Planner) setHaste() {
	s, idle := p.schedule, 0
	if s.Greed = greed; p.direct == nil {
		return
	}
	for robot := range s.Robots {
		if r := &s.Robots[robot]; r.IsFree() && r.Work == r.Cleared {
			idle++
		}
	}
	if p.direct.Pressed = min(idle, p.direct.Pending()) > manyIdle; p.direct.Pressed {
		s.Greed = hastyGreed
	}
}
