package live

import "crest/planner/internal/schedule"

// Aside says that an errand takes a shelf off its goal for the sake of a pending one.
type Aside struct{ Shelf, For int }

func (p *Planner) noteAsides(asides []schedule.Aside) {
	for _, aside := range asides {
		p.asides = append(p.asides, Aside{int(aside.Shelf), int(aside.For)})
	}
}

// takeAsides returns the asides that were committed since the last call, in that order.
func (p *Planner) takeAsides() []Aside {
	asides := p.asides
	p.asides = nil
	return asides
}
