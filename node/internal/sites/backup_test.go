package sites

import (
	"errors"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

func TestABadBackupIsRefusedWithItsCause(t *testing.T) {
	good, err := midShift(t).Backup(time.Unix(0, 0))
	must(t, err)
	changed := func(old, new string) string { return strings.Replace(string(good), old, new, 1) }
	for text, want := range map[string]string{
		"":                           "b.json:1: this is no usable backup: unexpected end",
		"\n\n" + string(good[:200]):  "b.json:3:",
		`{"version": 1, "grid": []}`: "crest backup did not write it",
		`{"format": "crest backup", "version": 1}`:            "it has no site",
		changed(`"version":1`, `"version":4`):                 "a newer release wrote it",
		changed(`"site":{"version":1`, `"site":{"version":5`): "its site has version 5",
		changed(`"starts"`, `"stars"`):                        `unknown field "stars"`,
		changed(`"load":"held"`, `"load":"x"`):                `robot "a" holds shelf "x"`,
		changed(`"......."`, `"..."`):                         "grid row 1",
	} {
		_, err := Restore("b.json", []byte(text))
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// restored is a coordinator on a backup of midShift, and what its robots say.
type restored struct {
	*fleet.Coordinator
	t        *testing.T
	floor    *warehouse.Floor
	now      time.Duration
	poses    map[string][2]float64
	statuses map[string]drive.Status
}

func (r *restored) pass(d time.Duration) (sent []fleet.Dispatch) {
	for end := r.now + d; r.now < end; r.now += 100 * time.Millisecond {
		for name, at := range r.poses {
			r.Odometry(name, fleet.Odometry{Frame: "map", Stamp: r.now, Pose: drive.Pose{X: at[0] + 0.5, Y: float64(r.floor.Height()) - at[1] - 0.5}})
			r.Status(name, r.statuses[name])
		}
		sent = append(sent, r.Advance(r.now).Trajectories...)
	}
	return sent
}

func (r *restored) wantRefusal(after time.Duration, want string) {
	r.t.Helper()
	if sent := r.pass(after); len(sent) > 0 {
		r.t.Fatalf("sent %+v", sent)
	}
	if err := r.ConfirmStore(); err == nil || !strings.Contains(err.Error(), want) {
		r.t.Fatalf("got %v, want %s", err, want)
	}
}

func TestAConfirmationNeedsEveryRobotAndEveryCarriedShelf(t *testing.T) {
	backup, err := midShift(t).Backup(time.Unix(0, 0))
	must(t, err)
	contents, err := Restore("", backup)
	must(t, err)
	const later, while = 1 << 50, 3 * time.Second
	r := &restored{t: t, floor: contents.Site.Floor, poses: map[string][2]float64{"a": {4, 0}}, statuses: map[string]drive.Status{
		"a": {Epoch: later, Lift: drive.LiftUp}, "b": {Epoch: later, Lift: drive.LiftLowering},
	}}
	r.Coordinator, err = fleet.Restore(r.floor, contents.State, fleet.DefaultConfig())
	must(t, err)
	if _, _, err := r.Submit(fleet.JobRequest{Moves: []fleet.Move{{Shelf: "still", To: cell(5, 3)}}}); err == nil {
		t.Error("a job was accepted")
	}
	r.wantRefusal(while, "Shelf held must be found")
	r.wantRefusal(0, "Robot a: its lift is up on [4, 0], where the store has no shelf")
	must(t, r.CorrectShelf("held", cell(4, 0)))
	r.wantRefusal(0, "Robot b: it has sent no odometry")
	r.poses["b"] = [2]float64{2.5, 1}
	r.wantRefusal(while/4, "Robot b: it is not yet known to stand still")
	r.wantRefusal(while, "which is on no cell")
	r.poses["b"] = [2]float64{4.1, 0}
	r.wantRefusal(while, "Robot b: its lift is not down")
	r.statuses["b"] = drive.Status{Epoch: later, Lift: drive.LiftDown}
	r.wantRefusal(while, "as robot a does")
	r.poses["b"], r.poses["c"] = [2]float64{2, 1}, [2]float64{1, 2}
	r.wantRefusal(while, "Robot c: it is marked as removed, but reports")
	delete(r.poses, "c")
	r.pass(4 * while)
	must(t, r.ConfirmStore())

	sent := r.pass(while)
	if view := r.View(); view.Ready || view.Robots[0].Load != "held" || len(view.Alarms) > 0 {
		t.Fatalf("before the robots hold their new epochs: %+v", view)
	}
	for _, d := range sent {
		if d.Trajectory.Epoch <= later || d.Trajectory.Cleared != 0 {
			t.Fatalf("sent %+v", d)
		}
		r.statuses[d.Robot] = drive.Status{Epoch: d.Trajectory.Epoch, Lift: r.statuses[d.Robot].Lift}
	}
	r.pass(while)
	id, _, err := r.Submit(fleet.JobRequest{Moves: []fleet.Move{{Shelf: "still", To: cell(5, 2)}}})
	if must(t, errors.Join(err, r.ConfirmStore(), r.CheckInvariants())); !r.View().Ready || id <= skippedJobs {
		t.Errorf("job %d, with %+v", id, r.View())
	}
}

func FuzzRestore(f *testing.F) {
	site := &warehouse.Scenario{
		Floor: warehouse.NewFloor(3, 2), Robots: []warehouse.Robot{{Name: "a"}},
		Shelves: []warehouse.Shelf{{Name: "s", At: cell(1, 0), To: &warehouse.Cell{X: 2, Y: 1}}},
	}
	c, err := fleet.New(site, fleet.DefaultConfig())
	must(f, err)
	state := c.Snapshot()
	state.Robots[0].Load, state.Robots[0].Clearance = "s", []fleet.Grant{{Cell: cell(1, 1)}, {Cell: cell(1, 1), Action: drive.Place, Shelf: "s"}}
	seed, err := Contents{site, state}.Backup(time.Unix(0, 0))
	must(f, err)
	f.Add([]byte(seed))
	f.Fuzz(func(t *testing.T, text []byte) {
		if contents, err := Restore("", text); err == nil {
			_, err := fleet.Restore(contents.Site.Floor, contents.State, fleet.DefaultConfig())
			must(t, err)
		}
	})
}
