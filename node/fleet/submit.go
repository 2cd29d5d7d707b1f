package fleet

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"crest/node/internal/ledger"
	"crest/node/internal/missions"
	"crest/planner/warehouse"
)

// longestQueue bounds the jobs that wait, each of which is looked at whenever one may start.
const longestQueue = 5000

// checkJob returns the job that a request would become, or the earlier job that it repeats, or why it is refused.
func (c *Coordinator) checkJob(request JobRequest) (job, earlier *missions.Job, err error) {
	if c.storeIsLost() {
		// Either way out leaves this store behind, and the job with it.
		return nil, nil, c.refuse(Conflict, "%s", c.lostStoreAlarm().Message)
	}
	request = tidied(request)
	if earlier, err = c.checkKey(request); earlier != nil || err != nil {
		return nil, earlier, err
	}
	if c.isBehind() {
		// It could be called done for a shelf that is not where the store has it.
		return nil, nil, c.refuse(Conflict, "%s", c.behindAlarm().Message)
	}
	if request.Robot != "" && c.robotByName[request.Robot] == nil {
		return nil, nil, c.refuse(NotFound, "there is no robot %q", request.Robot)
	}
	job = &missions.Job{ID: c.record.LastJob + 1, Key: request.Key, Priority: request.Priority, Robot: request.Robot, Background: request.Background, State: missions.Queued}
	if job.After, err = c.predecessorOf(request); err != nil {
		return nil, nil, err
	}
	if job.Steps, err = c.checkMoves(request); err != nil {
		return nil, nil, err
	}
	if err = c.checkNamedRobot(job); err != nil {
		return nil, nil, err
	}
	job.Queues = request.Queue || job.After != 0 || slices.ContainsFunc(job.Steps, func(step missions.Step) bool { return len(step.Via) > 0 })
	if err = c.checkFree(job); err != nil && job.Queues {
		return job, nil, c.checkQueue(job)
	}
	job.State = missions.Running
	return job, nil, err
}

// checkNamedRobot refuses a job whose robot is in another hall than one of its shelves.
func (c *Coordinator) checkNamedRobot(job *missions.Job) error {
	r := c.robotByName[job.Robot]
	for _, step := range job.Steps {
		if at := c.ledger.Place(step.Shelf); r != nil && !c.reaches(r, at) {
			return c.refuse(Invalid, "robot %q has no way to shelf %q on %v", r.name, c.shelves[step.Shelf].name, at)
		}
	}
	return nil
}

// tidied makes a Move of each trip that is no more than one, so that a repeat matches what is remembered.
func tidied(request JobRequest) JobRequest {
	trips := request.Trips
	request.Moves, request.Trips = slices.Clip(request.Moves), nil
	for _, trip := range trips {
		if len(trip.Via) == 0 {
			trip.Via = nil
		}
		if trip.To != nil && trip.Area == "" && trip.Via == nil {
			request.Moves = append(request.Moves, Move{trip.Shelf, *trip.To})
		} else {
			request.Trips = append(request.Trips, trip)
		}
	}
	return request
}

func (c *Coordinator) stepOf(trip Trip) missions.Step {
	step := missions.Step{Area: trip.Area, Within: c.floor.AreaNamed(trip.Area), Returns: trip.To == nil && trip.Area == "", Via: callsOf(trip.Via)}
	if trip.To != nil {
		step.To = *trip.To
	}
	return step
}

func (c *Coordinator) checkKey(request JobRequest) (earlier *missions.Job, err error) {
	if request.Key == "" {
		return nil, nil
	}
	if err := checkName("a job's key", request.Key); err != nil {
		return nil, err
	}
	if earlier = c.missions.JobByKey(request.Key); earlier != nil && !sameMoves(c.requestOf(earlier), request) {
		return nil, c.refuse(Conflict, "key %q belongs to job %d, which has other moves", request.Key, earlier.ID)
	}
	return earlier, nil
}

func sameMoves(a, b JobRequest) bool {
	moves := func(r JobRequest) []Move {
		return slices.SortedFunc(slices.Values(r.Moves), func(x, y Move) int { return cmp.Compare(x.Shelf, y.Shelf) })
	}
	trips := func(r JobRequest) []Trip {
		return slices.SortedFunc(slices.Values(r.Trips), func(x, y Trip) int { return cmp.Compare(x.Shelf, y.Shelf) })
	}
	return slices.Equal(moves(a), moves(b)) && reflect.DeepEqual(trips(a), trips(b))
}

