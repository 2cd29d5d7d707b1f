package fleet

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// puppet is a robot that a test moves one waypoint at a time.
type puppet struct {
	pose       drive.Pose
	status     drive.Status
	trajectory drive.Trajectory
	mute       bool
}

// rig is a coordinator, its puppets, and all that it has saved and said.
type rig struct {
	*Coordinator
	t        *testing.T
	scenario *warehouse.Scenario
	puppets  map[string]*puppet
	now      time.Duration
	saved    State
	said     []Notice
	// tolerant is true if the planner is meant to be at fault.
	tolerant bool
	// While slowSolver is true, each shelf plan waits in unsolved.
	slowSolver bool
	unsolved   []*Solve
}

func cell(x, y int) warehouse.Cell { return warehouse.Cell{X: x, Y: y} }

// drawn reads a floor on which digits are robots, capitals are shelves, and small letters are their goals.
func drawn(t *testing.T, rows ...string) *warehouse.Scenario {
	t.Helper()
	scenario, goals := &warehouse.Scenario{Floor: warehouse.NewFloor(len(rows[0]), len(rows))}, map[string]warehouse.Cell{}
	for y, row := range rows {
		for x, symbol := range row {
			switch name := string(symbol); {
			case symbol == '@':
				scenario.Floor.SetWall(cell(x, y), true)
			case symbol >= '0' && symbol <= '9':
				scenario.Robots = append(scenario.Robots, warehouse.Robot{Name: name, At: cell(x, y)})
			case symbol >= 'A' && symbol <= 'Z':
				scenario.Shelves = append(scenario.Shelves, warehouse.Shelf{Name: name, At: cell(x, y)})
			case symbol != '.':
				goals[strings.ToUpper(name)] = cell(x, y)
			}
		}
	}
	for i, shelf := range scenario.Shelves {
		if goal, moves := goals[shelf.Name]; moves {
			scenario.Shelves[i].To = &goal
		}
	}
	return scenario
}

func newRig(t *testing.T, rows ...string) *rig {
	t.Helper()
	g := &rig{t: t, scenario: drawn(t, rows...), puppets: map[string]*puppet{}}
	var err error
	if g.Coordinator, err = New(g.scenario, DefaultConfig()); err != nil {
		t.Fatal(err)
	}
	for _, robot := range g.scenario.Robots {
		g.puppets[robot.Name] = &puppet{status: drive.Status{Lift: drive.LiftDown}}
		g.put(robot.Name, robot.At)
	}
	return g
}

func (g *rig) put(name string, at warehouse.Cell) {
	pose := &g.puppets[name].pose
	pose.X, pose.Y = g.floor.Centre(at)
}

// wait lets time pass while every puppet that is not mute reports where it is.
func (g *rig) wait(d time.Duration) {
	g.t.Helper()
	for end := g.now + d; g.now < end; {
		g.now += 100 * time.Millisecond
		g.exchange()
	}
}

func (g *rig) exchange() {
	g.t.Helper()
	for _, r := range g.robots {
		if p := g.puppets[r.name]; p != nil && !p.mute {
			g.Odometry(r.name, Odometry{Frame: "map", Stamp: g.now, Pose: p.pose})
			g.Status(r.name, p.status)
		}
	}
	g.carryOut(g.Advance(g.now))
	if g.Plan() {
		g.carryOut(g.Advance(g.now))
	}
	if err := g.CheckInvariants(); err != nil && !g.tolerant {
		g.t.Fatal(err)
	}
}

func (g *rig) carryOut(output Output) {
	g.t.Helper()
	if output.Save != nil {
		g.saved.Merge(output.Save)
	}
	for _, dispatch := range output.Trajectories {
		sent, record := dispatch.Trajectory, g.saved.Robots[g.robotByName[dispatch.Robot].id]
		cleared := record.First + uint64(len(record.Clearance)) - 1
		if s, loaded := g.shelfByName[record.Load]; loaded && sent.Waypoints[len(sent.Waypoints)-1].Action == drive.Turn && g.saved.Shelves[s].Turn != nil {
			cleared++
		}
		if record.Service != Removed && (record.Epoch != sent.Epoch || cleared != sent.Cleared) {
			g.t.Fatalf("robot %s is cleared to %d, but the saved record is %+v", dispatch.Robot, sent.Cleared, record)
		}
		p := g.puppets[dispatch.Robot]
		if p.status.Epoch != sent.Epoch || p.status.Reached < sent.First {
			p.status.Reached = sent.First
		}
		p.trajectory, p.status.Epoch, p.status.Revision = sent, sent.Epoch, sent.Revision
	}
	if output.Solve != nil {
		g.unsolved = append(g.unsolved, output.Solve)
	}
	if !g.slowSolver {
		g.solve()
	}
	g.said = append(g.said, output.Notices...)
}

func (g *rig) solve() {
	for _, solve := range g.unsolved {
		g.Solved(solve.Run(context.Background()))
	}
	g.unsolved = nil
}

// next returns the waypoint that a puppet is cleared for, or nil.
func (p *puppet) next() *drive.Waypoint {
	if p.status.Reached >= p.trajectory.Cleared {
		return nil
	}
	return &p.trajectory.Waypoints[p.status.Reached+1-p.trajectory.First]
}

// step finishes a puppet's next waypoint, or stops it if it is told to hold.
func (p *puppet) step() {
	next := p.next()
	if p.status.Held = p.trajectory.Hold; next == nil || p.status.Held || p.mute {
		return
	}
	p.pose.X, p.pose.Y, p.status.Failure = next.X, next.Y, drive.NoFailure
	p.status.Reached++
	switch next.Action {
	case drive.Lift:
		p.status.Lift = drive.LiftUp
	case drive.Place:
		p.status.Lift = drive.LiftDown
	}
}

// runUntil steps every puppet until a condition holds.
func (g *rig) runUntil(what string, done func() bool) {
	g.t.Helper()
	for range 2000 {
		if g.wait(500 * time.Millisecond); done() {
			return
		}
		for _, p := range g.puppets {
			p.step()
		}
	}
	g.t.Fatalf("%s never happened: %+v", what, g.View())
}

func (g *rig) finishJob(id uint64) {
	g.t.Helper()
	g.runUntil("the end of the job", func() bool { job, _ := g.Job(id); return job.State == JobDone })
}

func (g *rig) robot(name string) RobotView { return g.View().Robots[g.robotByName[name].id] }
func (g *rig) shelf(name string) ShelfView { return g.View().Shelves[g.shelfByName[name]] }

// restart replaces the coordinator with one that knows only what was saved.
func (g *rig) restart() {
	g.t.Helper()
	var err error
	if g.Coordinator, err = Restore(g.scenario.Floor, &g.saved, g.config); err != nil {
		g.t.Fatal(err)
	}
	g.unsolved = nil
}

func (g *rig) must(err error) {
	g.t.Helper()
	if err != nil {
		g.t.Fatal(err)
	}
}

func wantRefusal(t *testing.T, err error, cause Cause, words string) {
	t.Helper()
	var refusal *Refusal
	if !errors.As(err, &refusal) || refusal.Cause != cause || !strings.Contains(refusal.Reason, words) {
		t.Errorf("got %#v, want a refusal as %s that says %q", err, cause, words)
	}
}
