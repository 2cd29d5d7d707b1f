package web

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"crest/node/internal/place"
	"crest/node/internal/track"
	"crest/planner/warehouse"
)

const (
	// traceVersion is the newest format that can be replayed. A trace need not state its own.
	traceVersion = 1
	// longestTraceLine has room for the largest fleet with the longest names.
	longestTraceLine = 16 << 20
)

// recording is what timeline.js plays.
type recording struct {
	Floor *place.Floor `json:"floor"`
	// Unit is "step" or "second".
	Unit     string          `json:"unit"`
	Duration float64         `json:"duration"`
	Robots   []recordedRobot `json:"robots"`
	Shelves  []recordedShelf `json:"shelves"`
	Carries  []recordedCarry `json:"carries"`

	robotIndex, shelfIndex map[string]int
	// begun is true after a trace's first line. A stranger on that line shows that the scenario is the wrong one.
	begun bool
}

type recordedRobot struct {
	Name string `json:"name"`
	// Home is nil for a robot that parks, or that the scenario lacks.
	Home *warehouse.Cell `json:"home,omitempty"`
	// Since is when it came onto the floor.
	Since float64      `json:"since"`
	Track *track.Track `json:"track"`
	// holding is 1 + the index of its unfinished carry, or 0.
	holding int
}

type recordedShelf struct {
	Name string         `json:"name"`
	At   warehouse.Cell `json:"at"`
	Goal warehouse.Cell `json:"goal"`
	// Area is where it must end. Goal is then the last cell there on which it was put down, or else At.
	Area string `json:"area,omitempty"`
	// Added is true if the scenario lacks it. It is shown from its first lift on.
	Added bool `json:"added,omitempty"`
}

// recordedCarry has no To if the recording ends with the shelf in the air.
type recordedCarry struct {
	Robot int             `json:"robot"`
	Shelf int             `json:"shelf"`
	Lift  float64         `json:"lift"`
	Place float64         `json:"place"`
	To    *warehouse.Cell `json:"to,omitempty"`
}

func newRecording(scenario *warehouse.Scenario, unit string) *recording {
	r := &recording{
		Floor: place.Describe(scenario.Floor), Unit: unit,
		Robots: []recordedRobot{}, Shelves: []recordedShelf{}, Carries: []recordedCarry{},
		robotIndex: map[string]int{}, shelfIndex: map[string]int{},
	}
	for i, robot := range scenario.Robots {
		r.robotIndex[robot.Name] = i
		if robot.Home == nil && !scenario.Floor.HasParking() {
			robot.Home = &robot.At
		}
		r.Robots = append(r.Robots, recordedRobot{Name: robot.Name, Home: robot.Home, Track: newTrack(robot.At)})
	}
	for i, shelf := range scenario.Shelves {
		r.shelfIndex[shelf.Name] = i
		r.Shelves = append(r.Shelves, recordedShelf{Name: shelf.Name, At: shelf.At, Goal: shelf.Goal(), Area: shelf.Area})
	}
	return r
}

func newTrack(start warehouse.Cell) *track.Track {
	return track.New(track.Sample{X: float64(start.X), Y: float64(start.Y)})
}

// chooseGoals gives each shelf that is bound for an area the cell that was chosen for it.
func (r *recording) chooseGoals(floor *warehouse.Floor) {
	for _, carry := range r.Carries {
		shelf := &r.Shelves[carry.Shelf]
		if area := floor.AreaNamed(shelf.Area); area != nil && carry.To != nil && area.Contains(*carry.To) {
			shelf.Goal = *carry.To
		}
	}
}

func lookUp(index map[string]int, kind, name string) (int, error) {
	at, known := index[name]
	if !known {
		return 0, fmt.Errorf("the scenario has no %s named %.100q", kind, name)
	}
	return at, nil
}

func recordPlan(scenario *warehouse.Scenario, plan *warehouse.Plan) (*recording, error) {
	r := newRecording(scenario, "step")
	for _, robot := range plan.Robots {
		if err := r.addRobotPlan(robot, plan.LiftSteps); err != nil {
			return nil, &warehouse.InputError{Reason: "cannot replay the plan: " + err.Error()}
		}
	}
	r.chooseGoals(scenario.Floor)
	return r, nil
}

