package schedule

import "crest/planner/internal/grid"

// stop drops the steps after a robot's clearance. A loaded robot puts its shelf down there.
func (s *Schedule) stop(robot int) {
	r := &s.Robots[robot]
	var tail []Step
	if end := r.Route[r.Cleared]; end.Holds() != grid.None {
		tail = []Step{{Cell: end.Cell, Shelf: end.Shelf, Arrive: r.Finish(r.Cleared), Kind: Place, Heading: end.Heading}}
	}
	s.splice(robot, r.Cleared, tail, r.Cleared+len(tail))
	for _, step := range r.Route {
		if step.Kind == Place && s.Occupant[step.Cell] == step.Shelf {
			s.Shelves[step.Shelf].At = step.Cell
		}
	}
}
