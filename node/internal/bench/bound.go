package bench

import (
	"math"

	"crest/node/drive"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

// cheapBound is the most work that takes a few seconds. r2r-xl has half of it.
const cheapBound = 1e8

// SecondsBound is the physical bound: no fleet with these limits makes the scenario's moves sooner.
// It is the cells of verify.LowerBound at top speed, and for each shelf a lift, a place, a start and a stop, and a turn
// with a second start and stop unless its goal lies straight ahead. All that is spread evenly over the robots.
func SecondsBound(scenario *warehouse.Scenario, limits drive.Limits) float64 {
	floor := scenario.Floor
	// stopping is what a start and a stop add to a straight run.
	stopping := func(cells int) float64 {
		metres := math.Abs(float64(cells)) * floor.Frame.Pitch
		return restToRest(metres, limits.Speed, limits.Acceleration) - metres/limits.Speed
	}
	total := float64(verify.LowerBound(scenario, 0).Cost) * floor.Frame.Pitch / limits.Speed
	for _, shelf := range scenario.Shelves {
		across, down := shelf.Goal().X-shelf.At.X, shelf.Goal().Y-shelf.At.Y
		if area := floor.AreaNamed(shelf.Area); area != nil && !area.Contains(shelf.At) {
			across = 1
		}
		if across != 0 || down != 0 {
			total += 2*limits.LiftTime.Seconds() + stopping(across) + stopping(down)
		}
		if across != 0 && down != 0 {
			total += restToRest(math.Pi/2, limits.TurnRate, limits.TurnAcceleration)
		}
	}
	return total / float64(max(len(scenario.Robots), 1))
}

// IsBoundCheap reports whether SecondsBound takes a few seconds at most for a scenario with so many moves.
// Its matching searches the floor once for each length that an empty trip has.
func IsBoundCheap(floor *warehouse.Floor, moves int) bool {
	return float64(floor.Width()*floor.Height())*float64(min(moves, floor.Width()+floor.Height())) <= cheapBound
}

// restToRest is the least time for a distance or an angle, of which a short one never reaches the top speed.
func restToRest(distance, speed, acceleration float64) float64 {
	if distance < speed*speed/acceleration {
		return 2 * math.Sqrt(distance/acceleration)
	}
	return distance/speed + speed/acceleration
}
