package table

import (
	"math"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

func TestAUnitIsHonouredWhereverItStands(t *testing.T) {
	for way, text := range map[string]string{
		"cells":                 "name,x (cells),y (cells)\na,2,1",
		"a heading":             "name,x (m),Y [M]\na,1,15",
		"a suffix":              "name,x_mm,y in cm\na,1000,1500",
		"a column":              "name,x,y,Unit\na,1.0,15.000,Metres",
		"the fields":            "name,x,y\na,1 m,15000mm",
		"feet":                  "name,x (ft),y (in)\na,3.3,590",
		"decimal commas":        "name;x (m);y (m)\na;1,2;14,75",
		"a row of units":        "name,x,y,note\n,(m),[cm],text\na,1,1500",
		"groups of thousands":   "name;x (mm);y (mm)\na;1 000;15.000,0",
		"a row of no units":     "name,x,y,note\n,-,-,text\na,2,1",
		"a fence":               "```csv\nname,x (mm),y (mm)\na,\"1,000.0\",15'000\n```",
		"totals":                "name,x (m),y (m)\na,1.1,15.2\nTotal,1.1,15.2",
		"cells beside metres":   "name,x (m),y (m),x,y\na,0,0,2,1",
		"the unit of the goods": "name,x,y,unit\na,2,1,pcs",
	} {
		t.Run(way, func(t *testing.T) { wantShelves(t, []byte(text), "a [2, 1] <nil>", "") })
	}
}

func TestAPositionOnABorderGoesRightAndUpWithAWarning(t *testing.T) {
	wantShelves(t, []byte("name,x (m),y (m)\na,0,14\nb,-4,10"), "a [2, 1] <nil>; b [0, 3] <nil>",
		"t:2: found 2 positions over a quarter of a cell from any centre; this one is taken as cell [2, 1], whose centre is at 1.000, 15.000 m")
}

func TestMetresFollowATurnedFloor(t *testing.T) {
	floor := warehouse.NewFloor(4, 3)
	floor.Frame.Yaw = math.Pi / 2
	got, err := (&Locator{Floor: floor}).Cell(document.Place{}, Position{Metres: &[2]float64{-0.5, 3.5}})
	if err != nil || got != (warehouse.Cell{X: 3, Y: 2}) {
		t.Errorf("got %v, %v", got, err)
	}
}

// The first release read only the names and the numbers.
func TestColumnsOfNotesUnderOurHeadingsRefuseNoTable(t *testing.T) {
	for notes, warning := range map[[2]string]string{
		{"destination", "Berlin"}: `t:1: the column "destination" is ignored`, {"facing", "aisle"}: `t:2: facing is "aisle"`,
		{"unit", "bottles"}: `t:2: unit is "bottles"`, {"from,at,target,goal", "Oslo,noon,high,low"}: "",
	} {
		wantShelves(t, []byte("name,x,y,to_x,to_y,"+notes[0]+"\na,1,1,,,"+notes[1]+"\nb,2,1,3,1,"+notes[1]), "a [1, 1] <nil>; b [2, 1] [3, 1]", warning)
	}
}

func TestUnclearUnitsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"name,x (px),y (px)\na,1,1":         `t:1: the column "x (px)" has an unknown unit`,
		"name,x,y,unit\na,1,1,yd":           `t:2: unit must be cells, m, cm, mm, ft or in, not "yd"`,
		"name,x (m),y\na,1,1":               "t:2: only one of x and y has a unit",
		"name,x (m),y (m)\na,1,":            "t:2: y is missing",
		"name,x (m),y (m),unit\na,1,15,mm":  "t:2: x is given both in m and in mm",
		"name,x,y,unit\na,1,15,m\nb,3,15,":  "t:3: unit is blank, but line 2 has one",
		"name;x (mm);y (mm)\na;1.000;15000": `t:2: x is "1.000", which is ambiguous`,
		"name,x (m),y (m)\na,12,15":         "t:2: the position 12, 15 m of the map frame is off the floor",
		"name,x (m),y (m)\na,1e308,-1e308":  "is off the floor",
	} {
		wantRefusal(t, []byte(text), want)
	}
}

func TestUpToTwentyBadRowsAreNamed(t *testing.T) {
	text := []byte("name,x,y\n" + strings.Repeat("a,b,1\n", 23))
	wantRefusal(t, text, `t:2: x must be a whole number, not "b"`)
	wantRefusal(t, text, "t:21: x must be a whole number, not \"b\"\nand 3 more")
}
