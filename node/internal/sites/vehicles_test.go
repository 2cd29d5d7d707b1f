package sites

import (
	"strings"
	"testing"
	"time"

	"crest/planner/warehouse"
)

func TestAVehicleSurvivesAnEditABackupAndAnExport(t *testing.T) {
	stored := midShift(t)
	stored.State.Robots[1].Clearance = stored.State.Robots[1].Clearance[:1]
	edit := applyText(t, stored, false, "at: [6, 0]}", `at: [6, 0], vda5050: "ac\"me/007", kind: low}`+"\n  - {name: d, at: [0, 3], vda5050: acme/8}")
	must(t, edit.Err())
	if changes := strings.Join(edit.Changes, "\n"); !strings.Contains(changes, `robot b is the vehicle ac"me/007 of kind low, and was a ROS 2 robot`) {
		t.Errorf("the changes are %s", changes)
	}
	backup, err := edit.Backup(time.Unix(0, 0))
	must(t, err)
	if text := string(backup); !strings.Contains(text, `"version":3,"taken"`) || !strings.Contains(text, `"site":{"version":4`) {
		t.Errorf("an older release would read %.120s", text)
	}
	restored, err := Restore("b.json", backup)
	must(t, err)
	want := map[string]warehouse.Vehicle{"b": {VDA5050: `ac"me/007`, Kind: "low"}, "d": {VDA5050: "acme/8"}}
	sites := map[string]*warehouse.Scenario{"the stored site": restored.Site}
	for _, format := range []string{"json", "yaml"} {
		exported, err := restored.Export(format)
		must(t, err)
		sites[format] = read(t, string(exported.File))
	}
	for name, site := range sites {
		for _, robot := range site.Robots {
			if robot.Vehicle != want[robot.Name] {
				t.Errorf("in %s, robot %s is %+v", name, robot.Name, robot.Vehicle)
			}
		}
	}
}

func TestAnEditCannotMixVehiclesUp(t *testing.T) {
	stored := midShift(t)
	stored.State.Robots[2].VDA5050 = "acme/added"
	for want, pair := range map[string][2]string{
		`site.yaml:7: robot "a" cannot become the vehicle acme/1`:      {"at: [0, 0]}", "at: [0, 0], vda5050: acme/1}"},
		`site.yaml:8: robot "b" cannot become the vehicle acme/1`:      {"at: [6, 0]}", "at: [6, 0], vda5050: acme/1}"},
		`site.yaml:9: robots "c" and "d" would both be the vehicle "a`: {"at: [6, 0]}", "at: [6, 0]}\n  - {name: d, at: [0, 3], vda5050: acme/added}"},
	} {
		if edit := applyText(t, stored, false, pair[:]...); edit.Err() == nil || !strings.Contains(edit.Err().Error(), want) {
			t.Errorf("got %v, want %s", edit.Err(), want)
		}
	}
}
