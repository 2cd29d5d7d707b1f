package schedule

import (
	"cmp"
	"maps"
	"slices"

	"crest/planner/internal/grid"
)

// Cut is a way to shorten some routes by whole errands, so that none that stays relies on one that goes.
type Cut struct {
	// keep is the last step that stays of each of those routes.
	keep map[int]int
	// Legs are the errands that go, in the order in which they were committed.
	Legs []Leg
}

// PresentEnd returns the first step at which a robot could take other work: the end of its present errand.
func (r *Robot) PresentEnd() int {
	placed := false
	for i := 1; i <= r.Work; i++ {
		if placed = placed || r.Route[i].Kind == Place; placed && i >= r.Cleared && r.Route[i].Holds() == grid.None {
			return i
		}
	}
	return r.Work
}

// CutAfter returns the cut that drops a robot's errands after a step, which must be unloaded and not before the
// end of its clearance. There is none if a robot is already cleared to lift a shelf that relies on them.
func (s *Schedule) CutAfter(robot, step int) (cut Cut, ok bool) {
	return s.widen(map[int]int{robot: step})
}

// CutOff returns the cut that drops the errands which have a shelf on any of some cells after a time.
// It leaves those that are under way.
func (s *Schedule) CutOff(after Time, cells ...grid.Cell) (cut Cut, ok bool) {
	keep := map[int]int{}
	for _, cell := range cells {
		for _, v := range s.visits.Get(cell) {
			if v.kind == Drive || v.from <= after {
				continue
			}
			step, ok := s.Robots[v.robot].beforeErrandAt(v.from)
			if known, isCut := keep[int(v.robot)]; ok && (!isCut || step < known) {
				keep[int(v.robot)] = step
			}
		}
	}
	return s.widen(keep)
}

// widen makes a cut of the last steps that stay of some routes, and of all that relies on the rest.
func (s *Schedule) widen(keep map[int]int) (cut Cut, ok bool) {
	cut.keep = keep
	for queue := slices.Sorted(maps.Keys(keep)); len(queue) > 0; queue = queue[1:] {
		robot := queue[0]
		if s.Robots[robot].IsVisiting() {
			return Cut{}, false
		}
		for _, step := range s.Robots[robot].Route[cut.keep[robot]+1:] {
			if !step.Kind.isAction() {
				continue
			}
			for _, later := range s.visitsAfter(robot, step) {
				other := int(later.robot)
				if other == robot || later.kind == Drive {
					continue
				}
				keep, ok := s.Robots[other].beforeErrandAt(later.from)
				if !ok {
					return Cut{}, false
				}
				if known, isCut := cut.keep[other]; !isCut || keep < known {
					cut.keep[other], queue = keep, append(queue, other)
				}
			}
		}
	}
	cut.Legs = s.legsOf(cut)
	return cut, true
}

// beforeErrandAt returns the step after which the errand begins that is under way at a time, if that can be dropped.
func (r *Robot) beforeErrandAt(t Time) (step int, ok bool) {
	step = r.Cleared
	for i := r.Cleared + 1; i < len(r.Route) && r.Route[i].Arrive < t; i++ {
		if r.Route[i].Kind == Place && r.Finish(i) < t {
			step = i
		}
	}
	return step, r.Route[step].Holds() == grid.None
}

func (s *Schedule) legsOf(cut Cut) []Leg {
	type aged struct {
		Leg
		age uint16
	}
	var all []aged
	for _, robot := range slices.Sorted(maps.Keys(cut.keep)) {
		rest := Robot{Route: s.Robots[robot].Route[cut.keep[robot]+1:]}
		for _, leg := range rest.Legs(nil) {
			all = append(all, aged{leg, s.serial - rest.Route[leg.Last].Serial})
		}
	}
	slices.SortStableFunc(all, func(a, b aged) int { return cmp.Or(cmp.Compare(b.age, a.age), cmp.Compare(a.PlaceAt, b.PlaceAt)) })
	legs := make([]Leg, len(all))
	for i := range all {
		legs[i] = all[i].Leg
	}
	return legs
}

// Carried lists the cells over which the errands of a cut that is yet to be made take their shelves.
func (s *Schedule) Carried(cut Cut) (cells []grid.Cell) {
	for _, robot := range slices.Sorted(maps.Keys(cut.keep)) {
		for _, step := range s.Robots[robot].Route[cut.keep[robot]+1:] {
			if step.Kind == Carry {
				cells = append(cells, step.Cell)
			}
		}
	}
	return cells
}

// Apply makes a cut, and reports whether each of its robots has a way home. If not, the caller must roll back.
func (s *Schedule) Apply(cut Cut) bool {
	for _, robot := range slices.Sorted(maps.Keys(cut.keep)) {
		if !s.replan(robot, cut.keep[robot], trip{Errand: Errand{Shelf: grid.None}, goHome: true}) {
			return false
		}
	}
	for _, leg := range cut.Legs {
		if s.Occupant[leg.From] == leg.Shelf {
			s.moveShelf(leg.Shelf, leg.From)
		}
	}
	return true
}
