package web

import (
	"encoding/json"
	"math"
	"net/http"
	"reflect"
	"slices"
	"time"

	"crest/node/fleet"
	"crest/node/internal/place"
	"crest/node/internal/service"
	"crest/planner/warehouse"
)

const (
	framePeriod = 100 * time.Millisecond
	// The page shows only so many of each.
	eventsInFrame  = 60
	blockedInFrame = 3
	waitsInFrame   = 5
)

// frame is what has changed since the last frame of a stream; the first has everything.
// The format is private to the dashboard, which is always served by the same binary.
type frame struct {
	Site  string       `json:"site,omitempty"`
	Floor *place.Floor `json:"floor,omitempty"`
	// Clock is the robots' time in seconds.
	Clock   float64      `json:"clock"`
	Ready   bool         `json:"ready"`
	Paused  bool         `json:"paused"`
	Totals  fleet.Totals `json:"totals"`
	Latency latencyBody  `json:"latency"`
	// Standbys are where the page sends people if this node falls silent.
	Standbys []string `json:"standbys,omitempty"`
	// These indexes of the last frame are deleted first. All other indexes count what is then left.
	GoneRobots  []int `json:"gone_robots,omitempty"`
	GoneShelves []int `json:"gone_shelves,omitempty"`
	GoneJobs    []int `json:"gone_jobs,omitempty"`
	// Poses has four numbers for each robot that moved: its index, and its x, y and yaw in hundredths.
	Poses   []int           `json:"poses,omitempty"`
	Robots  []robotChange   `json:"robots,omitempty"`
	Shelves []shelfChange   `json:"shelves,omitempty"`
	Jobs    []jobChange     `json:"jobs,omitempty"`
	Events  []service.Event `json:"events,omitempty"`
	// Routine are the notices that would drown the others on a floor with stations.
	Routine []service.Event `json:"routine,omitempty"`
	// These are sent whole if they changed, so an empty one differs from none.
	Closed   []warehouse.Cell    `json:"closed,omitzero"`
	Alarms   []fleet.Notice      `json:"alarms,omitzero"`
	Stations []fleet.StationView `json:"stations,omitzero"`
	Chargers []fleet.ChargerView `json:"chargers,omitzero"`
}

// robotChange is a robot without its pose and route.
type robotChange struct {
	Index    int              `json:"index"`
	Name     string           `json:"name"`
	State    fleet.RobotState `json:"state"`
	Detail   string           `json:"detail,omitempty"`
	Home     warehouse.Cell   `json:"home"`
	Load     string           `json:"load,omitempty"`
	WaitsFor string           `json:"waits_for,omitempty"`
	TakenOut bool             `json:"taken_out,omitempty"`
	// Battery is in percent, and -1 if it reports none.
	Battery int    `json:"battery"`
	Charger string `json:"charger,omitempty"`
	// Home means nothing if it Parks, nor SentTo unless it is Sent. Pointers would not compare.
	Parks  bool           `json:"parks,omitempty"`
	Sent   bool           `json:"sent,omitempty"`
	SentTo warehouse.Cell `json:"sent_to"`
}

// shelfChange hides fields of the view behind its own, which leave out what most shelves have: the state resting, and the goal At.
type shelfChange struct {
	Index int `json:"index"`
	fleet.ShelfView
	State fleet.ShelfState `json:"state,omitempty"`
	Goal  *warehouse.Cell  `json:"goal,omitempty"`
	// The page has the names of cells from the floor, so these stay empty.
	Location     string `json:"location,omitempty"`
	GoalLocation string `json:"goal_location,omitempty"`
}

// jobChange is a job with only the first of its blocked moves, and of the jobs that it waits for.
type jobChange struct {
	Index int `json:"index"`
	fleet.JobView
	BlockedCount int      `json:"blocked_count,omitempty"`
	WaitsCount   int      `json:"waits_count,omitempty"`
	Moves        []string `json:"moves,omitempty"`
	// These hide the view's, to leave out a 0.
	Priority         int32   `json:"priority,omitempty"`
	Delivered        int     `json:"delivered,omitempty"`
	RemainingSeconds float64 `json:"remaining_seconds,omitempty"`
}

// sendFrames compares each view with the last that this client was sent, so a slow one just gets fewer frames.
func (a *api) sendFrames(r *http.Request, send sender) error {
	ticker := time.NewTicker(framePeriod)
	defer ticker.Stop()
	var shown *fleet.View
	var lastEvent uint64
	for {
		events, _ := a.fleet.Events(lastEvent)
		view, err := a.fleet.View(r.Context())
		if err != nil {
			return err
		}
		next := difference(shown, view)
		next.Clock, next.Latency = a.fleet.Now().Seconds(), a.latency()
		if a.standbys != nil {
			next.Standbys = a.standbys()
		}
		if shown == nil {
			next.Site, next.Floor = a.config.Site, place.Describe(a.fleet.Floor())
		}
		if len(events) > 0 {
			lastEvent = events[len(events)-1].ID
			next.Events, next.Routine = sortNotices(events, len(view.Stations) > 0)
		}
		line, err := json.Marshal(next)
		if err != nil {
			return err
		}
		if err := send(append(line, '\n')); err != nil {
			return err
		}
		shown = view
		select {
		case <-r.Context().Done():
			return nil
		case <-ticker.C:
		}
	}
}

