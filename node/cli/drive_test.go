package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"crest/node/drive"
	"crest/node/fleet"
)

func TestDriveRefusesSettingsThatContradictEachOther(t *testing.T) {
	site := filepath.Join(t.TempDir(), "site.yaml")
	if err := os.WriteFile(site, []byte("version: 1\npitch: 0.5\ngrid: [..]\nrobots: [{name: a, at: [0, 0]}]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		scenario string
		hardware drive.Hardware
		want     string
	}{
		{"", drive.Hardware{ShelfSize: 1.2}, ""},
		{"", drive.Hardware{Pitch: 1.2, ShelfSize: 1.2}, "shelf_size is 1.2 m"},
		{site, drive.Hardware{Pitch: 0.5, ShelfSize: 0.45}, ""},
		{site, drive.Hardware{RobotSize: 0.6}, "less than the pitch of 0.5 m"},
		{site, drive.Hardware{Pitch: 1}, "the scenario's is 0.5 m"},
		{"", drive.Hardware{MinSpeed: 1.1}, "min_speed"},
		{"", drive.Hardware{MinTurnRate: 1.6}, "min_turn_rate"},
	} {
		s := driveSettings{Fleet: fleet.DefaultConfig(), Scenario: c.scenario}
		_, err := s.resolve(newRootCommand(""), []string{"a"}, &c.hardware)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.hardware, err, c.want)
		}
	}
}
