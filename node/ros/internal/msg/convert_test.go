package msg

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"crest/node/drive"
	"crest/node/fleet"
	"crest/planner/warehouse"
)

func TestTimeKeepsNanosecondsPositive(t *testing.T) {
	const before = -1500 * time.Millisecond
	if got := TimeOf(before); got != (Time{-2, 5e8}) || got.Duration() != before {
		t.Errorf("got %v", got)
	}
}

func TestAnOrientationOfZerosIsNoHeading(t *testing.T) {
	if yaw := (Pose{}).Planar().Yaw; !math.IsNaN(yaw) {
		t.Errorf("got %v", yaw)
	}
}

func TestCellAt(t *testing.T) {
	floor := warehouse.NewFloor(4, 3)
	if got, err := CellAt(floor, Point{X: 3.9, Y: 0.1}); err != nil || got != (warehouse.Cell{X: 3, Y: 2}) {
		t.Errorf("got %v, %v", got, err)
	}
	for point, want := range map[Point]string{
		{X: 2, Y: 1}: "edge", {X: 4.5, Y: 0.5}: "not on the floor", {X: -0.5, Y: 0.5}: "not on the floor",
		{X: math.NaN(), Y: 0.5}: "not on the floor", {X: math.Inf(1), Y: 0.5}: "not on the floor",
	} {
		_, err := CellAt(floor, point)
		if got := OutcomeOf(err); got.Cause != Invalid || !strings.Contains(got.Reason, want) {
			t.Errorf("%v: got %+v, want %q", point, got, want)
		}
	}
}

func readInterface(t *testing.T, pattern string) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("../../../../msgs", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no %s: %v", pattern, err)
	}
	texts := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(data)
	}
	return texts
}

// The enumerations cross the wire as numbers, so a constant that moved would change what robots do.
func TestConstantsAgreeWithTheInterfaces(t *testing.T) {
	state := func(s fleet.JobState) uint8 { return JobOf(fleet.JobView{State: s}).State }
	severity := func(s fleet.Severity) uint8 { return NoticeOf(Header{}, nil, fleet.Notice{Severity: s}).Severity }
	cause := func(c fleet.Cause) uint8 { return OutcomeOf(&fleet.Refusal{Cause: c}).Cause }
	want := map[string][]any{
		"Waypoint.msg": {drive.Move, drive.Lift, drive.Place},
		"LiftStatus.msg": {
			drive.LiftUnknown, drive.LiftDown, drive.LiftRaising, drive.LiftUp, drive.LiftLowering,
			drive.NoFailure, drive.LiftFailed, drive.NoShelf,
		},
		"TurntableStatus.msg": {drive.TurntableUnknown, drive.NoTurntable, drive.TurnsShelves, drive.Turn},
		"Outcome.msg":         {OK, cause(fleet.Invalid), cause(fleet.NotFound), cause(fleet.Conflict), OutcomeOf(os.ErrClosed).Cause},
		"Job.msg":             {state(fleet.JobRunning), state(fleet.JobBlocked), state(fleet.JobDone), state(fleet.JobCancelled)},
		"Notice.msg":          {severity(fleet.Info), severity(fleet.Warning), severity(fleet.Error)},
	}
	constant := regexp.MustCompile(`(?m)^uint8 [A-Z_]+=(\d+)$`)
	for name, text := range readInterface(t, "msg/*") {
		var declared []string
		for _, match := range constant.FindAllStringSubmatch(text, -1) {
			declared = append(declared, match[1])
		}
		if got, want := fmt.Sprint(declared), fmt.Sprintf("%d", want[name]); got != want {
			t.Errorf("%s declares %s, but the program uses %s", name, got, want)
		}
	}
}

func TestEveryFieldIsCommented(t *testing.T) {
	for name, text := range readInterface(t, "*/*") {
		previous := ""
		for line := range strings.Lines(text) {
			line = strings.TrimSpace(line)
			if line != "" && line != "---" && line[0] != '#' && !strings.HasPrefix(previous, "#") {
				t.Errorf("%s: %q has no comment", name, line)
			}
			previous = line
		}
	}
}
