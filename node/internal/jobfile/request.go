package jobfile

import (
	"fmt"
	"slices"
	"strings"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

// Site is the node that a job is for. It is asked only when the file needs it, as most need nothing.
type Site interface {
	Floor() (*warehouse.Floor, error)
	View() (*fleet.View, error)
}

// move is an entry whose goal was found: a cell, an area, or with visits perhaps neither.
type move struct {
	document.Place
	fleet.Move
	hasCell, isTrip bool
	area            string
	via             []fleet.Visit
}

func (m move) addTo(request *fleet.JobRequest) {
	if m.hasCell && m.via == nil && !m.isTrip {
		request.Moves = append(request.Moves, m.Move)
		return
	}
	trip := fleet.Trip{Shelf: m.Shelf, Area: m.area, Via: m.via}
	if m.hasCell {
		trip.To = &m.To
	}
	request.Trips = append(request.Trips, trip)
}

// Request makes the job's request, and warns of what it leaves aside. The site may be nil.
func (j *Job) Request(site Site) (request fleet.JobRequest, err error) {
	var locator table.Locator
	if site != nil && slices.ContainsFunc(j.entries, entry.needsFloor) {
		if locator.Floor, err = site.Floor(); err != nil {
			return request, err
		}
	}
	moves, faults := j.moves(&locator)
	if len(faults) > 0 {
		if site != nil {
			j.addMisfits(&faults, site, moves)
		}
		return request, faults.Err()
	}
	if len(moves) == 0 {
		return request, j.place.Errorf("the job has no moves")
	}
	var shelves map[string]fleet.ShelfView
	if site != nil && slices.ContainsFunc(j.entries, func(e entry) bool { return e.from != nil || !e.isMove() }) {
		view, err := site.View()
		if err != nil {
			return request, err
		}
		shelves = shelvesByName(view)
	}
	locator.Warn(j.decoder)
	j.warnOfSkipped(shelves)
	j.warnOfStarts(shelves, &locator)
	request = j.options.request()
	for _, m := range moves {
		m.addTo(&request)
	}
	return request, nil
}

func (e entry) needsFloor() bool {
	return slices.ContainsFunc([]*table.Position{e.from, e.to}, func(p *table.Position) bool {
		return p != nil && (p.Metres != nil || p.Name != "")
	})
}

func (j *Job) moves(locator *table.Locator) (moves []move, faults document.Faults) {
	faults = slices.Clone(j.faults)
	for _, e := range j.entries {
		m := move{Place: e.Place, Move: fleet.Move{Shelf: e.shelf}, isTrip: e.isTrip, area: e.area, via: e.via}
		var err error
		if e.to != nil {
			m.To, m.area, err = locator.CellOrArea(e.Place, *e.to)
			m.hasCell = m.area == ""
		}
		if faults.Add(e.Place, err); err == nil && e.isMove() {
			moves = append(moves, m)
		}
	}
	return moves, faults
}

func shelvesByName(view *fleet.View) map[string]fleet.ShelfView {
	shelves := make(map[string]fleet.ShelfView, len(view.Shelves))
	for _, shelf := range view.Shelves {
		shelves[shelf.Name] = shelf
	}
	return shelves
}

// warnOfSkipped names no shelf as unknown if shelves is nil.
func (j *Job) warnOfSkipped(shelves map[string]fleet.ShelfView) {
	skipped := slices.DeleteFunc(slices.Clone(j.entries), entry.isMove)
	if len(skipped) == 0 {
		return
	}
	var unknown []string
	for _, e := range skipped {
		if _, known := shelves[e.shelf]; !known && shelves != nil {
			unknown = append(unknown, fmt.Sprintf("%q (line %d)", e.shelf, e.Line))
		}
	}
	if more := len(unknown) - document.Listed; more > 0 {
		unknown = append(unknown[:document.Listed], fmt.Sprintf("and %d more", more))
	}
	warning := fmt.Sprintf("skipped %s with no goal", document.Count(len(skipped), "row"))
	if len(unknown) > 0 {
		warning += "; there is no shelf " + strings.Join(unknown, ", ")
	}
	j.decoder.Warnf(j.place, "%s", warning)
}

// warnOfStarts tells of moves that start elsewhere than the file says, as the file may be out of date.
func (j *Job) warnOfStarts(shelves map[string]fleet.ShelfView, locator *table.Locator) {
	count, describe := 0, warehouse.Cell.String
	if locator.Floor != nil {
		describe = locator.Floor.Describe
	}
	for _, e := range j.entries {
		shelf, known := shelves[e.shelf]
		if !known || e.from == nil || !e.isMove() {
			continue
		}
		from, err := locator.Cell(e.Place, *e.from)
		stated := fmt.Sprintf("not on %s as the file says", describe(from))
		if e.fromErr != nil || err != nil {
			stated = "and the start in the file is no cell of the floor"
		} else if from == shelf.At {
			continue
		}
		if count++; count <= document.Listed {
			j.decoder.Warnf(e.Place, "shelf %q is on %s, %s", e.shelf, describe(shelf.At), stated)
		}
	}
	if count > document.Listed {
		j.decoder.Warnf(j.place, "the file has a wrong start in %s", document.Count(count-document.Listed, "more row"))
	}
}
