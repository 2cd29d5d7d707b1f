package settings

import (
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/planner"
	"crest/planner/warehouse"
)

type bound struct {
	flags  *pflag.FlagSet
	config fleet.Config
	topics map[string]string
	quiet  bool
}

// load binds the coordinator's settings, and knows the planner's as those of another command.
func load(t *testing.T, file string, args ...string) (*bound, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	b := &bound{flags: pflag.NewFlagSet("test", pflag.ContinueOnError), config: fleet.DefaultConfig(), topics: map[string]string{}}
	Bind(b.flags, Fleet(&b.config), Group{Table("topic", "", b.topics), Bool("quiet", "", &b.quiet)})
	if err := errors.Join(os.WriteFile("c.yaml", []byte(file), 0o644), b.flags.Parse(append(args, "--config", "c.yaml"))); err != nil {
		t.Fatal(err)
	}
	return b, LoadConfig(b.flags, append(Of(b.flags), Planner(&planner.Options{})...), document.Decoder{})
}

func TestAFlagBeatsAParameterWhichBeatsTheFile(t *testing.T) {
	b, err := load(t, "seed: 1\nspeed: 1.5\nkept_jobs: 1", "--seed=3")
	if err := errors.Join(err, Apply(b.flags, "seed", "2", "ROS"), Apply(b.flags, "speed", "2", "ROS")); err != nil {
		t.Fatal(err)
	}
	if c := b.config; c.Seed != 3 || c.Limits.Speed != 2 || c.KeptJobs != 1 || c.MapFrame != "map" {
		t.Errorf("got %+v", c)
	}
	if err := Apply(b.flags, "use_sim_time", "true", "ROS"); !errors.Is(err, ErrUnknown) {
		t.Errorf("an unknown parameter gave %v", err)
	}
}

func TestTheFileTakesEveryKind(t *testing.T) {
	b, err := load(t, `version: 1
strategies: [str, DS]
Lift-Time: 1.5
silence_timeout: 2m
lift_attempts: 4.0
quiet: yes
rules: robust
topic:
  agv-7: {odom: /a=b}
`)
	if err != nil {
		t.Fatal(err)
	}
	want := fleet.DefaultConfig()
	want.Strategies, want.Limits.LiftTime, want.SilenceTimeout = planner.STR|planner.DS, 1500*time.Millisecond, 2*time.Minute
	if c := b.config; c.Strategies != want.Strategies || c.Limits != want.Limits || c.SilenceTimeout != want.SilenceTimeout || c.LiftAttempts != 4 {
		t.Errorf("got %+v", c)
	}
	if !b.quiet || len(b.topics) != 1 || b.topics["agv-7.odom"] != "/a=b" {
		t.Errorf("got %v and %v", b.quiet, b.topics)
	}
}

func TestBadFilesAreRefusedWithTheirPlace(t *testing.T) {
	for file, want := range map[string]string{
		"\nsped: 1":                  `c.yaml:2: unknown key "sped"`,
		"speed: -1":                  `c.yaml:1: invalid value "-1" for speed: use a number from`,
		"speed: NaN":                 `invalid value "NaN" for speed`,
		"speed:":                     "c.yaml:1: speed has no value",
		"speed: {top: 1}":            `unknown key "speed.top"`,
		"seed: -1":                   "not negative",
		"lift_time: soon":            "use a time such as 10s",
		"quiet: maybe":               "use true or false",
		"method: decomp":             "decomp is for crest plan",
		"strategies: [[str]]":        "a list of plain values",
		"kept_jobs: 1\nkept-jobs: 2": `c.yaml:2: duplicate key "kept-jobs"`,
		"version: 2":                 "version 2 is not supported",
		"- seed":                     "a map of settings",
	} {
		var input *warehouse.InputError
		if _, err := load(t, file); !errors.As(err, &input) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestEveryDefaultReadsBack(t *testing.T) {
	options, config := planner.DefaultOptions(), fleet.DefaultConfig()
	for _, setting := range append(Planner(&options), Fleet(&config)...) {
		before := setting.Get()
		if err := setting.Set(before); err != nil || setting.Get() != before {
			t.Errorf("%s: %q became %q, %v", setting.Name, before, setting.Get(), err)
		}
	}
}
