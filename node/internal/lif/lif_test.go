package lif

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"crest/node/files"
	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// hall is a ring of 3 x 3 cells of 1.2 m that is driven anticlockwise, except that A-B goes both ways.
// A spur leads from A to the charger E.
const hall = `{"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [{"layoutId": "ground", "nodes": [
{"nodeId": "A", "mapId": "m", "nodePosition": {"x": 10, "y": 20}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "T"}]},
{"nodeId": "B", "mapId": "m", "nodePosition": {"x": 12.4, "y": 20}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "T"}]},
{"nodeId": "007", "mapId": "m", "nodePosition": {"x": "12.4", "y": 22.4}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "T"}]},
{"nodeId": "D", "mapId": "m", "nodePosition": {"x": 10, "y": 22.4}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "T"}]},
{"nodeId": "E", "mapId": "m", "nodePosition": {"x": 8.8, "y": 20}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "T", "actions": [{"actionType": "startCharging"}]}]}
], "edges": [
{"edgeId": "AB", "startNodeId": "A", "endNodeId": "B", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T", "rotationAllowed": false}]},
{"edgeId": "BA", "startNodeId": "B", "endNodeId": "A", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T"}]},
{"edgeId": "BC", "startNodeId": "B", "endNodeId": "007", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T", "maxSpeed": 0.5}]},
{"edgeId": "CD", "startNodeId": "007", "endNodeId": "D", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T"}]},
{"edgeId": "DA", "startNodeId": "D", "endNodeId": "A", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T"}]},
{"edgeId": "AE", "startNodeId": "A", "endNodeId": "E", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T"}]},
{"edgeId": "EA", "startNodeId": "E", "endNodeId": "A", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T"}]}
], "stations": [
{"stationId": "Pick", "interactionNodeIds": ["B"], "stationHeight": "0.5"},
{"stationId": "Rack", "interactionNodeIds": ["007", "D"]},
{"stationId": "E", "interactionNodeIds": ["E"]}
]}]}`

const hallSite = `version: 1
pitch: 1.2
origin: [8.2, 19.4, 0]
grid:
  - "@..."
  - "@.@."
  - "...."
locations:
  "Pick": [3, 2]
  "A": [1, 2]
  "B": [3, 2]
  "007": [3, 0]
  "D": [1, 0]
areas:
  "Rack": [[3, 0, 3, 0], [1, 0, 1, 0]]
  "0.5 m/s": [[3, 0, 3, 2]]
speed_limits:
  "0.5 m/s": 0.5
lanes:
  - {from: [3, 0], to: [1, 0]}
  - {from: [1, 0], to: [1, 2]}
  - {from: [3, 2], to: [3, 0]}
chargers:
  - {name: "E", at: [0, 2]}
robots: []
shelves: []
`

