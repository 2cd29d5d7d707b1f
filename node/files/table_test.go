package files

import (
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/planner/warehouse"
)

func TestEverySpreadsheetGivesOneScenario(t *testing.T) {
	for way, text := range map[string]string{
		"semicolons and decimal commas": "name;x;y;to_x;to_y\nKühl 1;1,0;0,00;3,0;1\n007;2;1;;\n",
		"tabs":                          strings.ReplaceAll(siteCSV, ",", "\t"),
		"spaces after commas":           "name, x, y, to_x, to_y\n \"Kühl 1\", 1, 0, 3, 1\n007 , 2, 1, , \n",
		"a separator line":              "sep=;\n" + strings.ReplaceAll(siteCSV, ",", ";"),
		"other case and order":          "To Y,TO-X, Y ,X,Shelf\n1,3,0,1,Kühl 1\n,,1,2,007\n",
		"a title, a comment and gaps":   "Night shift, hall \"2,,,\n,,,,\nname,x,y,to_x,to_y\n,,,,\nKühl 1,1,0,3,1\n# stays\n007,2,1\n,,,,\n",
		"floats":                        "name,x,y,to_x,to_y\nKühl 1,1.0,0.00,3.00E+00,+1\n007,２,1.000000,NaN,NaN\n",
		"quotes and a formula":          "\"name\",\"x\",\"y\",\"to_x\",\"to_y\"\n\"Kühl 1\",\"1\",\"0\",\"3\",\"1\"\n=\"007\",2,1,-,-\n",
		"an index and notes":            ",name,x,y,to_x,to_y,Notes,\n0,Kühl 1,1,0,3,1,\"cold,\nheavy\",\n1,007,2,1,,,,\n",
		"a repeated header":             strings.Replace(siteCSV, "007", "name,x,y,to_x,to_y\n007", 1),
		"totals":                        siteCSV + "Total,3,1,3,1\n",
	} {
		t.Run(way, func(t *testing.T) {
			enter(t, "site.yaml", siteHead+"shelves: s.csv", "s.csv", text)
			wantSite(t, "site.yaml")
		})
	}
}

func TestOddNamesAreShelves(t *testing.T) {
	shelves := must(Reader{}.parseShelves("s.csv", []byte("name,x,y,zone\n#12,1,1,A\nTotal,2,2,B\n\"a,b\",3,3\n"), nil))
	if len(shelves) != 3 || shelves[0].Name != "#12" || shelves[1].Name != "Total" || shelves[2].Name != "a,b" {
		t.Errorf("got %v", shelves)
	}
}

func TestAmbiguousTablesAreRefusedWithTheirPlace(t *testing.T) {
	const header = "name,x,y,to_x,to_y\n"
	for text, want := range map[string]string{
		"a,1,2\n":                            "s.csv:1: no header row",
		"Title\nname,x\n":                    "s.csv:2: the header has no column y",
		"name,x,y,to_x\n":                    "s.csv:1: the header has no column to_y",
		"name,x,X,y\n":                       `s.csv:1: the columns "x" and "X" both give x`,
		"name,x,y,Ziel X,Ziel Y\n":           `s.csv:1: the column "Ziel X" may hold goals`,
		header + "a,1,2,3,\n":                "s.csv:2: to_y is missing",
		header + "\na,1.5,2\n":               `s.csv:3: x must be a whole number, not "1.5"`,
		header + "a,1.000,2\n":               `s.csv:2: x is "1.000", which is ambiguous`,
		header + "a,1,2,#N/A,#N/A\n":         `s.csv:2: to_x must be a whole number, not "#N/A"`,
		header + ",1,2\n":                    "s.csv:2: name is missing",
		header + "a,5,1,2,3,4\n":             "s.csv:2: the row has 6 fields, but the header has 5",
		"name,x,y,note\na,1,2,\"b\nc,3,4,\n": "s.csv:2: a quoted field runs on",
		header + strings.Repeat(",", 1<<17):  "s.csv:2: the line is longer than the limit",
	} {
		_, err := Reader{}.parseShelves("s.csv", []byte(text), nil)
		wantRefusal(t, err, want)
	}
}

