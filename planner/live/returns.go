package live

import (
	"slices"

	"crest/planner/internal/grid"
)

// nextPickUps is how many of the shelves that wait for a visit count when a cell is chosen for one that returns.
const nextPickUps = 64

// returnCosts gives what a cell costs a shelf that comes back from a station, besides the way there: the robot's trip
// on to the nearest shelf that is wanted, and the cell's being nearer to the stations than the shelf has earned.
func (p *Planner) returnCosts() func(shelf int32, cell grid.Cell) int64 {
	s := p.schedule
	var waiting []grid.Cell
	for shelf := range p.callers {
		if at := s.Shelves[shelf].At; at != None {
			waiting = append(waiting, at)
		}
	}
	slices.Sort(waiting)
	stride := len(waiting)/nextPickUps + 1
	return func(shelf int32, cell grid.Cell) int64 {
		if s.Shelves[shelf].At != None {
			return 0
		}
		onward := int32(grid.Unreachable)
		for i := 0; i < len(waiting); i += stride {
			onward = min(onward, s.Grid.Manhattan(cell, waiting[i]))
		}
		return int64(onward%grid.Unreachable) + p.unearned(int(shelf), cell)
	}
}

// unearned is what it costs the hotter shelves if one that is seldom wanted takes a cell near the stations.
func (p *Planner) unearned(shelf int, cell grid.Cell) int64 {
	coldness := p.conditions.Demands[shelf].Coldness
	if coldness <= 0 {
		return 0
	}
	if p.toStations == nil {
		var tails []grid.Cell
		for _, st := range p.stations {
			tails = append(tails, st.Tail())
		}
		p.toStations = p.schedule.Grid.DistancesTo(tails...)
		for _, distance := range p.toStations {
			p.farthest = max(p.farthest, distance%grid.Unreachable)
		}
	}
	// A hot shelf makes that trip both ways.
	return int64(2 * coldness * float64(max(p.farthest-p.toStations[cell], 0)))
}