// predecessorOf returns the ID of the job that a request follows, or 0.
func (c *Coordinator) predecessorOf(request JobRequest) (uint64, error) {
	first, name := c.missions.Job(request.After), fmt.Sprint(request.After)
	if request.After == 0 {
		first, name = c.missions.JobByKey(request.AfterKey), fmt.Sprintf("with the key %.300q", request.AfterKey)
	}
	switch {
	case request.After == 0 && request.AfterKey == "":
		return 0, nil
	case first == nil:
		return 0, c.refuse(NotFound, "there is no job %s to follow; only the last %d to end are remembered", name, c.config.KeptJobs)
	case first.State == missions.Cancelled:
		return 0, c.refuse(Conflict, "job %d, which this one is to follow, was cancelled", first.ID)
	}
	return first.ID, nil
}

// checkMoves returns a request's steps, unless they are wrong whatever other jobs there are.
func (c *Coordinator) checkMoves(request JobRequest) (steps []missions.Step, err error) {
	if len(request.Moves)+len(request.Trips) == 0 {
		return nil, c.refuse(Invalid, "a job needs at least one move")
	}
	moved, goals := map[ledger.ShelfID]bool{}, make(map[warehouse.Cell]string, len(request.Moves))
	add := func(name string, step missions.Step) error {
		s, known := c.shelfByName[name]
		if !known {
			return c.refuse(NotFound, "there is no shelf %q", name)
		} else if moved[s] {
			return c.refuse(Invalid, "shelf %q is moved twice", name)
		}
		step.Shelf = s
		steps, moved[s] = append(steps, step), true
		return nil
	}
	for _, move := range request.Moves {
		if err := cmp.Or(add(move.Shelf, missions.Step{To: move.To}), c.checkGoal(move, goals[move.To])); err != nil {
			return nil, err
		}
		goals[move.To] = move.Shelf
	}
	for _, trip := range request.Trips {
		if err := cmp.Or(add(trip.Shelf, c.stepOf(trip)), c.checkTrip(trip, goals)); err != nil {
			return nil, err
		}
	}
	return steps, nil
}

// checkGoal takes a move, and the shelf of any earlier one to the same cell.
func (c *Coordinator) checkGoal(move Move, rival string) error {
	switch owner := c.missions.Lessee(move.To); {
	case !c.floor.IsOpen(move.To):
		return c.refuse(Invalid, "the goal %v of shelf %q is a wall or off the floor", move.To, move.Shelf)
	case !c.floor.MayPlace(move.To):
		return c.refuse(Invalid, "the goal %v of shelf %q is where no shelf may be put down", move.To, move.Shelf)
	case c.cutOff[move.To]:
		return c.refuse(Invalid, "the lanes cut off the goal %v of shelf %q: a robot could not get there, or not back", move.To, move.Shelf)
	case owner != none:
		cause, hold := c.describeHold(move.To)
		return c.refuse(cause, "the goal %v of shelf %q is %s", move.To, move.Shelf, hold)
	case rival != "":
		return c.refuse(Invalid, "shelves %q and %q both have the goal %v", rival, move.Shelf, move.To)
	}
	return nil
}

func (c *Coordinator) checkTrip(trip Trip, goals map[warehouse.Cell]string) error {
	switch err := c.checkVia(trip.Shelf, trip.Via); {
	case err != nil:
		return err
	case trip.To != nil && trip.Area != "":
		return c.refuse(Invalid, "shelf %q is sent both to a cell and to an area", trip.Shelf)
	case trip.To != nil:
		rival := goals[*trip.To]
		goals[*trip.To] = trip.Shelf
		return c.checkGoal(Move{trip.Shelf, *trip.To}, rival)
	case trip.Area != "":
		return c.checkArea(trip)
	case len(trip.Via) == 0:
		return c.refuse(Invalid, "shelf %q is sent nowhere: it needs a cell, an area or a station", trip.Shelf)
	}
	return nil
}

