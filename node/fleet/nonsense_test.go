package fleet

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"crest/node/drive"
	"crest/planner"
	"crest/planner/warehouse"
)

var nonsenseSeeds = flag.Uint64("seeds", 60, "how many seeds the test of random commands and reports runs")

var crampedFloors = [][]string{
	{"0.A..b.1", "..BC....", "2.a.D.c."},
	{"0.@...", "..A.Ba", "1.@b.C"},
	{"0.AB..", "@@@@.@"},
	{"0ABC.", ".DEF1", "2.cf."},
}

// TestRandomCommandsAndSenselessReports needs no robot to tell the truth. Whatever is said, the coordinator
// must not panic, contradict itself or save what it cannot restore, and must then finish or report every job.
func TestRandomCommandsAndSenselessReports(t *testing.T) {
	for seed := range *nonsenseSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := monkey{newRig(t, crampedFloors[seed%uint64(len(crampedFloors))]...), rand.New(rand.NewPCG(seed, 0))}
			m.config.SilenceTimeout, m.config.StallTimeout, m.config.KeptJobs = time.Second, 5*time.Second, 2
			m.config.LiftAttempts = 1 + m.IntN(2)
			m.config.Strategies = pick(m, planner.AllStrategies, planner.AllStrategies&^planner.Direct, 0)
			m.carryOut(m.Advance(0))
			m.restart()
			for range 400 {
				m.act()
			}
			m.calmDown()
		})
	}
}

// monkey is a rig in the hands of chance.
type monkey struct {
	*rig
	*rand.Rand
}

func pick[T any](m monkey, choices ...T) T { return choices[m.IntN(len(choices))] }

// anyCell is now and then off the floor.
func (m monkey) anyCell() warehouse.Cell {
	return cell(m.IntN(m.floor.Width()+1), m.IntN(m.floor.Height()))
}

func (m monkey) act() {
	r := pick(m, m.robots...)
	switch draw := m.IntN(100); {
	case draw < 14:
		m.command(r)
	case draw < 19:
		m.lie(r)
	case draw < 22:
		m.misbehave(m.puppets[r.name])
	case draw < 24:
		m.restart()
	case draw < 27:
		m.slowSolver = !m.slowSolver
		m.solve()
	case draw < 35:
		m.carryOut(m.Advance(m.now + pick(m, 0, time.Hour, -time.Hour)))
		if _, err := Restore(m.floor, &m.saved, m.config); err != nil {
			m.t.Fatal(err)
		}
	default:
		for _, p := range m.puppets {
			p.step()
		}
		m.wait(200 * time.Millisecond)
	}
	m.View()
	m.must(m.CheckInvariants())
}

// command gives one, and ignores a refusal.
func (m monkey) command(r *robot) {
	at, shelf := m.anyCell(), pick(m, m.shelves...)
	switch m.IntN(15) {
	case 0, 1, 2:
		other := pick(m, m.shelves...)
		moves := pick(m, []Move{{shelf.name, at}}, []Move{{shelf.name, m.shelf(other.name).Goal}, {other.name, m.shelf(shelf.name).Goal}})
		_, _, _ = m.Submit(JobRequest{Priority: m.Int32N(3) - 1, Moves: moves})
	case 3:
		_ = m.Cancel(m.record.LastJob - m.Uint64N(3))
	case 4:
		pick(m, m.Pause, m.Resume, m.Resume)()
	case 5:
		_ = m.Close([]warehouse.Cell{at})
	case 6, 7:
		_ = m.Reopen(m.ledger.Shut())
	case 8, 9, 10:
		wasRemoved := r.service == Removed
		if m.SetService(r.name, pick(m, InService, InService, InService, OutOfService, Removed)) == nil && wasRemoved {
			m.replace(r.name, m.robot(r.name).Home)
		}
	case 11:
		if m.CorrectRobot(r.name, at) == nil {
			m.replace(r.name, at)
		}
	case 12:
		_ = m.CorrectShelf(shelf.name, at)
	case 13:
		_ = m.ClearInspections(pick(m, "", r.name), pick(m, "", shelf.name))
	default:
		if name := fmt.Sprint("new", m.IntN(2)); m.AddRobot(name, at) == nil {
			m.replace(name, at)
		}
	}
}

// replace puts a freshly started puppet on a cell.
func (m monkey) replace(name string, at warehouse.Cell) {
	m.puppets[name] = &puppet{status: drive.Status{Lift: m.restingLift(m.robotByName[name])}}
	m.put(name, at)
}

// lie sends a report that is near enough to the truth to be taken seriously, or far from it.
func (m monkey) lie(r *robot) {
	p := m.puppets[r.name]
	blur := func(n uint64) uint64 { return pick(m, n, n, n, n+1, n+2, n-1, 0, math.MaxUint64) }
	m.Status(r.name, drive.Status{
		Epoch: blur(p.status.Epoch), Revision: blur(p.status.Revision), Reached: blur(p.status.Reached),
		Failure: drive.Failure(m.IntN(4)), Lift: drive.LiftState(m.IntN(6)), Held: m.IntN(2) == 0, Fault: pick(m, "", "", "smoke", scannerStop, "inspect"),
	})
	pose := p.pose
	pose.X += pick(m, 0, 0.5, -1, 1, 1e8, math.NaN())
	for range m.IntN(strayAfter + 2) {
		m.Odometry(r.name, Odometry{Frame: pick(m, "map", "map", "odom"), Stamp: m.now + pick(m, 0, 0, time.Hour, -time.Hour), Pose: pose})
		m.carryOut(m.Advance(m.now))
	}
}

// misbehave fails a puppet's next lift or place, or else cuts or mends its radio.
func (m monkey) misbehave(p *puppet) {
	if next := p.next(); next != nil && next.Action != drive.Move {
		p.status.Reached, p.status.Failure = p.status.Reached+1, pick(m, drive.LiftFailed, drive.NoShelf)
		return
	}
	p.mute = !p.mute && m.IntN(2) == 0
}

// calmDown lets the puppets work undisturbed until no job is left running.
func (m monkey) calmDown() {
	m.slowSolver = false
	m.Resume()
	for _, p := range m.puppets {
		p.mute = false
	}
	m.runUntil("the end of all that can be done", func() bool { return m.Settled() || !m.record.Assembled && len(m.View().Alarms) > 0 })
	m.wait(time.Second / 2)
	for _, job := range m.View().Jobs {
		if job.State == JobRunning && m.Settled() {
			m.t.Errorf("all has settled, but job %d is still running: %+v", job.ID, m.View())
		}
	}
}
