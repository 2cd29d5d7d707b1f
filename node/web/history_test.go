package web

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"crest/node/fleet"
	"crest/node/internal/history"
)

func TestTheHistoryTellsOfAJobAndKeepsNamesAsText(t *testing.T) {
	t.Parallel()
	const formula = `=HYPERLINK("x";"<b>y</b>")`
	n := startFleet(t).serve(Config{})
	get := func(path string) string {
		return n.call(http.MethodGet, apiRoot+"/history"+path, "").want(http.StatusOK).text
	}
	n.call(http.MethodPost, apiRoot+"/shelves", fmt.Sprintf(`{"name": %q, "at": [0, 1]}`, formula)).want(http.StatusNoContent)
	n.call(http.MethodPost, apiRoot+"/jobs", fmt.Sprintf(`{"key": "@SUM(1)", "moves": [{"shelf": %q, "to": [0, 2]}]}`, formula)).want(http.StatusCreated)
	n.await("the job is done", func(v *fleet.View) bool { return v.Jobs[0].State == fleet.JobDone })
	eventually(t, "the figures have it", func() bool { return strings.Contains(get("/shift?step=24h"), `"moves":1,"visits":0,"jobs":1`) })

	jobs := decoded[struct{ Jobs []history.JobTimes }](t, get("/jobs?robot=a&from=1h")).Jobs
	if len(jobs) != 1 || jobs[0].Actor != "local" || jobs[0].Shelves[0] != formula || jobs[0].Seconds < 2 {
		t.Errorf("the jobs are %+v", jobs)
	}
	eventually(t, "the end is saved", func() bool { return strings.Contains(get("?robot=a"), `"job_done"`) })
	if ordered := get("?commands=true&shelf=" + url.QueryEscape(formula)); !strings.Contains(ordered, `"job_accepted"`) || strings.Contains(get("?shelf=s"), "job_") {
		t.Errorf("the commands of the shelf are %s, and another has %s", ordered, get("?shelf=s"))
	}
	if moves := get("/moves?robot=a"); !strings.Contains(moves, `"robot":"a","cell":[0,2]`) || strings.Contains(get(""), "shelf_stored") {
		t.Errorf("the moves are %s, and the notices %s", moves, get(""))
	}
	if motion := get("/motion"); !strings.Contains(motion, `"to":[0,2]`) || !strings.Contains(get("/heat"), `"cell":[0,1],"passes"`) {
		t.Errorf("the motion is %s, and the heat %s", motion, get("/heat"))
	}
	for path, text := range map[string]string{"?kind=shelf_added&": formula, "/moves?": formula, "/jobs?": "@SUM(1)"} {
		rows, err := csv.NewReader(strings.NewReader(get(path + "format=csv"))).ReadAll()
		if err != nil || len(rows) != 2 || !slices.Contains(rows[1], "'"+text) || slices.Contains(rows[1], formula) {
			t.Errorf("%s as CSV is %q, %v", path, rows, err)
		}
		checkWorkbook(t, get(path+"format=xlsx"), text)
	}
}

func checkWorkbook(t *testing.T, file, text string) {
	t.Helper()
	book, err := excelize.OpenReader(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	rows, _ := book.GetRows(book.GetSheetName(0))
	name, err := excelize.CoordinatesToCellName(slices.Index(rows[1], text)+1, 2)
	if formula, _ := book.GetCellFormula(book.GetSheetName(0), name); err != nil || formula != "" {
		t.Errorf("the workbook has %q, and the formula %q", rows, formula)
	}
}

func TestABadQueryOfTheHistoryIsExplained(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{})
	for query, reason := range map[string]string{
		"?after=-1": "after is an ID", "?job=0": "from 1 up", "?limit=100001": "from 1 to 100000", "?robots=a": "no parameter", "?robot=a&robot=b": "more than once",
		"?from=monday": "from is a time", "?from=1h&until=2h": "from is after until", "/jobs?format=pdf": "json, csv, xlsx", "?kind=%zz": "cannot be read",
		"/shift?step=0": "at least 1s", "/shift?step=1&from=1000h": "longer one", "/motion?robot=a": "use from, until", "/heat?until=x": "until is a time",
	} {
		n.call(http.MethodGet, apiRoot+"/history"+query, "").want(http.StatusBadRequest, reason)
	}
}

func TestAStreamWithNoNoticeGivesAnIDToResumeFrom(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{})
	stream := n.open(http.MethodGet, apiRoot+"/events", nil)
	defer func() { _ = stream.Body.Close() }()
	line, _ := bufio.NewReader(stream.Body).ReadString('\n')
	n.call(http.MethodPost, apiRoot+"/pause", "").want(http.StatusNoContent)
	n.call(http.MethodGet, apiRoot+"/history?after="+strings.TrimSpace(strings.TrimPrefix(line, "id: ")), "").want(http.StatusOK, `"paused"`, `"actor":"local"`)
}
