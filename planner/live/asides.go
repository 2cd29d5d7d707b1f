package live

import (
	"slices"

	"crest/planner/internal/schedule"
)

const keptAsides = 1 << 16

// Aside says that a shelf is taken off its goal, or kept off it, for the sake of a pending one.
type Aside struct{ Shelf, For int }

// noteAsides keeps the asides for the caller, and has each shelf go back in the turn of the one that displaced it.
// Otherwise an urgent shelf would be rushed back into the way. One whose job has more to do keeps its own turn.
func (p *Planner) noteAsides(asides []schedule.Aside) {
	// A caller that never takes them must not make them pile up.
	if excess := len(p.asides) - keptAsides; excess > keptAsides {
		p.asides = slices.Delete(p.asides, 0, excess)
	}
	for i, aside := range asides {
		p.asides, p.displaced[int(aside.Shelf)] = append(p.asides, Aside{int(aside.Shelf), int(aside.For)}), true
		p.direct.SetPutBack(aside.Shelf, !p.isSent(int(aside.Shelf)))
		own, lent := &p.schedule.Shelves[aside.Shelf].Rank, p.schedule.Shelves[aside.For].Rank
		again := i > 0 && asides[i-1].Shelf == aside.Shelf
		if lent.Before(*own) || !again && (p.isSpare(aside.Shelf) || !p.direct.HasPeers(aside.Shelf)) {
			*own = lent
			p.direct.Notice(aside.Shelf)
		}
	}
	p.noteKept()
}

// noteKept adds the shelves that stay aside for another move. They keep their turn until their demands change.
func (p *Planner) noteKept() {
	for _, kept := range p.direct.TakeKept() {
		p.asides = append(p.asides, Aside{int(kept.Shelf), int(kept.For)})
	}
}

// isSent reports whether a shelf is demanded by the job that gave it its goal. Going there is then no put-back.
func (p *Planner) isSent(shelf int) bool {
	return p.senders[shelf] != 0 && p.senders[shelf] == p.conditions.Demands[shelf].Job
}

// isSpare reports whether nothing says that a shelf is part of any work.
func (p *Planner) isSpare(shelf int32) bool {
	demand := p.conditions.Demands[shelf]
	return demand.Job == 0 && demand.Priority == 0
}

// takeAsides returns the asides that were committed since the last call, in that order.
func (p *Planner) takeAsides() []Aside {
	asides := p.asides
	p.asides = nil
	return asides
}
