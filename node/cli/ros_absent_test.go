//go:build !ros2

package cli

import (
	"strings"
	"testing"
)

func TestROSCommandsSayHowToGetROS(t *testing.T) {
	const scenario = "../../config/example.yaml"
	for _, args := range [][]string{{"run", scenario}, {"drive", "a"}, {"commission", "a"}, {"sim-robots", scenario}} {
		var output strings.Builder
		if status := execute(t.Context(), "", args, &output, &output); status != statusBadInput || !strings.Contains(output.String(), "colcon build") {
			t.Errorf("%v: status %d, %s", args, status, &output)
		}
	}
}
