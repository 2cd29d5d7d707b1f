package live

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"crest/planner/internal/grid"
	"crest/planner/internal/slots"
	"crest/planner/warehouse"
)

// Choice proposes a cell of its area as a shelf's goal.
type Choice struct {
	Shelf int
	Cell  warehouse.Cell
}

// choosing is what the Planner keeps about the shelves that are sent to areas.
type choosing struct {
	floor *warehouse.Floor
	// open are the shelves that may need a cell.
	open map[int]bool
	// noCell says why none was found for a shelf, when the count of changes was failedAt.
	// unmet says the same of a shelf's way to a station, or out of one.
	noCell, unmet map[int]string
	failedAt      uint64
	awaited       map[grid.Cell]uint64
}

func (p *Planner) await(cells map[warehouse.Cell]uint64) {
	for cell, job := range cells {
		c := p.schedule.Grid.Index(cell)
		if was := p.awaited[c]; was != 0 && was != job {
			p.failedAt = 0
		}
		if p.awaited[c] = job; job == 0 {
			delete(p.awaited, c)
		}
	}
}

// needsCell reports whether a shelf has no cell of its area yet, or one that it cannot reach.
func (p *Planner) needsCell(shelf int) bool {
	demand, at := p.conditions.Demands[shelf], p.schedule.Shelves[shelf]
	cutOff := p.blocked[shelf] != "" && p.hopeless[shelf] == "" && p.whyRobotCannot(shelf) == ""
	return demand.Area != "" && !demand.Visit.Pending && !at.Fixed && (demand.Unchosen || cutOff)
}

// choose finds cells for the shelves whose turn is near. Until then other jobs may use and free any of them.
// The choices of one list only hold together.
func (p *Planner) choose() (lists [][]Choice) {
	s := p.schedule
	for shelf := range p.open {
		if !p.needsCell(shelf) {
			delete(p.open, shelf)
			p.setNoCell(shelf, "")
		}
	}
	if len(p.open) == 0 {
		return nil
	}
	p.overhead += int64(len(p.open))
	shelves := slices.SortedFunc(maps.Keys(p.open), func(a, b int) int { return cmp.Or(s.Shelves[a].Compare(s.Shelves[b].Rank), a-b) })
	chooser, unchanged, full := slots.New(s.Grid, slotFloor{p}), p.failedAt == p.changes, map[shortage]uint64{}
	if len(p.stations) > 0 {
		chooser.Extra = p.returnCosts()
	}
	isFull := false
	for _, shelf := range shelves {
		if isFull = isFull || len(lists) >= p.direct.RoomUpTo(s.Shelves[shelf].Rank); isFull && s.Shelves[shelf].At != None {
			continue
		}
		if chooser.HasChosen(int32(shelf)) || unchanged && p.noCell[shelf] != "" {
			continue
		}
		if list := p.chooseFor(shelf, chooser, full); list != nil {
			lists = append(lists, list)
		}
	}
	p.failedAt, p.overhead = p.changes, p.overhead+int64(chooser.Visited/stepsInUnit)
	return lists
}

// shortage is an area that has no cell for the shelves of a region.
type shortage struct {
	area   *warehouse.Area
	region int32
}

// chooseFor keeps in full the oldest job that has met each shortage. One that is older still may have more cells.
func (p *Planner) chooseFor(shelf int, chooser *slots.Chooser, full map[shortage]uint64) (list []Choice) {
	demand := p.conditions.Demands[shelf]
	at, _ := slotFloor{p}.Ends(int32(shelf))
	want := shortage{p.floor.AreaNamed(demand.Area), p.regions[at]}
	if want.region == None {
		// Each station's cell counts as a region of its own.
		want.region = -at - 1
	}
	if oldest, isFull := full[want]; want.area != nil && (!isFull || demand.Job < oldest) {
		for _, choice := range chooser.Choose(int32(shelf), want.area) {
			list = append(list, Choice{int(choice.Shelf), p.schedule.Grid.At(choice.Cell)})
			p.setNoCell(int(choice.Shelf), "")
		}
		if list == nil {
			full[want] = demand.Job
		}
	}
	if list == nil {
		p.stir()
		p.setNoCell(shelf, fmt.Sprintf("area %q has no free cell that it can reach", demand.Area))
	}
	return list
}

func (p *Planner) setNoCell(shelf int, reason string) { p.setReason(p.noCell, shelf, reason) }
func (p *Planner) setUnmet(shelf int, reason string)  { p.setReason(p.unmet, shelf, reason) }

func (p *Planner) setReason(reasons map[int]string, shelf int, reason string) {
	if reasons[shelf] == reason {
		return
	}
	if reasons[shelf], p.reblocked[shelf] = reason, true; reason == "" {
		delete(reasons, shelf)
	}
}

// slotFloor is the floor as it will be when all committed work is done, with the goals that were demanded.
type slotFloor struct{ *Planner }

func (f slotFloor) Forbids(c grid.Cell) bool    { return f.forbidden[c] }
func (f slotFloor) IsOccupied(c grid.Cell) bool { return f.schedule.Occupant[c] != None }

func (f slotFloor) IsAwaited(c grid.Cell) bool { return f.awaited[c] != 0 }

func (f slotFloor) Precedes(shelf int32, c grid.Cell) bool {
	return f.conditions.Demands[shelf].Job <= f.awaited[c]
}

// Claimant goes by the demands, as the schedule gives a blocked shelf another goal.
func (f slotFloor) Claimant(c grid.Cell) int32 {
	if shelf := f.demanded.Get(c); shelf != None {
		return shelf
	}
	return f.direct.Wanted(c)
}

func (f slotFloor) Ends(shelf int32) (at, goal grid.Cell) {
	if at = f.schedule.Shelves[shelf].At; at == None {
		at = f.schedule.Robots[f.bearerOf(int(shelf))].Last()
	}
	return at, f.schedule.Grid.Index(f.conditions.Demands[shelf].Goal)
}

func (f slotFloor) Leaves(shelf int32) *warehouse.Area {
	// No robot has yet been given a shelf that is off its goal.
	if demand, at := f.conditions.Demands[shelf], f.schedule.Shelves[shelf]; (demand.Unchosen || at.At != at.Goal) && f.blocked[shelf] == "" && !demand.Visit.Pending {
		return f.floor.AreaNamed(demand.Area)
	}
	return nil
}
