package cli

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"crest/node/files"
)

func TestAShiftedOrTurnedGridIsPartOfTheScenario(t *testing.T) {
	wall, row := strings.Repeat("0 ", 14), "0 "+strings.Repeat("1 ", 12)+"0 "
	enterFolder(t, map[string]string{
		"hall.yaml": "image: hall.pgm\nresolution: 0.5\norigin: [-7, 2, 0]\nfree_thresh: 0.196\n",
		"hall.pgm":  "P2 14 14 1 " + wall + strings.Repeat(row, 12) + wall,
	})
	wantOutcome(t, "generate hall.yaml", statusDone, `"origin": [-6.5, 2.5, 0]`)
	wantOutcome(t, "generate hall.yaml", statusDone, "fits best with --shift 0.5,0.5")
	wantOutcome(t, "generate hall.yaml --shift 0.25,0", statusDone, `"origin": [-6.75, 2, 0]`)
	for _, flags := range []string{"", "--turn 30", "--turn -100 --shift 0.1,0.2"} {
		succeed(t, "generate hall.yaml -o site.yaml "+flags)
		inline, err := files.Reader{}.Scenario("site.yaml")
		check(t, err)
		frame := inline.Floor.Frame
		check(t, os.WriteFile("own.yaml", fmt.Appendf(nil, "map: hall.yaml\norigin: [%v, %v, %v]", frame.X, frame.Y, frame.Yaw), 0o600))
		own, err := files.Reader{}.Scenario("own.yaml")
		if check(t, err); fmt.Sprint(own.Floor.Rows(), own.Floor.Frame) != fmt.Sprint(inline.Floor.Rows(), frame) {
			t.Errorf("%s: the map with that origin gives %v, not %v", flags, own.Floor.Rows(), inline.Floor.Rows())
		}
		succeed(t, "plan site.yaml")
	}
	wantOutcome(t, "generate hall.yaml --shift 1", statusBadInput, "two distances")
	wantOutcome(t, "generate hall.yaml --turn NaN", statusBadInput, "from -360 to 360")
}

func TestGenerateReadsTheFormatsOfPapers(t *testing.T) {
	enterFolder(t, map[string]string{
		"p.map":  "type octile\nheight 2\nwidth 4\nmap\n....\n..@.\n",
		"p.scen": "1\n1 2 0 3\nversion 1\n0 p 2 4 1 0 0 0 0\n0 p 2 4 0 0 0 0 0\n",
		"k.map":  "3,4\n1\n2\n9\nr...\n..e@\nr...\n",
	})
	wantOutcome(t, "generate p.map --scen p.scen --robots 1", statusDone, "{\"name\": \"r0\", \"at\": [0, 1]}\n]")
	wantOutcome(t, "generate p.map --scen p.scen", statusDone, `{"name": "s0", "at": [2, 1], "to": [3, 0]}`)
	wantOutcome(t, "generate p.map --scen p.scen --shelves 1", statusBadInput, "whose map has the shelves")
	wantOutcome(t, "generate k.map", statusDone, `{"name": "r1", "at": [0, 2]}`)
	wantOutcome(t, "generate k.map --turn 90", statusBadInput, "--turn is for a Nav2 map")
}

func TestGeneratedTablesHoldTheScenariosShelves(t *testing.T) {
	enterFolder(t, nil)
	whole := succeed(t, "generate r2r-s --format yaml").stdout
	head, _, _ := strings.Cut(whole, "shelves:")
	for _, name := range []string{"s.csv", "s.XLSX"} {
		succeed(t, "generate r2r-s -o "+name)
		check(t, os.WriteFile("site.yaml", []byte(head+"shelves: "+name), 0o600))
		scenario, err := files.Reader{}.Scenario("site.yaml")
		check(t, err)
		var again strings.Builder
		if check(t, files.WriteScenarioYAML(&again, scenario)); again.String() != whole {
			t.Errorf("%s gives other shelves", name)
		}
	}
}

func TestLayoutsTakeOnlyTheirOwnFlags(t *testing.T) {
	enterFolder(t, map[string]string{"p.map": "type octile\nheight 1\nwidth 4\nmap\n....\n"})
	succeed(t, "generate picking --robots 3 --no-lanes -o site.json")
	wantOutcome(t, "sim site.json --picks 2m", statusDone, "an hour once warm")
	wantOutcome(t, "generate r2r-s --pillars 8", statusDone, `"....@.......@..."`)
	for line, want := range map[string]string{
		"generate picking --pillars 8": "takes --robots and --no-lanes", "generate picking --robots 0": "from 1 to 10000 robots",
		"generate r2r-s --no-lanes": "is for the layout picking", "generate p.map --pillars 8": "has its own walls",
		"generate r2r-s --pillars 1": "at least 2 cells apart", "bench dense --pillars 40": "too few for pillars",
		"bench site.json --pillars 8": "has its own walls", "generate pickin": "dense, picking",
	} {
		wantOutcome(t, line, statusBadInput, want)
	}
}
