package web

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/fleet"
	"crest/node/internal/history"
	"crest/node/internal/place"
	"crest/planner/warehouse"
)

// analyst uses the dashboard's tabs with the keyboard.
type analyst struct {
	*browser
	node *testNode
}

// enter gives a control the focus, and presses Enter on it.
func (b *browser) enter(selector, label string) {
	b.t.Helper()
	b.await(selector, label)
	evaluate[bool](b, fmt.Sprintf(`![...document.querySelectorAll(%q)].find((node) => node.textContent.includes(%q)).focus()`, selector, label))
	b.do(chromedp.KeyEvent(kb.Enter))
}

// fill replaces what a field holds, by typing.
func (b *browser) fill(selector, text string) {
	b.t.Helper()
	evaluate[bool](b, fmt.Sprintf(`((field) => !(field.focus(), field.select()))(document.querySelector(%q))`, selector))
	b.do(chromedp.KeyEvent(kb.Backspace + text))
}

func (b *browser) texts(selector string) []string {
	return evaluate[[]string](b, fmt.Sprintf(`[...document.querySelectorAll(%q)].map((node) => node.textContent)`, selector))
}

// awaitTexts waits until the elements have exactly these texts.
func (b *browser) awaitTexts(selector string, want ...string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !slices.Equal(b.texts(selector), want); b.nextFrame() {
		if time.Now().After(deadline) {
			b.t.Fatalf("%s shows %q, want %q", selector, b.texts(selector), want)
		}
	}
}

func (a analyst) search(table, words string, want ...string) {
	a.t.Helper()
	a.enter("#tab-"+table, "")
	a.fill("#view-"+table+" input", words)
	a.awaitTexts("#view-"+table+" tbody th", want...)
}

// TestLookingBackOnAShift is one story, because a browser is slow to start.
func TestLookingBackOnAShift(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	n.call("POST", "/api/v1/jobs", `{"key": `+quoted(oddShelf)+`, "moves": [{"shelf": `+quoted(oddShelf)+`, "via": [`+quoted(oddStation)+`]}]}`).want(http.StatusCreated)
	n.call("POST", "/api/v1/jobs", `{"key": "plain", "moves": [{"shelf": "s", "to": [3, 1]}]}`).want(http.StatusCreated)
	a := analyst{openBrowser(t, n.url, "/"), n}

	a.searchEachTable()
	n.await("both jobs are done", func(v *fleet.View) bool { return v.Jobs[0].State == fleet.JobDone && v.Jobs[1].State == fleet.JobDone })
	a.readTheHistory()
	a.readTheCharts()
	a.readTheHeatMap()
	a.wantNoMarkupFromNames()
	a.pageThroughALargeSite()
}

func (a analyst) searchEachTable() {
	a.search("jobs", "PLANTED", "1")
	a.look("jobs")
	a.search("jobs", "→ [3, 1]", "2")
	a.await("#view-jobs tbody", "s → [3, 1]")
	a.search("robots", "", "a", "b")
	a.wantTheRobotsToFitALaptop()
	a.enter("#view-robots thead button", "Robot")
	a.awaitTexts("#view-robots tbody th", "b", "a")
	a.search("robots", "nobody")
	a.await("#view-robots", "No robots match")
	a.search("stations", "presenting img", oddStation)
	a.enter("#view-stations tbody button:enabled", "Release")
	a.enter("#question button", "Release it")
	a.await("#message", "is released")
	a.search("shelves", "[3, 1] resting", "s")
	a.enter("#view-shelves tbody button", "Show")
	a.await("#selection", "[3, 1]")
	a.await("#floor", "")
}

func (a analyst) wantTheRobotsToFitALaptop() {
	a.await("#view-robots tbody", oddShelf)
	a.do(chromedp.EmulateViewport(1280, 800))
	a.nextFrame()
	if hidden := evaluate[int](a.browser, `((box) => box.scrollWidth - box.clientWidth)(document.querySelector("#view-robots .scroller"))`); hidden > 0 {
		a.t.Errorf("%d pixels of the table of robots are cut off", hidden)
	}
	if rows := evaluate[int](a.browser, `new Set([...document.querySelectorAll("#figures > div")].map((figure) => figure.offsetTop)).size`); rows != 1 {
		a.t.Errorf("the header's figures take %d rows", rows)
	}
	a.do(chromedp.EmulateViewport(1400, 900))
}

