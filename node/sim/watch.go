package sim

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"crest/node/fleet"
	"crest/planner/warehouse"
)

const (
	// standstill is how long the whole fleet may stand with work left, once any storm is over.
	// It is well above the longest delay.
	standstill = 5 * time.Minute
	// onCell is how far from a cell's centre a shelf may rest, in cells.
	onCell = 0.05
	// describedItems bounds each list in the account of a deadlock.
	describedItems = 8
)

// watch is what the checks of progress remember.
type watch struct {
	nextLook, nextInvariants time.Duration
	// activity changes whenever a robot or a lift moves, and last did so at activeAt.
	activity float64
	activeAt time.Duration
	// mostDelivered last rose at deliveredAt.
	mostDelivered int
	deliveredAt   time.Duration
}

// finish runs until the coordinator calls the scenario's job done, and checks that it is.
func (s *session) finish() error {
	if err := s.runUntil(s.jobsEnded); err != nil {
		return err
	}
	for i, want := range s.scenario.Shelves {
		if shelf := s.world.shelves[i]; !s.isDelivered(i) {
			goal := cmp.Or(want.Area, want.Goal().String())
			return &Violation{s.world.now, LostJob, fmt.Sprintf("the job has ended, but shelf %s is on %s and not at rest on %s", shelf.name, shelf.where(), goal)}
		}
	}
	return nil
}

func (s *session) jobsEnded() bool {
	if s.coordinator == nil || !s.coordinator.Settled() {
		return false
	}
	job, found := s.coordinator.Job(1)
	return !found || job.State == fleet.JobDone
}

// runUntil ticks until done, and fails if the fleet makes no progress.
func (s *session) runUntil(done func() bool) error {
	s.watch.activeAt, s.watch.deliveredAt = s.world.now, s.world.now
	for !done() {
		if err := s.checkedTick(); err != nil {
			return err
		}
		if s.world.now >= s.watch.nextLook {
			s.watch.nextLook = s.world.now + time.Second
			if err := s.look(); err != nil {
				return err
			}
		}
	}
	return s.checkInvariants()
}

func (s *session) checkedTick() error {
	if err := s.tick(); err != nil || s.world.now < s.watch.nextInvariants {
		return err
	}
	// The check reads the whole state, so a larger fleet gets it less often.
	s.watch.nextInvariants = s.world.now + time.Duration(len(s.world.robots))*200*time.Millisecond
	return s.checkInvariants()
}

func (s *session) checkInvariants() error {
	if s.coordinator != nil {
		if err := s.coordinator.CheckInvariants(); err != nil {
			return &Violation{s.world.now, Invariant, err.Error()}
		}
	}
	return nil
}

func (s *session) look() error {
	w, now := &s.watch, s.world.now
	activity := s.world.chargingActivity()
	for _, r := range s.world.robots {
		activity += r.x + math.Sqrt2*r.y + r.pose.Yaw + r.height
	}
	if activity != w.activity || now < s.world.calmAt {
		w.activity, w.activeAt = activity, now
	}
	delivered, total := s.delivered()
	if delivered > w.mostDelivered || now < s.world.calmAt {
		w.mostDelivered, w.deliveredAt = delivered, now
	}
	if now >= s.options.warmUp() {
		s.usage.look(s, total-delivered)
	}
	if s.options.Progress != nil {
		s.options.Progress(now, delivered, total)
	}
	// A whole fleet may stand while its shelves are presented.
	switch stood := now - w.activeAt - s.options.Picks.Dwell; {
	case stood > standstill && s.coordinator != nil && s.coordinator.Settled():
		return &Violation{now, Blocked, "the coordinator can do no more" + s.describe()}
	case stood > standstill:
		return &Violation{now, Deadlock, fmt.Sprintf("nothing has moved for %v%s", standstill, s.describe())}
	case now-w.deliveredAt > s.patience():
		return &Violation{now, Deadlock, fmt.Sprintf("robots move, but none has delivered for %v%s", s.patience(), s.describe())}
	}
	return s.ctx.Err()
}

// patience is how long robots may work without a delivery. On a packed floor, one delivery can take
// a few carries of every shelf for each cell of its way.
func (s *session) patience() time.Duration {
	floor, limits := s.world.floor, s.options.Config.Limits
	carry := 2*limits.LiftTime + seconds(4*floor.Frame.Pitch/limits.Speed+2*limits.Speed/limits.Acceleration+2*math.Pi/limits.TurnRate)
	return (2*standstill + s.options.Picks.Dwell + 2*s.world.mains.ChargeTime + carry*time.Duration(4*(floor.Width()+floor.Height())*(1+min(len(s.world.shelves), 50)))).Round(time.Minute)
}

// delivered counts the shelves that the scenario moves, and those of them that rest on their goals.
func (s *session) delivered() (delivered, total int) {
	for i := range s.scenario.Shelves {
		if want := &s.scenario.Shelves[i]; want.Goal() != want.At || want.Area != "" {
			total++
			if s.isDelivered(i) {
				delivered++
			}
		}
	}
	return delivered, total
}

// isDelivered reports whether one of the scenario's shelves rests where that sends it.
func (s *session) isDelivered(index int) bool {
	want, shelf := &s.scenario.Shelves[index], s.world.shelves[index]
	if area := s.scenario.Floor.AreaNamed(want.Area); area != nil {
		return area.Contains(shelf.cell()) && shelf.restsOn(shelf.cell())
	}
	return shelf.restsOn(want.Goal())
}

func (s *shelf) restsOn(c warehouse.Cell) bool {
	return s.carrier == nil && math.Abs(s.x-float64(c.X)) <= onCell && math.Abs(s.y-float64(c.Y)) <= onCell
}

// describe sets the coordinator's view of what is unfinished beside the truth.
func (s *session) describe() string {
	if s.coordinator == nil {
		return ""
	}
	view := s.coordinator.View()
	var robots, shelves, alarms []string
	for _, seen := range view.Robots {
		line := fmt.Sprintf("robot %s is %s", seen.Name, strings.TrimSpace(string(seen.State)+" "+seen.Detail))
		if r := s.world.robotsByName[seen.Name]; r != nil && r.follower != nil {
			line += " on " + r.where()
			if seen.State != fleet.RobotIdle {
				line += fmt.Sprintf(", load %q, waits for %q, route %v, %+v", seen.Load, seen.WaitsFor, seen.Route[:min(len(seen.Route), 4)], r.follower.Status())
			}
		}
		if seen.State != fleet.RobotIdle || len(view.Robots) <= describedItems {
			robots = append(robots, line)
		}
	}
	for _, seen := range view.Shelves {
		if seen.State != fleet.ShelfResting && seen.State != fleet.ShelfDelivered {
			shelves = append(shelves, fmt.Sprintf("shelf %s is %s on %v, goal %v %s", seen.Name, seen.State, seen.At, seen.Goal, seen.Reason))
		}
	}
	for _, alarm := range view.Alarms {
		alarms = append(alarms, "alarm: "+alarm.Message)
	}
	var text strings.Builder
	for _, lines := range [][]string{robots, shelves, alarms} {
		for _, line := range lines[:min(len(lines), describedItems)] {
			text.WriteString("\n  " + line)
		}
	}
	return text.String()
}
