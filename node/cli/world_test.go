package cli

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const shippedExample = "../../config/example.yaml"

func TestWorldWritesItsFiles(t *testing.T) {
	for flag, want := range map[string][3]string{
		"--gazebo=harmonic": {"gz-sim-physics-system", "gz.msgs.Odometry", "shelf_size: 0.88"},
		"--gazebo=fortress": {"ignition-gazebo-physics-system", "ignition.msgs.Odometry", "robot_size: 0.66"},
	} {
		folder := filepath.Join(t.TempDir(), "new", "site")
		if status := execute(t.Context(), "", []string{"world", shippedExample, "-o", folder, flag}, io.Discard, t.Output()); status != 0 {
			t.Fatalf("exit status %d", status)
		}
		for i, name := range []string{"world.sdf", "bridge.yaml", "world_params.yaml"} {
			if content, err := os.ReadFile(filepath.Join(folder, name)); !strings.Contains(string(content), want[i]) {
				t.Errorf("with %s, %s lacks %s (%v)", flag, name, want[i], err)
			}
		}
	}
}

func TestWorldRefusesBadUsageAndWritesNothing(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "site")
	for want, args := range map[string][]string{
		"-o DIR is missing":      {shippedExample},
		"unknown Gazebo release": {shippedExample, "-o", folder, "--gazebo", "classic"},
		"absent.yaml":            {"absent.yaml", "-o", folder},
		"cannot make the folder": {shippedExample, "-o", shippedExample},
	} {
		var stderr strings.Builder
		status := execute(t.Context(), "", append([]string{"world"}, args...), io.Discard, &stderr)
		if status != statusBadInput || !strings.Contains(stderr.String(), want) {
			t.Errorf("%v: status %d and %q, want %q", args, status, stderr.String(), want)
		}
		if _, err := os.Stat(folder); err == nil {
			t.Errorf("%v made the folder", args)
		}
	}
}
