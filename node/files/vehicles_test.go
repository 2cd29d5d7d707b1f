package files

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestABadVehicleIsRefusedWithItsLine(t *testing.T) {
	path := filepath.Join(t.TempDir(), "site.yaml")
	for keys, want := range map[string]string{
		`vda5050: acme/1`:        `robot "b" has the vda5050 "acme/1" of robot "a"`,
		`vda5050: acme`:          "one slash",
		`vda5050: acme/1/2`:      "one slash",
		`vda5050: /1`:            "one slash",
		`vda5050: acme/+`:        "wildcards",
		`vda5050: "acme/#"`:      "wildcards",
		`vda5050: "acme/1\x002"`: "printable",
		`vda5050: acme / 2`:      "no space",
		`vda5050: `:              "vda5050",
		`vda5050: [acme, 2]`:     "text",
		`kind: low`:              "only for a robot that has vda5050",
	} {
		text := "grid: [..]\nrobots:\n  - {name: a, at: [0, 0], vda5050: acme/1}\n  - {name: b, at: [1, 0], " + keys + "}\n"
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := (Reader{}).Scenario(path); err == nil || !strings.HasPrefix(err.Error(), path+":4: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s on line 4", keys, err, want)
		}
	}
}
