package ros

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"crest/node/drive"
	"crest/node/internal/settings"
	"crest/planner/warehouse"
)

func parse(args ...string) (*Config, error) {
	config, flags := DefaultConfig(), pflag.NewFlagSet("", pflag.ContinueOnError)
	settings.Bind(flags, config.DriveSettings())
	return config, flags.Parse(args)
}

func TestARobotsOwnTopicBeatsThePattern(t *testing.T) {
	config, err := parse("--topics=odom={robot}/pose", "--topics=v1.2.odom=/left", "--topics=robot_0001.odom=/right")
	if err != nil {
		t.Fatal(err)
	}
	for robot, want := range map[string]string{"agv-7": "agv_7/pose", "v1.2": "/left", "0001": "/right"} {
		if got := config.Topic(robot, "odom"); got != want {
			t.Errorf("%s: got %s, want %s", robot, got, want)
		}
	}
	if got := config.Strangers([]warehouse.Robot{{Name: "0001"}}); len(got) != 1 || got[0] != "topics.v1.2.odom" {
		t.Errorf("strangers: %v", got)
	}
	if got := config.Topic("agv-7", "cmd_vel"); got != "agv_7/cmd_vel" {
		t.Errorf("got %s", got)
	}
}

func TestStartPose(t *testing.T) {
	config, err := parse("--start-poses=agv_7=[1.5, -2, 3]")
	if pose, set := config.StartPose("agv-7"); err != nil || !set || pose != (drive.Pose{X: 1.5, Y: -2, Yaw: 3}) {
		t.Errorf("got %v, %v, %v", pose, set, err)
	}
	if _, set := config.StartPose("other"); set {
		t.Error("a robot with no start pose has one")
	}
}

func TestBadEntriesAreRefused(t *testing.T) {
	for arg, want := range map[string]string{
		"--topics=a.odometry=/x": `"odometry" is none of`, "--topics=odom=": "empty",
		"--start-poses=a=1,2": "x,y,yaw", "--start-poses=a=1,2,nan": "x,y,yaw",
	} {
		if _, err := parse(arg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arg, err, want)
		}
	}
}