func TestTooManyRowsAreRefused(t *testing.T) {
	_, err := Reader{}.parseShelves("s.csv", []byte("name,x,y\n"+strings.Repeat("a,1,1\n", document.MaxShelves+1)), nil)
	wantRefusal(t, err, "s.csv: the table has more rows than the limit of 100000")
}

func TestCodePages(t *testing.T) {
	job := func(name string) string { return "name,to_x,to_y\n" + name + ",1,2\n" }
	for _, test := range []struct{ name, data, encoding, warning, refusal string }{
		{name: "Größe", data: encode(charmap.Windows1252, job("Größe")), warning: "j.csv:2: not UTF-8, so read as windows-1252"},
		{name: "Полка", data: encode(charmap.Windows1251, job("Полка")), encoding: "windows-1251"},
		{name: "棚", data: encode(japanese.ShiftJIS, job("棚")), encoding: "shift_jis"},
		{name: "Полка", data: job("Полка"), encoding: "windows-1251"},
		{data: encode(charmap.Windows1251, job("Полка")), refusal: "j.csv:2: byte 0xCF is not UTF-8"},
		{data: encode(charmap.Windows1250, job("Regał")), refusal: "j.csv:2: byte 0xB3 is not UTF-8"},
		{data: job("ü") + "\xfc,3,4\n", refusal: "j.csv:3: byte 0xFC is not UTF-8"},
		{data: "PK\x03\x04", refusal: "j.csv: the workbook is damaged"},
	} {
		warning := ""
		got, err := Reader{Encoding: test.encoding, Warn: func(m string) { warning = m }}.ParseJob("j.csv", []byte(test.data))
		if test.refusal != "" {
			wantRefusal(t, err, test.refusal)
		} else if err != nil || got.Moves[0].Shelf != test.name || !strings.HasPrefix(warning, test.warning) || (warning == "") != (test.warning == "") {
			t.Errorf("%s: got %v, %v and the warning %q", test.name, got, err, warning)
		}
	}
}

func TestJobsReadAlikeInEveryFormat(t *testing.T) {
	moves := []fleet.Move{{Shelf: "Kühl 1", To: warehouse.Cell{X: 3, Y: 1}}}
	for text, want := range map[string]fleet.JobRequest{
		siteCSV:                                {Moves: moves},
		"Shelf;to_x;to_y\nKühl 1;3;1\n":        {Moves: moves},
		"- {shelf: Kühl 1, to: [3, 1]}\n":      {Moves: moves},
		strings.TrimPrefix(siteYAML, siteHead): {Moves: moves},
		"key: night\npriority: -2\nmoves:\n- {shelf: Kühl 1, to: [3, 1]}\n":       {Key: "night", Priority: -2, Moves: moves},
		`{"version": 1, "key": "", "moves": [{"shelf": "Kühl 1", "to": [3, 1]}]}`: {Moves: moves},
	} {
		for way, data := range savings(text) {
			if got, err := (Reader{}).ParseJob("", []byte(data)); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%q as %s: got %v, %v", text, way, got, err)
			}
		}
	}
}

func TestBadJobsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"name,to_x,to_y\n":               "job: the job has no moves",
		"name,x,y\na,1,2\n":              "job:1: the header has no column to_x",
		"name,to_x,to_y\na,1,2\na,3,4\n": `job:3: shelf "a" is listed twice; it is also on line 2`,
		"moves:\n- shelf: a\n":           "job:2: to is missing",
		"moves: []\npriorty: 1":          `job:2: unknown key "priorty"`,
		"moves: []\npriority: high":      "job:2: priority must be a whole number",
		" \n":                            "job: the job is empty",
		`{"moves": [{"shelf": "s"}`:      "job:1: not valid JSON",
		"moves: []\nversion: 7":          "job:2: version 7 is not supported",
		"shelves: other.csv":             "job:1: shelves must be a list",
	} {
		enter(t, "job", text, "other.csv", siteCSV)
		_, err := Reader{}.Job("job")
		wantRefusal(t, err, want)
	}
	_, err := Reader{}.ParseJob("upload", make([]byte, 33<<20))
	wantRefusal(t, err, "upload: the file is larger than the limit")
}