func (r *recording) addRobotPlan(robot warehouse.RobotPlan, liftSteps int) error {
	index, err := lookUp(r.robotIndex, "robot", robot.Name)
	if err != nil {
		return err
	}
	for step, cell := range robot.Path {
		r.Robots[index].Track.Add(track.Sample{Time: float64(step), X: float64(cell.X), Y: float64(cell.Y)})
	}
	r.Duration = max(r.Duration, float64(len(robot.Path)-1))
	for _, carry := range robot.Carries {
		shelf, err := lookUp(r.shelfIndex, "shelf", carry.Shelf)
		if err != nil {
			return err
		}
		if carry.Lift < 0 || carry.Place < carry.Lift || len(robot.Path) == 0 {
			return fmt.Errorf("robot %.100q cannot lift at step %d and place at step %d", robot.Name, carry.Lift, carry.Place)
		}
		placed := float64(carry.Place + liftSteps)
		r.Carries = append(r.Carries, recordedCarry{index, shelf, float64(carry.Lift), placed, &robot.Path[min(carry.Place, len(robot.Path)-1)]})
		r.Duration = max(r.Duration, placed)
	}
	return nil
}

type traceLine struct {
	Version int      `json:"version"`
	Time    *float64 `json:"t"`
	Robots  []struct {
		Name  string  `json:"name"`
		X     float64 `json:"x"`
		Y     float64 `json:"y"`
		Shelf string  `json:"shelf"`
	} `json:"robots"`
}

func recordTrace(scenario *warehouse.Scenario, name string, trace io.Reader) (*recording, error) {
	r := newRecording(scenario, "second")
	scanner := bufio.NewScanner(trace)
	scanner.Buffer(nil, longestTraceLine)
	number := 1
	fault := func(err error) error {
		return &warehouse.InputError{Source: fmt.Sprintf("%s:%d", name, number), Reason: err.Error()}
	}
	for ; scanner.Scan(); number++ {
		text := bytes.TrimSpace(bytes.TrimPrefix(scanner.Bytes(), []byte("\uFEFF")))
		if len(text) == 0 {
			continue
		}
		if err := r.addTraceLine(text); err != nil {
			return nil, fault(err)
		}
		r.begun = true
	}
	if err := scanner.Err(); err != nil {
		return nil, fault(err)
	}
	if !r.begun {
		return nil, fault(errors.New("the trace is empty"))
	}
	r.chooseGoals(scenario.Floor)
	return r, nil
}

func (r *recording) addTraceLine(text []byte) error {
	var line traceLine
	if err := json.Unmarshal(text, &line); err != nil || line.Time == nil {
		return fmt.Errorf(`a line of a trace is {"t": SECONDS, "robots": [...]}, not %.40q`, text)
	}
	if line.Version > traceVersion {
		return fmt.Errorf("version %d is not supported; this release reads version %d", line.Version, traceVersion)
	}
	before, now := r.Duration, *line.Time
	if now < before {
		return fmt.Errorf("time goes back from %g to %g", before, now)
	}
	r.Duration = now
	for _, seen := range line.Robots {
		at := warehouse.Cell{X: int(math.Round(seen.X)), Y: int(math.Round(seen.Y))}
		if r.begun {
			r.admit(seen.Name, seen.Shelf, at)
		}
		index, err := lookUp(r.robotIndex, "robot", seen.Name)
		if err != nil {
			return err
		}
		// A robot that was left out of lines stood still until the one before this.
		r.Robots[index].Track.StandUntil(before)
		r.Robots[index].Track.Add(track.Sample{Time: now, X: seen.X, Y: seen.Y})
		if err := r.setLoad(index, seen.Shelf, at); err != nil {
			return err
		}
	}
	return nil
}

// admit adds a robot, and the shelf that it holds, if they are new on the floor.
func (r *recording) admit(robot, shelf string, at warehouse.Cell) {
	if _, known := r.robotIndex[robot]; !known && robot != "" {
		r.robotIndex[robot] = len(r.Robots)
		r.Robots = append(r.Robots, recordedRobot{Name: robot, Since: r.Duration, Track: newTrack(at)})
	}
	if _, known := r.shelfIndex[shelf]; !known && shelf != "" {
		r.shelfIndex[shelf] = len(r.Shelves)
		r.Shelves = append(r.Shelves, recordedShelf{Name: shelf, At: at, Goal: at, Added: true})
	}
}

// setLoad ends and starts carries, at the recording's present end, so that the robot holds the named shelf or none.
func (r *recording) setLoad(index int, name string, at warehouse.Cell) error {
	robot := &r.Robots[index]
	if robot.holding > 0 {
		carry := &r.Carries[robot.holding-1]
		carry.Place = r.Duration
		if r.Shelves[carry.Shelf].Name == name {
			return nil
		}
		carry.To, robot.holding = &at, 0
	}
	if name == "" {
		return nil
	}
	shelf, err := lookUp(r.shelfIndex, "shelf", name)
	if err != nil {
		return err
	}
	r.Carries = append(r.Carries, recordedCarry{Robot: index, Shelf: shelf, Lift: r.Duration, Place: r.Duration})
	robot.holding = len(r.Carries)
	return nil
}
