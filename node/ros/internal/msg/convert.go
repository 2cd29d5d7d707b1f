package msg

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

// Centre is the centre of a cell in the map frame.
func Centre(floor *warehouse.Floor, cell warehouse.Cell) Point {
	x, y := floor.Centre(cell)
	return Point{X: x, Y: y}
}

// CellAt is the cell that holds a point of the map frame. It refuses a point on an edge, which is
// what a column and a row usually are when they are given in place of metres.
func CellAt(floor *warehouse.Floor, p Point) (warehouse.Cell, error) {
	const edge = 0.499
	column, row := floor.Locate(p.X, p.Y)
	x, y := math.Round(column), math.Round(row)
	offCentre := max(math.Abs(column-x), math.Abs(row-y))
	inside := x >= 0 && x < float64(floor.Width()) && y >= 0 && y < float64(floor.Height())
	switch {
	case offCentre > edge:
		return warehouse.Cell{}, Refuse("(%g, %g) lies on the edge of a cell; give its centre, in metres in the map frame", p.X, p.Y)
	case !inside:
		return warehouse.Cell{}, Refuse("(%g, %g) is not on the floor; give metres in the map frame", p.X, p.Y)
	}
	return warehouse.Cell{X: int(x), Y: int(y)}, nil
}

// Refuse is the error of a request that could never be carried out.
func Refuse(format string, args ...any) error {
	return &fleet.Refusal{Cause: fleet.Invalid, Reason: fmt.Sprintf(format, args...)}
}

// OutcomeOf names the cause of a command's error.
func OutcomeOf(err error) Outcome {
	var refusal *fleet.Refusal
	switch {
	case err == nil:
		return Outcome{}
	case !errors.As(err, &refusal):
		return Outcome{Unavailable, err.Error()}
	case refusal.Cause == fleet.NotFound:
		return Outcome{NotFound, err.Error()}
	case refusal.Cause == fleet.Conflict:
		return Outcome{Conflict, err.Error()}
	}
	return Outcome{Invalid, err.Error()}
}

// Request converts the moves to cells.
func (m *SubmitJob) Request(floor *warehouse.Floor) (fleet.JobRequest, error) {
	request := fleet.JobRequest{Key: m.Key, Priority: m.Priority}
	for _, move := range m.Moves {
		to, err := CellAt(floor, move.To)
		if err != nil {
			return fleet.JobRequest{}, fmt.Errorf("shelf %q: %w", move.Shelf, err)
		}
		request.Moves = append(request.Moves, fleet.Move{Shelf: move.Shelf, To: to})
	}
	return request, nil
}

// Wanted is the state that the request asks for.
func (m *SetService) Wanted() (fleet.Service, error) {
	services := []fleet.Service{fleet.InService, fleet.OutOfService, fleet.Removed}
	if m.Service < 1 || int(m.Service) > len(services) {
		return "", Refuse("service is %d, but must be 1 (in service), 2 (out of service) or 3 (removed)", m.Service)
	}
	return services[m.Service-1], nil
}

// JobOf converts a job. The zero JobView gives the zero Job. A queued job is running: it needs no person, as a blocked one may.
func JobOf(job fleet.JobView) Job {
	states := []fleet.JobState{fleet.JobRunning, fleet.JobBlocked, fleet.JobDone, fleet.JobCancelled}
	m := Job{
		ID: job.ID, Key: job.Key, Priority: job.Priority, State: uint8(max(0, slices.Index(states, job.State))),
		Total: uint32(job.Total), Delivered: uint32(job.Delivered),
		Remaining: TimeOf(time.Duration(job.RemainingSeconds * float64(time.Second))),
	}
	for _, blocked := range job.Blocked {
		m.Blocked = append(m.Blocked, BlockedMove(blocked))
	}
	return m
}

// JobsOf converts the jobs of a view.
func JobsOf(view *fleet.View) []Job {
	jobs := make([]Job, len(view.Jobs))
	for i, job := range view.Jobs {
		jobs[i] = JobOf(job)
	}
	return jobs
}

// NoticeOf converts a notice.
func NoticeOf(header Header, floor *warehouse.Floor, notice fleet.Notice) Notice {
	severities := []fleet.Severity{fleet.Info, fleet.Warning, fleet.Error}
	m := Notice{
		Header: header, Severity: uint8(max(0, slices.Index(severities, notice.Severity))),
		Kind: notice.Kind, Message: notice.Message, Robot: notice.Robot, Shelf: notice.Shelf, Job: notice.Job,
	}
	if notice.Cell != nil {
		m.HasPosition, m.Position = true, Centre(floor, *notice.Cell)
	}
	return m
}

// RobotPose is where a robot of a view is in the map frame.
func RobotPose(floor *warehouse.Floor, robot *fleet.RobotView) drive.Pose {
	x, y := floor.Centre(warehouse.Cell{})
	right, up := robot.X*floor.Frame.Pitch, -robot.Y*floor.Frame.Pitch
	sin, cos := math.Sincos(floor.Frame.Yaw)
	return drive.Pose{X: x + right*cos - up*sin, Y: y + right*sin + up*cos, Yaw: robot.Yaw + floor.Frame.Yaw}
}

// FleetOf converts a view.
func FleetOf(header Header, floor *warehouse.Floor, view *fleet.View) GetFleetResponse {
	m := GetFleetResponse{Header: header, Ready: view.Ready, Paused: view.Paused, Pitch: floor.Frame.Pitch}
	for _, r := range view.Robots {
		pose := PoseOf(RobotPose(floor, &r))
		m.Robots = append(m.Robots, Robot{r.Name, string(r.State), r.Detail, pose, Centre(floor, r.Home), r.Load, r.WaitsFor})
	}
	for _, s := range view.Shelves {
		m.Shelves = append(m.Shelves, Shelf{s.Name, string(s.State), Centre(floor, s.At), Centre(floor, s.Goal), s.Job, s.Robot, s.Reason})
	}
	for _, cell := range view.Closed {
		m.Closed = append(m.Closed, Centre(floor, cell))
	}
	for _, alarm := range view.Alarms {
		m.Alarms = append(m.Alarms, NoticeOf(header, floor, alarm))
	}
	return m
}
