package direct

import (
	"cmp"

	"crest/planner/internal/grid"
	"crest/planner/internal/schedule"
)

// bends is what turns add to an empty trip, in moves, if the carry after it sets out in one heading. It goes by the
// robot's heading before the trip, and by the quarter in which the shelf lies.
type bends [4][9]uint8

func quarter(from, to grid.Point) int {
	return 3*cmp.Compare(to.X, from.X) + cmp.Compare(to.Y, from.Y) + 4
}

// bendsOf returns the bends for each heading of the carry.
func bendsOf(timing schedule.Timing) *[4]bends {
	var all [4]bends
	across, along := [3]grid.Heading{grid.West, 0, grid.East}, [3]grid.Heading{grid.North, 0, grid.South}
	for out := range grid.Heading(4) {
		for in := range grid.Heading(4) {
			for q := range 9 {
				via := func(first, last grid.Heading) schedule.Time { return timing.TripTurns(in, first, last, out) }
				x, y := across[q/3], along[q%3]
				turns := min(via(x, y), via(y, x))
				switch {
				case q == 4:
					turns = via(in, in)
				case q/3 == 1:
					turns = via(y, y)
				case q%3 == 1:
					turns = via(x, x)
				}
				all[out][in][q] = uint8(min((turns+timing.Move/2)/timing.Move, 255))
			}
		}
	}
	return &all
}
