package jobfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/node/internal/table"
	"crest/planner/warehouse"
)

// explained is a refusal in other words. It keeps its kind, which decides the exit status and the HTTP status.
type explained struct {
	text    string
	refusal error
}

func (e explained) Error() string { return e.text }
func (e explained) Unwrap() error { return e.refusal }

// Explain turns a node's refusal, which names one bad move, into a list of all of them with their lines.
// The node alone decides, so a refusal that is about no move stays as it is.
func (j *Job) Explain(site Site, refusal error) error {
	if len(j.entries) == 1 && !j.isTable {
		return refusal
	}
	floor, err := site.Floor()
	if err != nil {
		return refusal
	}
	moves, faults := j.moves(&table.Locator{Floor: floor})
	reason := refusal.Error()
	for _, m := range moves {
		if !names(reason, m.Shelf) {
			continue
		}
		named := func(shelf string) bool { return strings.Contains(reason, strconv.Quote(shelf)) }
		if !slices.ContainsFunc(j.addMisfits(&faults, site, moves), named) {
			faults.Add(m.Place, m.Errorf("%s", reason))
		}
		return explained{faults.Err().Error(), refusal}
	}
	return refusal
}

func names(reason, shelf string) bool {
	return strings.Contains(reason, "shelf "+strconv.Quote(shelf)) || strings.Contains(reason, "shelves "+strconv.Quote(shelf))
}

// addMisfits adds the moves that do not fit the site, and returns their shelves.
// A node that does not answer adds none, so that it hides no other fault.
func (j *Job) addMisfits(faults *document.Faults, site Site, moves []move) (shelves []string) {
	floor, err := site.Floor()
	if err != nil {
		return nil
	}
	view, err := site.View()
	if err != nil {
		return nil
	}
	s := newSurvey(floor, view, j.options.waits() || slices.ContainsFunc(j.entries, func(e entry) bool { return e.via != nil }))
	s.isTable = j.isTable
	// A shelf whose row is at fault was meant to move too.
	for _, name := range j.unread {
		s.vacate(name)
	}
	for _, e := range j.entries {
		if e.hasGoal() {
			s.vacate(e.shelf)
		}
	}
	for _, m := range moves {
		if misfit := s.misfit(m); misfit != "" {
			faults.Add(m.Place, m.Errorf("%s", misfit))
			shelves = append(shelves, m.Shelf)
		}
	}
	return shelves
}

// survey is the site as the moves find it.
type survey struct {
	floor   *warehouse.Floor
	shelves map[string]fleet.ShelfView
	// waits holds for a job that queues for a busy shelf or a taken cell.
	waits    bool
	isTable  bool
	stations *document.Speller
	// A cell may be a home, the place of a shelf that the job leaves alone, or the goal of an earlier move.
	homes  map[warehouse.Cell]string
	places map[warehouse.Cell]fleet.ShelfView
	goals  map[warehouse.Cell]move
}

func newSurvey(floor *warehouse.Floor, view *fleet.View, waits bool) survey {
	s := survey{
		floor: floor, shelves: shelvesByName(view), waits: waits, stations: stationSpeller(floor),
		homes: map[warehouse.Cell]string{}, places: map[warehouse.Cell]fleet.ShelfView{}, goals: map[warehouse.Cell]move{},
	}
	for _, robot := range view.Robots {
		if !robot.Parks {
			s.homes[robot.Home] = fmt.Sprintf("the home of robot %q", robot.Name)
		}
		if robot.SentTo != nil {
			s.homes[*robot.SentTo] = fmt.Sprintf("where robot %q was sent", robot.Name)
		}
	}
	for _, shelf := range view.Shelves {
		// A shelf on a trip has no place until its cell is chosen.
		if area := floor.AreaNamed(shelf.Area); area == nil || area.Contains(shelf.Goal) {
			s.places[shelf.Goal] = shelf
		}
	}
	return s
}

func (s survey) vacate(name string) {
	if shelf, known := s.shelves[name]; known && s.places[shelf.Goal].Name == name {
		delete(s.places, shelf.Goal)
	}
}

// misfit says what is wrong with a move, if anything. It must see every move in turn.
func (s survey) misfit(m move) string {
	ofGoal := ""
	if m.hasCell {
		ofGoal = s.cellMisfit(m)
	} else if m.area != "" && s.floor.AreaNamed(m.area) == nil {
		ofGoal = fmt.Sprintf("there is no area %q for shelf %q", m.area, m.Shelf)
	}
	switch shelf, known := s.shelves[m.Shelf]; {
	case !known:
		return fmt.Sprintf("there is no shelf %q", m.Shelf)
	case shelf.Job != 0 && !s.waits:
		return fmt.Sprintf("shelf %q is in job %d, which is still running", m.Shelf, shelf.Job)
	}
	return cmp.Or(s.visitMisfit(m), ofGoal)
}

func (s survey) cellMisfit(m move) string {
	other, isPlace := s.places[m.To]
	earlier, isGoal := s.goals[m.To]
	if !isGoal {
		s.goals[m.To] = m
	}
	to := s.floor.Describe(m.To)
	goal := func(format string, args ...any) string {
		return fmt.Sprintf("the goal %s of shelf %q is ", to, m.Shelf) + fmt.Sprintf(format, args...)
	}
	switch {
	case !s.floor.IsOpen(m.To):
		return goal("a wall or off the floor")
	case !s.floor.MayPlace(m.To):
		return goal("a cell on which no shelf may be put down")
	case s.homes[m.To] != "":
		return goal("%s", s.homes[m.To])
	case isGoal:
		return fmt.Sprintf("shelves %q and %q both have the goal %s; the first is on line %d", earlier.Shelf, m.Shelf, to, earlier.Line)
	case !isPlace || s.waits:
		return ""
	case other.Job != 0:
		return goal("where job %d puts shelf %q", other.Job, other.Name)
	}
	return goal("the place of shelf %q, which no job moves", other.Name)
}

// SentAs tells Explain of a request that waits its turn where the file does not, or the reverse.
func (j *Job) SentAs(request fleet.JobRequest) {
	j.options.queue.value = request.Queue || request.After != 0 || request.AfterKey != ""
}
