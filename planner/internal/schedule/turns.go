package schedule

import "crest/planner/internal/grid"

// TripTurns is what turns add to an empty trip between a place and a lift, if the robot has these headings in turn:
// as it places, on the two legs of the trip, and as it sets out with the next shelf.
func (t Timing) TripTurns(in, first, last, out grid.Heading) Time {
	return t.turnAfter(true, in, first) + t.turnAfter(false, first, last) + t.turnAfter(true, last, out)
}