// sortNotices keeps the latest of each sort.
func sortNotices(events []service.Event, hasStations bool) (rare, routine []service.Event) {
	for _, event := range events {
		if service.IsTripStep(event.Notice) || hasStations && service.IsRoutine(event.Notice) {
			routine = append(routine, event)
		} else {
			rare = append(rare, event)
		}
	}
	return rare[max(0, len(rare)-eventsInFrame):], routine[max(0, len(routine)-eventsInFrame):]
}

// difference is small while robots and shelves keep their order in a view. before may be nil.
func difference(before, after *fleet.View) frame {
	if before == nil {
		before = &fleet.View{}
	}
	f := frame{Ready: after.Ready, Paused: after.Paused, Totals: after.Totals}
	f.GoneRobots = pair(before.Robots, after.Robots, func(r *fleet.RobotView) string { return r.Name }, func(i int, old, now *fleet.RobotView) {
		if change := describeRobot(i, now); old == nil || change != describeRobot(i, old) {
			f.Robots = append(f.Robots, change)
		}
		if pose := describePose(i, now); old == nil || pose != describePose(i, old) {
			f.Poses = append(f.Poses, pose[:]...)
		}
	})
	f.GoneShelves = pair(before.Shelves, after.Shelves, func(s *fleet.ShelfView) string { return s.Name }, func(i int, old, now *fleet.ShelfView) {
		if old == nil || *old != *now {
			f.Shelves = append(f.Shelves, describeShelf(i, now))
		}
	})
	f.GoneJobs = pair(before.Jobs, after.Jobs, func(j *fleet.JobView) uint64 { return j.ID }, func(i int, old, now *fleet.JobView) {
		if change := describeJob(i, now); old == nil || !reflect.DeepEqual(change, describeJob(i, old)) {
			f.Jobs = append(f.Jobs, change)
		}
	})
	f.Closed = ifChanged(before.Closed, after.Closed)
	f.Alarms = ifChanged(before.Alarms, after.Alarms)
	f.Stations = ifChanged(inWholeSeconds(before.Stations), inWholeSeconds(after.Stations))
	f.Chargers = ifChanged(before.Chargers, after.Chargers)
	return f
}

func inWholeSeconds(stations []fleet.StationView) []fleet.StationView {
	stations = slices.Clone(stations)
	for i := range stations {
		stations[i].Seconds = math.Floor(stations[i].Seconds)
	}
	return stations
}

// pair calls compare for each item of after, with what it was before or nil. It returns the indexes of before that are left over.
func pair[T any, K comparable](before, after []T, name func(*T) K, compare func(index int, old, now *T)) (gone []int) {
	next := 0
	for i := range before {
		if next < len(after) && name(&before[i]) == name(&after[next]) {
			compare(next, &before[i], &after[next])
			next++
		} else {
			gone = append(gone, i)
		}
	}
	for ; next < len(after); next++ {
		compare(next, nil, &after[next])
	}
	return gone
}

func describeRobot(index int, robot *fleet.RobotView) robotChange {
	change := robotChange{
		Index: index, Name: robot.Name, State: robot.State, Detail: robot.Detail, Load: robot.Load, WaitsFor: robot.WaitsFor, Parks: robot.Parks,
		Battery: -1, TakenOut: robot.TakenOut, Charger: robot.Charger,
	}
	if robot.Battery != nil {
		change.Battery = int(math.Round(100 * *robot.Battery))
	}
	if !robot.Parks {
		change.Home = robot.Home
	}
	if robot.SentTo != nil {
		change.Sent, change.SentTo = true, *robot.SentTo
	}
	return change
}

func describePose(index int, robot *fleet.RobotView) [4]int {
	hundredths := func(value float64) int { return int(math.Round(value * 100)) }
	return [4]int{index, hundredths(robot.X), hundredths(robot.Y), hundredths(robot.Yaw)}
}

func describeShelf(index int, shelf *fleet.ShelfView) shelfChange {
	change := shelfChange{Index: index, ShelfView: *shelf}
	if shelf.State != fleet.ShelfResting {
		change.State = shelf.State
	}
	if shelf.Goal != shelf.At {
		change.Goal = &shelf.Goal
	}
	return change
}

func describeJob(index int, job *fleet.JobView) jobChange {
	change := jobChange{Index: index, JobView: *job, BlockedCount: len(job.Blocked), WaitsCount: len(job.WaitsFor)}
	change.Blocked = job.Blocked[:min(len(job.Blocked), blockedInFrame)]
	change.WaitsFor = job.WaitsFor[:min(len(job.WaitsFor), waitsInFrame)]
	change.Moves, change.Priority, change.Delivered = job.Moves, job.Priority, job.Delivered
	change.RemainingSeconds, change.JobView.RemainingSeconds = math.Ceil(job.RemainingSeconds), 0
	return change
}

func ifChanged[T any](before, after []T) []T {
	if reflect.DeepEqual(orEmpty(before), orEmpty(after)) {
		return nil
	}
	return orEmpty(after)
}