func (c *Coordinator) checkArea(trip Trip) error {
	area := c.floor.AreaNamed(trip.Area)
	if area == nil {
		return c.refuse(NotFound, "there is no area %.300q for shelf %q", trip.Area, trip.Shelf)
	}
	for cell := range area.Cells() {
		if c.floor.IsOpen(cell) && c.floor.MayPlace(cell) {
			return nil
		}
	}
	return c.refuse(Invalid, "shelf %q is sent to area %q, where no shelf may be put down", trip.Shelf, trip.Area)
}

// checkFree refuses a job that could not start now.
func (c *Coordinator) checkFree(job *missions.Job) error {
	if first := c.missions.Job(job.After); first != nil && first.State != missions.Done {
		return c.refuse(Conflict, "job %d has yet to end", first.ID)
	}
	moved := make(map[ledger.ShelfID]bool, len(job.Steps))
	for _, step := range job.Steps {
		name := c.shelves[step.Shelf].name
		if other := c.missions.Precedes(job, &step); other != nil && other.State == missions.Running {
			return c.refuse(Conflict, "shelf %q is in job %d, which is still running", name, other.ID)
		} else if other != nil {
			return c.refuse(Conflict, "shelf %q is in job %d, which is queued", name, other.ID)
		}
		moved[step.Shelf] = !step.Returns
	}
	for _, step := range job.Steps {
		if step.HasCell() {
			if use := c.whoUses(step.To, moved); use != "" {
				return c.refuse(Conflict, "the goal %v of shelf %q is %s", step.To, c.shelves[step.Shelf].name, use)
			}
		}
	}
	if job.Queues {
		// It waits for room as a running job.
		return nil
	}
	return c.checkRoom(job.Steps, moved)
}

// whoUses says why a cell cannot become a goal while some shelves get new ones, or is empty.
func (c *Coordinator) whoUses(cell warehouse.Cell, moved map[ledger.ShelfID]bool) string {
	if job := c.missions.NextAt(cell); job != nil {
		return fmt.Sprintf("wanted by job %d, which is queued", job.ID)
	}
	switch other := c.missions.Claimant(cell); {
	case other == none || moved[other] || c.isUnchosen(other):
		return ""
	case c.missions.JobOf(other) != nil:
		return fmt.Sprintf("where job %d puts shelf %q", c.missions.JobOf(other).ID, c.shelves[other].name)
	case c.missions.NextFor(other) != nil:
		return fmt.Sprintf("the place of shelf %q until job %d starts", c.shelves[other].name, c.missions.NextFor(other).ID)
	default:
		return fmt.Sprintf("the place of shelf %q, which no job moves", c.shelves[other].name)
	}
}

func (c *Coordinator) checkRoom(steps []missions.Step, moved map[ledger.ShelfID]bool) error {
	sent, goals := map[string]int{}, map[warehouse.Cell]bool{}
	for _, step := range steps {
		if sent[step.Area]++; step.HasCell() {
			goals[step.To] = true
		}
	}
	for _, step := range steps {
		needed := sent[step.Area]
		if delete(sent, step.Area); step.Area == "" || needed == 0 {
			continue
		}
		leaves, taken := func(s ledger.ShelfID) bool { return moved[s] }, func(cell warehouse.Cell) bool { return goals[cell] }
		if room := c.missions.Room(c.floor, c.floor.AreaNamed(step.Area), needed, leaves, taken); room < needed {
			return c.refuse(Conflict, "area %q has room for %d more, and the job sends %s there; with queue it would wait for room",
				step.Area, room, countShelves(needed))
		}
	}
	return nil
}

func (c *Coordinator) checkQueue(job *missions.Job) error {
	if len(c.missions.Queued()) >= longestQueue {
		return c.refuse(Conflict, "%d jobs are queued already, which is the limit", longestQueue)
	}
	circle := c.missions.Circle(c.floor, job)
	if circle == nil {
		return nil
	}
	const named = 8
	var chain strings.Builder
	for _, id := range circle[:min(len(circle), named)] {
		fmt.Fprintf(&chain, " for job %d, which waits", id)
	}
	if len(circle) > named {
		chain.WriteString(", through others,")
	}
	return c.refuse(Conflict, "this job could never start: it would wait%s for this one; cancel one of them, or put their moves in one job", chain.String())
}