func (a analyst) readTheHistory() {
	const view = "#view-history "
	choose := func(sort string) {
		evaluate[bool](a.browser, `!document.querySelector("#view-history select").focus()`)
		a.do(chromedp.KeyEvent(sort))
	}
	for range 26 {
		a.node.call("POST", "/api/v1/pause", "").want(http.StatusNoContent)
		a.node.call("POST", "/api/v1/resume", "").want(http.StatusNoContent)
	}
	a.search("jobs", "plain", "2")
	a.enter("#view-jobs tbody button", "History")
	a.await(view+"tbody", "job_done")
	if rows := strings.Join(a.texts(view+"tbody tr"), "\n"); strings.Contains(rows, "job 1") || strings.Contains(rows, "paused") {
		a.t.Errorf("the history of job 2 has\n%s", rows)
	}
	a.fill(view+"[name=job]", "")
	choose(kb.ArrowDown)
	a.await(view+"[role=status]", "Page 1: 50 commands")
	a.enter(view+"button", "Older")
	a.awaitTexts(view+`td[data-label="By"]`, slices.Repeat([]string{"local"}, 5)...)
	choose(kb.ArrowDown)
	a.awaitTexts(view+"tbody th", "2", "1")
	a.fill(view+"[name=shelf]", "s"+kb.Enter)
	a.awaitTexts(view+"tbody th", "2")
	a.look("history")
	if file := a.download(view+"button", "Export CSV", "crest-jobs.csv"); !strings.Contains(file, "plain") || strings.Contains(file, "planted") {
		a.t.Errorf("the export of shelf s has\n%s", file)
	}
	choose(kb.ArrowDown)
	a.awaitTexts(view+`td[data-label="To"]`, "[3, 1]")
	a.enter(view+"tbody button", "Replay")
	a.enter("#past-live", "Back to live")
}

func (b *browser) download(selector, label, name string) string {
	folder := b.t.TempDir()
	params := cdpbrowser.SetDownloadBehaviorParams{Behavior: cdpbrowser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder}
	if _, err := chromedp.CallBrowser(b.ctx, cdpbrowser.SetDownloadBehavior, params); err != nil {
		b.t.Fatal(err)
	}
	b.enter(selector, label)
	var file []byte
	eventually(b.t, "the file is saved", func() bool {
		file, _ = os.ReadFile(filepath.Join(folder, name))
		return len(file) > 0
	})
	return string(file)
}

// readTheCharts chooses a stretch that is over, so that the page and the API are asked about the same.
func (a analyst) readTheCharts() {
	var until string
	eventually(a.t, "the figures have both jobs", func() bool {
		until = time.Now().Add(-time.Second).UTC().Format(time.RFC3339)
		return a.shift(until).jobs == 2
	})
	a.enter("#tab-shift", "")
	a.await("#view-shift .totals", "Jobs done2")
	evaluate[bool](a.browser, fmt.Sprintf(`((select, end, until) => {
		select.selectedIndex = select.length - 1;
		end.step = 1;
		end.value = new Date(until - until.getTimezoneOffset() * 60000).toISOString().slice(0, 19);
		return select.dispatchEvent(new Event("change"));
	})(document.querySelector("#view-shift select"), document.querySelector("#view-shift [name=until]"), new Date(%q))`, until))
	var want shiftTexts
	eventually(a.t, "the charts agree with the API", func() bool {
		want = a.shift(until)
		return slices.Equal(a.texts("#chart-rates td"), want.rates) && slices.Equal(a.texts("#chart-delivery td"), want.times) &&
			slices.Equal(a.texts("#chart-robots td:first-of-type"), want.carrying)
	})
	evaluate[bool](a.browser, `!document.querySelector("#chart-robots .plot").focus()`)
	a.do(chromedp.KeyEvent(kb.Home))
	a.await(fmt.Sprintf(`#chart-robots [aria-valuetext*="Carrying %s,"][aria-valuenow="1"]`, want.carrying[0]), "Percent")
	a.look("shift")
}

// shiftTexts are the API's figures, worded as in the charts' tables.
type shiftTexts struct {
	jobs                   int
	rates, times, carrying []string
}