// outcome is the warnings and the scenario, or the error.
func outcome(t *testing.T, text string, options Options) string {
	var out strings.Builder
	floor, err := Import(document.Decoder{Warn: func(warning string) { fmt.Fprintln(&out, warning) }}, "f", []byte(text), options)
	if input := (*warehouse.InputError)(nil); errors.As(err, &input) {
		return "refused: " + err.Error()
	} else if err := errors.Join(err, files.WriteScenarioYAML(&out, &warehouse.Scenario{Floor: floor})); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func edited(t *testing.T, old, changed string) string {
	if !strings.Contains(hall, old) {
		t.Fatalf("the layout has no %s", old)
	}
	return strings.Replace(hall, old, changed, 1)
}

const onAB = `"rotationAllowed": false`

func withEdge(properties string) string {
	return `"edges": [{"edgeId": "X", ` + properties + "},"
}

func TestWhatMakesNoDifferenceGivesOneSite(t *testing.T) {
	for _, edit := range [][2]string{
		{"", ""},
		{"", "\ufeff"},
		{`"1.0.0"`, `"0.11.0"`},
		{`"nodePosition"`, `"NodePosition "`},
		{onAB, `"vehicleOrientation": 6.2832, "rotationAtEndNodeAllowed": "BOTH", "loadRestriction": {"loaded": true, "unloaded": true}`},
		{`"maxSpeed"`, `"vehicleOrientation": 1.57, "orientationType": "GLOBAL", "maxSpeed"`},
		{onAB, `"trajectory": {"controlPoints": [{"x": 10, "y": 20}, {"x": 11, "y": 20}, {"x": 12.4, "y": 20}]}`},
		{onAB, `"actions": [{"actionType": "beep", "requirementType": "OPTIONAL"}]`},
		{`"edges": [`, withEdge(`"startNodeId": "A", "endNodeId": "007", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "U"}]`)},
		{`"edges": [`, withEdge(`"startNodeId": "A", "endNodeId": "B", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T", "loadRestriction": {"loaded": false}}]`)},
	} {
		if got := outcome(t, edited(t, edit[0], edit[1]), Options{}); got != hallSite {
			t.Errorf("%s: got\n%s", edit[1], got)
		}
	}
}

func TestAnyOtherLayoutIsRefusedByItsNodeOrEdge(t *testing.T) {
	const forT = `"vehicleTypeEdgeProperties": [{"vehicleTypeId": "T"}]`
	for _, test := range [][3]string{
		{`"x": 8.8`, `"x": 8.9`, `f:6: node "E" at 8.9, 20 m is `},
		{`"x": 8.8`, `"x": 10`, `f:6: node "E" is on the same cell as node "A"`},
		{`"x": 8.8`, `"x": "far"`, `f:6: node "E": x must be a number, not "far"`},
		{`"x": 8.8`, `"x": -23991.2`, "f:1: a floor of 20004 x 3 cells is larger than the limit"},
		{`"E", "mapId": "m"`, `"E", "mapId": "n"`, `f:6: node "E" is on the map "n", but node "A" is on "m"`},
		{`"nodeId": "E"`, `"nodeId": "D"`, `f:6: node "D" has the ID of the node on line 5`},
		{`"endNodeId": "B"`, `"endNodeId": "Z"`, `f:8: edge "AB" names the node "Z", which does not exist`},
		{`"endNodeId": "B"`, `"endNodeId": "A"`, `f:8: edge "AB" ends on the node on which it starts`},
		{`"edges": [`, withEdge(`"startNodeId": "A", "endNodeId": "007", ` + forT), `f:7: edge "X" from node "A" to node "007" runs along no row or column`},
		{onAB, `"trajectory": {"controlPoints": [{"x": 11, "y": 20.1}]}`, `f:8: edge "AB" has a trajectory that leaves the straight line`},
		{onAB, `"maxSpeed": 0.05`, `f:8: edge "AB" has a maxSpeed of 0.05 m/s`},
		{onAB, `"loadRestriction": {"loaded": false, "unloaded": true}`, `f:8: edge "AB" has a load restriction`},
		{onAB, `"vehicleOrientation": 3.1416`, `f:8: edge "AB" is driven backwards or sideways`},
		{onAB, `"rotationAtStartNodeAllowed": "CW"`, `f:8: edge "AB" has a limit on turning`},
		{`"startCharging"`, `"openDoor", "requirementType": "REQUIRED"`, `f:6: node "E" has a required action`},
		{`"1.0.0"`, `"2.0.0"`, `f:1: LIF "2.0.0" is not supported`},
		{hall, "\n", "f: the file is empty"},
		{`"layouts"`, `"origins"`, "f:1: there is no list of layouts"},
		{`"edges"`, `"ways"`, "f:1: the layout has no edge"},
		{"\n]}]}", "\n]}", "f:19: not valid JSON"},
		{"\n]}]}", `]}, {"layoutId": "upper"}]}`, `f:1: there are 2 layouts, ["ground" "upper"]; choose one with --layout`},
		{`"T", "actions"`, `"U", "actions"`, `f:1: there are 2 vehicle types, ["T" "U"]; choose one with --vehicle-type`},
	} {
		if got := outcome(t, edited(t, test[0], test[1]), Options{}); !strings.HasPrefix(got, "refused: "+test[2]) {
			t.Errorf("%s: got %s, want %s", test[1], got, test[2])
		}
	}
}

func TestOptionsAndWarnings(t *testing.T) {
	upper := strings.Replace(edited(t, "\n]}]}", `]}, {"layoutId": "upper", "nodes": [{"nodeId": "Z"}]}]}`), `"endNodeId": "B"`, `"endNodeId": "Z"`, 1)
	for _, test := range []struct {
		text    string
		options Options
		want    string
	}{
		{hall, Options{Pitch: 0.6}, "pitch: 0.6\norigin: [8.5, 19.7, 0]\ngrid:\n  - \"@@.....\"\n"},
		{hall, Options{Pitch: 2.4}, `refused: f:6: node "E" at 8.8, 20 m is 1.200 m off the grid with cells of 2.4 m`},
		{hall, Options{Layout: "cellar"}, `refused: f:1: there is no layout "cellar", only ["ground"]`},
		{upper, Options{Layout: "ground"}, `f:8: edge "AB" leads to another layout, and that way is left out`},
		{edited(t, `"T", "actions"`, `"U", "actions"`), Options{VehicleType: "T"}, "f:18: station \"E\" has no node for this type of vehicle, and is left out\nversion: 1\npitch: 2.4\n"},
		{edited(t, onAB, `"vehicleOrientation": 3.1416`), Options{DropRestrictions: true}, "f:8: edge \"AB\" is driven backwards or sideways, which is dropped\n" + hallSite},
		{edited(t, onAB, `"maxHeight": 2`), Options{}, "f:8: edge \"AB\" gives maxHeight, which is left out\n" + hallSite},
		{edited(t, `"stationId": "Pick"`, `"stationId": "A"`), Options{}, `f:16: station "A" has the ID of a node, which keeps the name`},
		{edited(t, `"stationId": "Pick"`, `"stationId": "0.5 m/s"`), Options{}, `"0.5 m/s (2)": 0.5`},
		{edited(t, `"startNodeId": "E", "endNodeId": "A"`, `"startNodeId": "E", "endNodeId": "B"`), Options{}, hallSite},
		{strings.NewReplacer(`"startNodeId": "E", "endNodeId": "A"`, `"startNodeId": "E", "endNodeId": "B"`, `"D", "endNodeId": "A"`, `"A", "endNodeId": "D"`).Replace(hall),
			Options{}, `f:14: edge "EA" meets another edge between its nodes`},
		{strings.NewReplacer("12.4", "20", "22.4", "30", "8.8", "5").Replace(hall), Options{}, "f:1: the nodes are far apart, so a cell is 5 m wide"},
	} {
		if got := outcome(t, test.text, test.options); !strings.Contains(got, test.want) {
			t.Errorf("got\n%s\nwant\n%s", got, test.want)
		}
	}
}

func TestTwentyFaultsAreListed(t *testing.T) {
	got := outcome(t, edited(t, `"edges": [`, `"edges": [`+strings.Repeat("{},", 25)), Options{})
	if strings.Count(got, "edgeId is missing") != document.Listed || !strings.HasSuffix(got, "\nand 5 more") {
		t.Errorf("got %s", got)
	}
}

// FuzzImport demands an input error, or a floor whose scenario loads.
func FuzzImport(f *testing.F) {
	f.Add(hall, 0.0)
	f.Add(strings.Replace(hall, onAB, `"loadRestriction": {"loaded": false}, "trajectory": {"controlPoints": [{"x": 11, "y": 20}]}`, 1), 0.6)
	f.Fuzz(func(t *testing.T, text string, pitch float64) {
		if !(pitch >= 0.01 && pitch <= 100) {
			pitch = 0
		}
		floor, err := Import(document.Decoder{}, "f", []byte(text), Options{Pitch: pitch, DropRestrictions: true})
		if input := (*warehouse.InputError)(nil); errors.As(err, &input) {
			return
		}
		var site strings.Builder
		path := filepath.Join(t.TempDir(), "site.json")
		if err == nil {
			err = errors.Join(files.WriteScenario(&site, &warehouse.Scenario{Floor: floor}), os.WriteFile(path, []byte(site.String()), 0o600))
		}
		if _, readErr := (files.Reader{}).Scenario(path); err != nil || readErr != nil {
			t.Errorf("got %v and %v", err, readErr)
		}
	})
}
