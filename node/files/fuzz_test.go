package files

import (
	"errors"
	"testing"

	"crest/node/internal/document"
	"crest/node/internal/fuzztest"
	"crest/planner"
	"crest/planner/verify"
	"crest/planner/warehouse"
)

func parseScenario(data []byte) (*warehouse.Scenario, error) {
	root, err := document.Parse("s", data)
	if err != nil {
		return nil, err
	}
	for _, item := range root.Items {
		if key := document.Fold(item.Key); item.Kind == document.Scalar && (key == "map" || key == "keepout" || key == "shelves" || key == "locations") {
			return nil, item.Errorf("fuzzing opens no files")
		}
	}
	return Reader{}.scenario(root)
}

func FuzzScenario(f *testing.F) {
	fuzztest.Parser(f, func(data []byte) error {
		scenario, err := parseScenario(data)
		if err != nil {
			return err
		}
		if again := must(parseScenario([]byte(written(scenario)))); written(again) != written(scenario) {
			return errors.New("the scenario changed on being written and read")
		}
		return planner.Check(scenario)
	}, siteYAML, siteJSON, markedYAML, markedJSON, "grid: &a [..]\npitch: 2\norigin: [1, 2, 3]\nrobots: [{<<: {name: a}, at: [0, 0]}]")
}

func FuzzJob(f *testing.F) {
	fuzztest.Parser(f, func(data []byte) error {
		_, err := Reader{}.ParseJob("", data)
		return err
	}, siteCSV, savings(siteCSV)["UTF-16"], "name;to_x;to_y\n\"\xfc\";1,0;2", "key: k\nmoves: [{shelf: s, to: [1, 2]}]")
}

func FuzzShelves(f *testing.F) {
	floor := must(parseScenario([]byte(markedYAML))).Floor
	fuzztest.Parser(f, func(data []byte) error {
		_, err := Reader{}.parseShelves("s", data, floor)
		return err
	}, siteCSV, "shelf,from,to\ns,0012,store\nt,Kuhl,", "Title\nx\ty\tname\n1\t2\t=\"0\"\nTotal", "shelves: [{name: s, at: [1, 2]}]")
}

func FuzzPlan(f *testing.F) {
	scenario := must(parseScenario([]byte(siteYAML)))
	fuzztest.Parser(f, func(data []byte) error {
		plan, err := parsePlan("p", data)
		if err != nil {
			return err
		}
		var fault *verify.Fault
		if _, err := verify.Plan(scenario, plan); !errors.As(err, &fault) {
			return err
		}
		return nil
	}, sitePlan, `{"robots":[{"name":"no","path":[[0,0],[1,0],[2,0],[3,0],[3,1]],"carries":[{"shelf":"Kühl 1","lift":1,"place":4}]}]}`)
}

func FuzzLocations(f *testing.F) {
	fuzztest.Parser(f, func(data []byte) error {
		floor := warehouse.NewFloor(6, 3)
		locations, err := Reader{}.parseLocations("l", data, floor)
		if err != nil {
			return err
		}
		return floor.Mark(warehouse.Markings{Locations: locations})
	}, locationsCSV, "Location;x (m);y;unit\na;1,5;2;m", markedLocations)
}