func (a analyst) shift(until string) (s shiftTexts) {
	answer := a.node.call("GET", "/api/v1/history/shift?step=10&until="+until, "").want(http.StatusOK)
	for _, b := range decoded[struct{ Buckets []history.Bucket }](a.t, answer.text).Buckets {
		all := 0.0
		for _, seconds := range b.RobotSeconds {
			all += seconds
		}
		s.jobs += b.Jobs
		s.rates = append(s.rates, whole(float64(b.Moves)*3600, b.Seconds, ""), whole(float64(b.Visits)*3600, b.Seconds, ""))
		s.times = append(s.times, whole(b.Median, float64(min(b.Jobs, 1)), " s"), whole(b.Ninetieth, float64(min(b.Jobs, 1)), " s"))
		s.carrying = append(s.carrying, whole(100*b.RobotSeconds[fleet.RobotCarrying], all, "%"))
	}
	return s
}

// whole words a quotient as the page does.
func whole(number, divisor float64, suffix string) string {
	if divisor == 0 {
		return "–"
	}
	rounded := int(math.Round(number / divisor))
	if rounded >= 1000 {
		return fmt.Sprintf("%d,%03d%s", rounded/1000, rounded%1000, suffix)
	}
	return fmt.Sprint(rounded, suffix)
}

func (a analyst) readTheHeatMap() {
	a.node.await("the robots rest", func(v *fleet.View) bool {
		return v.Robots[0].State == fleet.RobotIdle && v.Robots[1].State == fleet.RobotIdle
	})
	cells := decoded[history.Heat](a.t, a.node.call("GET", "/api/v1/history/heat", "").text).Cells
	hottest := slices.MaxFunc(cells, func(a, b history.HeatCell) int { return a.Passes - b.Passes })
	a.enter("#tab-floor", "")
	a.enter("#overlay-traffic", "")
	a.await("#overlay-legend li:last-child", fmt.Sprint("≤ ", hottest.Passes))
	a.await("#overlay-legend button", fmt.Sprintf("%v (%d)", hottest.Cell, hottest.Passes))
	painted := fmt.Sprintf(`import(%q).then(({ view: { camera, overlay, palette } }) => {
		const context = new OffscreenCanvas(camera.width, camera.height).getContext("2d");
		overlay.draw(context, camera, palette);
		return [[%d, %d], [0, 7]].map(([x, y]) => context.getImageData(camera.screenX(x), camera.screenY(y), 1, 1).data[3]);
	})`, dashboardModule, hottest.Cell.X, hottest.Cell.Y)
	if alphas := evaluate[[2]int](a.browser, painted); alphas[0] < 230 || alphas[1] != 0 {
		a.t.Errorf("the hottest cell and an unused one have the opacities %v", alphas)
	}
}

// serveFramesOf puts a view in the fleet's place, since a real fleet of that size is slow to start.
func (n *testNode) serveFramesOf(view *fleet.View) {
	n.stopServer()
	server, err := Listen(Config{Address: n.address()})
	if err != nil {
		n.t.Fatal(err)
	}
	mux := http.NewServeMux()
	servePage(mux)
	mux.HandleFunc("GET "+apiRoot+"/me", server.config.serveIdentity)
	mux.HandleFunc("GET /frames", func(w http.ResponseWriter, r *http.Request) {
		first := difference(nil, view)
		first.Floor = place.Describe(warehouse.NewFloor(300, 250))
		for next := first; r.Context().Err() == nil && json.NewEncoder(w).Encode(next) == nil; next = (frame{}) {
			_ = http.NewResponseController(w).Flush()
			time.Sleep(framePeriod)
		}
	})
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.serve(n.t.Context(), mux) })
	n.t.Cleanup(serving.Wait)
}

func (a analyst) pageThroughALargeSite() {
	a.node.serveFramesOf(largeView())
	a.do(chromedp.Navigate(a.node.url))
	for table, total := range map[string]string{"jobs": "5,000", "robots": "1,000", "shelves": "20,000"} {
		a.enter("#tab-"+table, "")
		a.await("#view-"+table, "1–50 of "+total)
	}
	if nodes := evaluate[int](a.browser, `document.querySelectorAll("*").length`); nodes > 4000 {
		a.t.Errorf("the page has %d elements", nodes)
	}
	a.enter("#tab-shelves", "")
	a.enter("#view-shelves button", "Next")
	a.await("#view-shelves tbody tr:first-child th", "s50")
	a.search("shelves", "s19999", "s19999")
}
