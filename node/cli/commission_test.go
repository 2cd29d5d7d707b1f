package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"crest/node/internal/commission"
	"crest/node/internal/settings"
)

// configured returns what a command makes of a settings file, by the settings' names.
func configured(t *testing.T, command, path string) map[string]string {
	t.Helper()
	cmd, _, err := newRootCommand("").Find([]string{command})
	if err == nil {
		err = cmd.ParseFlags([]string{"--config", path})
	}
	if err == nil {
		err = loadConfig(cmd)
	}
	if err != nil {
		t.Fatalf("%s: %v", command, err)
	}
	values := map[string]string{}
	for _, setting := range settings.Of(cmd.Flags()) {
		values[setting.Name] = setting.Get()
	}
	return values
}

func TestBothNodesTakeTheCommissionedSettings(t *testing.T) {
	const odd = "a: \"b\" #c\\\u2028\nspeed: 9"
	s := defaultCommissionSettings()
	s.output = filepath.Join(t.TempDir(), "a.yaml")
	s.ros.UseSimTime, s.ros.CmdVelStamped, s.ros.LiftJoint, s.ros.Topics["v1.2.odom"] = true, true, odd, "{robot}/null"
	report := commission.Report{Complete: true, Limits: s.fleet.Limits, Hardware: s.ros.Hardware, Findings: []commission.Finding{{Check: "frames", Result: odd}}}
	report.Limits.Speed, report.Limits.LiftTime, report.Hardware.MinSpeed = 0.8, 4100*time.Millisecond, 0.083

	var printed strings.Builder
	cmd := &cobra.Command{}
	cmd.SetOut(&printed)
	if err := s.conclude(cmd, odd, report); err != nil {
		t.Fatal(err)
	}
	if written, err := os.ReadFile(s.output); err != nil || string(written) != printed.String() {
		t.Fatalf("wrote %q, %v; printed %q", written, err, &printed)
	}
	shared := map[string]string{"speed": "0.8", "lift-time": "4.1s", "topics": "v1.2.odom={robot}/null", "use-sim-time": "false"}
	own := map[string]string{"min-speed": "0.083", "cmd-vel-stamped": "true", "lift-joint": odd}
	for command, wanted := range map[string][]map[string]string{"run": {shared}, "drive": {shared, own}} {
		got := configured(t, command, s.output)
		for _, want := range wanted {
			for name, value := range want {
				if got[name] != value {
					t.Errorf("%s has %s = %q, want %q", command, name, got[name], value)
				}
			}
		}
	}
}

func TestAnUnfinishedCommissioningFailsAndWritesNoSettings(t *testing.T) {
	s := defaultCommissionSettings()
	s.output = filepath.Join(t.TempDir(), "a.yaml")
	var printed strings.Builder
	cmd := &cobra.Command{}
	cmd.SetOut(&printed)
	err := s.conclude(cmd, "a", commission.Report{Findings: []commission.Finding{{Check: "lift", Result: "stuck", Advice: "Free it."}}})
	if _, absent := os.Stat(s.output); err == nil || absent == nil || !strings.Contains(printed.String(), "Free it.") || strings.Contains(printed.String(), "speed") {
		t.Errorf("got %v, %v, %s", err, absent, &printed)
	}
}

func TestOnlyAYesMovesTheRobot(t *testing.T) {
	for answer, want := range map[string]bool{"yes\n": true, " Y\r\n": true, "": false, "\n": false, "no\nyes\n": false} {
		cmd := &cobra.Command{}
		cmd.SetIn(strings.NewReader(answer))
		cmd.SetErr(&strings.Builder{})
		if got := defaultCommissionSettings().confirm(cmd, "a"); got != want {
			t.Errorf("%q: got %v", answer, got)
		}
	}
}

func TestEveryNodeTakesTheROS2ControlExample(t *testing.T) {
	for _, command := range []string{"commission", "drive", "run"} {
		if got := configured(t, command, "../../config/ros2_control/crest.yaml"); !strings.Contains(got["topics"], "diff_drive_controller/odom") {
			t.Errorf("%s has the topics %q", command, got["topics"])
		}
	}
}
