package jobfile

import (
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
	s := newSurvey(floor, view, moves)
	// A shelf whose row could not be read was meant to move too.
	for _, name := range j.unread {
		s.vacate(name)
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
	// A cell may be a home, the place of a shelf that the job leaves alone, or the goal of an earlier move.
	homes  map[warehouse.Cell]string
	places map[warehouse.Cell]fleet.ShelfView
	goals  map[warehouse.Cell]move
}

func newSurvey(floor *warehouse.Floor, view *fleet.View, moves []move) survey {
	s := survey{floor, shelvesByName(view), map[warehouse.Cell]string{}, map[warehouse.Cell]fleet.ShelfView{}, map[warehouse.Cell]move{}}
	for _, robot := range view.Robots {
		s.homes[robot.Home] = robot.Name
	}
	for _, shelf := range view.Shelves {
		s.places[shelf.Goal] = shelf
	}
	for _, m := range moves {
		s.vacate(m.Shelf)
	}
	return s
}

func (s survey) vacate(name string) {
	if shelf, known := s.shelves[name]; known {
		delete(s.places, shelf.Goal)
	}
}

// misfit says what is wrong with a move, if anything. It must see every move in turn.
func (s survey) misfit(m move) string {
	shelf, known := s.shelves[m.Shelf]
	owner, isHome := s.homes[m.To]
	other, isPlace := s.places[m.To]
	earlier, isGoal := s.goals[m.To]
	if !isGoal {
		s.goals[m.To] = m
	}
	goal := func(format string, args ...any) string {
		return fmt.Sprintf("the goal %v of shelf %q is ", m.To, m.Shelf) + fmt.Sprintf(format, args...)
	}
	switch {
	case !known:
		return fmt.Sprintf("there is no shelf %q", m.Shelf)
	case !s.floor.IsOpen(m.To):
		return goal("a wall or off the floor")
	case isHome:
		return goal("the home of robot %q", owner)
	case shelf.Job != 0:
		return fmt.Sprintf("shelf %q is in job %d, which is still running", m.Shelf, shelf.Job)
	case isGoal:
		return fmt.Sprintf("shelves %q and %q both have the goal %v; the first is on line %d", earlier.Shelf, m.Shelf, m.To, earlier.Line)
	case isPlace && other.Job != 0:
		return goal("where job %d puts shelf %q", other.Job, other.Name)
	case isPlace:
		return goal("the place of shelf %q, which no job moves", other.Name)
	}
	return ""
}
