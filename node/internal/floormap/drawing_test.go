package floormap

import (
	"fmt"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

const (
	kivaMap    = "3,5\n2\n2\n500\n.e@.r\n.e@..\n....r\n"
	paperMap   = "type octile\nheight 3\nwidth 5\nmap\n....T\n.@@..\n.....\n"
	paperTasks = "1\n1 2 2 4\nversion 1\n0\tm\t3\t5\t2\t0\t0\t0\t0\n0\tm\t3\t5\t0\t1\t0\t0\t0\n"
)

func describe(s *warehouse.Scenario) (text string) {
	for _, robot := range s.Robots {
		text += fmt.Sprint(robot.Name, robot.At, " ")
	}
	for _, shelf := range s.Shelves {
		text += fmt.Sprint(shelf.Name, shelf.At, shelf.To, " ")
	}
	return strings.TrimSpace(text)
}

func TestAnRHCRMapGivesItsHomes(t *testing.T) {
	m := must(parseDrawing("m", []byte(kivaMap)))
	scenario := must(m.Fill(document.Decoder{}, document.Place{}, 2, 0, 0))
	if wantRows(t, scenario.Floor, "..@.. ..@.. ....."); describe(scenario) != "r0[4, 0] r1[4, 2]" {
		t.Errorf("got %s", describe(scenario))
	}
	_, err := m.Fill(document.Decoder{}, document.Place{File: "m"}, 3, 1, 0)
	wantRefusal(t, err, "m: the map has homes for 1 to 2 robots, not 3")
	for text, want := range map[string]string{
		"3,5\n2\n":                    "m: the RHCR map ends within its four lines of header",
		"1,2\n2\n..\n":                "m:3: in an RHCR map, the number of robots must be a whole number",
		"9999,9999\n":                 "m:1: a floor of 9999 x 9999 cells is larger than the limit",
		"1,2\n0\n0\n0\n.T\n":          "m:5: cell [1, 0] is 'T'",
		"Grid size (x, y)\n37,77\nid": "m: this is RHCR's .grid format",
	} {
		_, err := parseDrawing("m", []byte(text))
		wantRefusal(t, err, want)
	}
}

func TestAnInstanceOfThePaperIsAWholeScenario(t *testing.T) {
	m := must(parseDrawing("m", []byte(paperMap)))
	scenario := must(m.parseScen("t", []byte(paperTasks)))
	if wantRows(t, scenario.Floor, "....@ ..... ....."); describe(scenario) != "r0[0, 2] r1[1, 0] s0[1, 1] <nil> s1[2, 1] [4, 2]" {
		t.Errorf("got %s", describe(scenario))
	}
	for text, want := range map[string]string{
		"2" + paperTasks[1:]:        "t:3: the first line gives 2 tasks",
		"0" + paperTasks[1:]:        "t:2: the first line gives 0 tasks",
		"1\n2 1 2 4\n":              "t:2: the map has no shelf (@) in row 2, column 1",
		"2\n1 2 0 0\n1 2 0 1\n":     "t:3: the shelf in row 1, column 2 already has a task, at t:2",
		"1\n1 2 2\n":                "t:2: a task has 4 fields",
		"1\n1 2 x 4\n":              "t:2: the goal's row must be a whole number",
		"0\nversion 1\n":            "t: the file ends before its robots",
		"0\nversion 1\n0 m 3 5 2\n": "t:3: a robot has its row and column in fields 5 and 6",
	} {
		_, err := m.parseScen("t", []byte(text))
		wantRefusal(t, err, want)
	}
}
