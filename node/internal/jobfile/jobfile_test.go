package jobfile

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// hall is a site of 6 x 4 cells of 1 m. Shelf u is in a job.
type hall struct{}

func (hall) Floor() (*warehouse.Floor, error) {
	return warehouse.ParseFloor("......", "......", "......", ".....@")
}

func (hall) View() (*fleet.View, error) {
	view := &fleet.View{Robots: []fleet.RobotView{{Name: "a"}}}
	for i, name := range []string{"p", "q", "r", "s", "t", "u"} {
		at := warehouse.Cell{X: i, Y: 1}
		view.Shelves = append(view.Shelves, fleet.ShelfView{Name: name, At: at, Goal: at})
	}
	view.Shelves[5].Job = 7
	return view, nil
}

// absent is a node that does not answer.
type absent struct{}

func (absent) Floor() (*warehouse.Floor, error) { return nil, errors.New("no answer") }
func (absent) View() (*fleet.View, error)       { return nil, errors.New("no answer") }

// outcome is the warnings, and then the request or the error.
func outcome(text string, site Site) string {
	var lines []string
	job, err := Parse(document.Decoder{Warn: func(warning string) { lines = append(lines, warning) }}, "j", []byte(text))
	var request fleet.JobRequest
	if err == nil {
		request, err = job.Request(site)
	}
	if err != nil {
		return err.Error()
	}
	return strings.Join(append(lines, fmt.Sprintf("{%s %d %v}", request.Key, request.Priority, request.Moves)), "\n")
}

func TestJobsAreHeldAgainstTheirSite(t *testing.T) {
	for text, want := range map[string]string{
		"name,to_x,to_y,priority,key\ns,1,2,9,k\nt,2,2,9.0,k": "{k 9 [{s [1, 2]} {t [2, 2]}]}",
		"name,to_x,to_y,Prio,Job key\ns,1,2,,k\nt,2,2,-1,":    "{k -1 [{s [1, 2]} {t [2, 2]}]}",
		"name,to_x,to_y,priority\ns,1,2,9\nt,2,2,8":           `j:3: priority is "8" here, but "9" on line 2; a job has one priority`,
		"name,to_x,to_y,key\ns,1,2,k\nt,2,2,l":                `j:3: key is "l" here, but "k" on line 2; a job has one key`,
		"name,to_x,to_y,priority\ns,1,2,high":                 `j:2: priority must be a whole number, not "high"`,

		"name,from_x,from_y,to_x,to_y\ns,3,1,1,2":      "{ 0 [{s [1, 2]}]}",
		"name,from_x,from_y,to_x,to_y\ns,2,2,1,2":      "j:2: shelf \"s\" is on [3, 1], not on [2, 2] as the file says\n{ 0 [{s [1, 2]}]}",
		"name,from_x,to_x,to_y\ns,left,1,2":            "j:2: shelf \"s\" is on [3, 1], and the start in the file is no cell of the floor\n{ 0 [{s [1, 2]}]}",
		"- {name: s, at: [2, 2], to: [1, 2]}":          "j:1: shelf \"s\" is on [3, 1], not on [2, 2] as the file says\n{ 0 [{s [1, 2]}]}",
		"name,to_x,to_y\ns,1,2\nt,,\nnosuch,,":         "j: skipped 2 rows with no goal; there is no shelf \"nosuch\" (line 4)\n{ 0 [{s [1, 2]}]}",
		"name,x,y,to_x,to_y,unit\ns,3.5,2.5,1.5,1.5,m": "{ 0 [{s [1, 2]}]}",
		"name,to_x (m),to_y (m)\ns,1.5,1.5":            "{ 0 [{s [1, 2]}]}",

		"name,to_x,to_y\nz,1,2\ns,x,2\nt,3,1\nr,5,3": `j:2: there is no shelf "z"
j:3: to_x must be a whole number, not "x"
j:5: the goal [5, 3] of shelf "r" is a wall or off the floor`,
		"- {shelf: s}\n- {to: [1, 2]}": "j:1: to is missing; it must be a cell [x, y] or a name\nj:2: shelf is missing; it must be text",
	} {
		if got := outcome(text, hall{}); got != want {
			t.Errorf("%q: got\n%s\nwant\n%s", text, got, want)
		}
	}
}

func TestTheSiteIsAskedOnlyWhenNeeded(t *testing.T) {
	for text, want := range map[string]string{
		"name,to_x,to_y\ns,1,2":         "{ 0 [{s [1, 2]}]}",
		"name,to_x,to_y\ns,1,":          "j:2: to_y is missing; it must be a whole number",
		"name,to_x (m),to_y (m)\ns,1,2": "no answer",
	} {
		if got := outcome(text, absent{}); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := outcome("name,to_x (m),to_y (m)\ns,1,2", nil); !strings.Contains(got, "j:2: a position in metres needs the site's floor") {
		t.Errorf("with no site, got %s", got)
	}
}

func TestARefusalIsExplainedRowByRow(t *testing.T) {
	const header = "name,to_x,to_y\n"
	for _, test := range []struct{ rows, refusal, want string }{
		{"p,0,0\nq,2,2\nr,2,2\ns,4,1\nu,3,3", `the goal [0, 0] of shelf "p" is the home of robot "a"`,
			`j:2: the goal [0, 0] of shelf "p" is the home of robot "a"
j:4: shelves "q" and "r" both have the goal [2, 2]; the first is on line 3
j:5: the goal [4, 1] of shelf "s" is the place of shelf "t", which no job moves
j:6: shelf "u" is in job 7, which is still running`},
		{"p,1,1\nq,0,1", `shelf "q" has no way to its goal`, `j:3: shelf "q" has no way to its goal`},
		{"u,3,3", `key "u" belongs to job 7, which has other moves`, `key "u" belongs to job 7, which has other moves`},
	} {
		job, err := Parse(document.Decoder{}, "j", []byte(header+test.rows))
		if err != nil {
			t.Fatal(err)
		}
		refusal := errors.New(test.refusal)
		if got := job.Explain(hall{}, refusal); got.Error() != test.want || !errors.Is(got, refusal) {
			t.Errorf("got\n%v\nwant\n%s", got, test.want)
		}
	}
}

func FuzzJobOnASite(f *testing.F) {
	f.Add([]byte("name,x,y,to_x (m),to_y (m),key,priority\ns,3,2,1.5,1.5,k,2\nz,,,,"))
	f.Add([]byte("- {name: s, at: [2, 2], to: [1, 2]}\n- {shelf: t, to: [1, 2]}"))
	f.Add([]byte("shelf,from,location,queue,after,robot\ns,A-03-12,store,yes,7,a\nt,,0012,,7.0,"))
	f.Add([]byte(`{"after": "k", "moves": [{"shelf": "s", "to": "A-03-12"}], "trips": [{"shelf": "t", "area": "store"}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		job, err := Parse(document.Decoder{Warn: func(string) {}}, "", data)
		if err == nil {
			_, err = job.Request(namedHall{})
		}
		if err == nil {
			err = job.Explain(namedHall{}, &warehouse.InputError{Reason: `there is no shelf "s"`})
		}
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) {
			t.Errorf("%v is no input error", err)
		}
	})
}
