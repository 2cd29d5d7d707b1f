package web

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/fleet"
	"crest/planner"
	"crest/planner/warehouse"
)

const dashboardModule = "./assets/dashboard.js"

// operator uses the dashboard of a node with the mouse.
type operator struct {
	*browser
	node *testNode
}

func (o operator) clickCell(x, y int) {
	o.do(chromedp.MouseClickXY(o.locate(dashboardModule, x, y)))
}

func (o operator) drag(fromX, fromY, toX, toY int) {
	x0, y0 := o.locate(dashboardModule, fromX, fromY)
	x1, y1 := o.locate(dashboardModule, toX, toY)
	o.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, x0, y0, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x1, y1, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, x1, y1, chromedp.ButtonLeft))
}

func (o operator) upload(name, text string) {
	path := filepath.Join(o.t.TempDir(), name)
	writeFile(o.t, path, text)
	o.do(chromedp.SetUploadFiles(chromedp.CSS("#job-file"), []string{path}))
}

// TestAShiftAtTheDashboard is one story, because a browser is slow to start.
func TestAShiftAtTheDashboard(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{Token: testToken, Site: oddName})
	o := operator{openBrowser(t, n.url, "/"), n}
	o.await("#sign-in", "access token")
	o.do(chromedp.SendKeys(chromedp.CSS("#sign-in input"), testToken))
	o.press("#sign-in", "Connect")
	o.await("#status", "Idle")
	o.await("#site", oddName)

	o.moveAShelfWithAPauseOnTheWay()
	o.closeAndReopenCells()
	o.uploadAndCancelAJob()
	o.takeARobotOut()
	o.correctAShelfAndAddARobot()
	o.clearContactAlarms()
	o.panAndZoom()
	o.seeWhomARobotWaitsFor()
	o.loseARobotAndThenTheNode()
	o.wantNoMarkupFromNames()
	o.openAWallDisplay()
}

func (o operator) moveAShelfWithAPauseOnTheWay() {
	o.press("header", "Pause")
	o.await("#status", "Paused")
	o.press("main", "Move shelves")
	o.clickCell(1, 1)
	o.clickCell(7, 1)
	o.press("#draft", "Submit job")
	o.await(`[data-job="1"][data-state="running"]`, "0 of 1")
	if view := o.node.view(); !view.Paused || view.Shelves[0].Goal != cell(7, 1) || view.Totals.Lifts > 0 {
		o.t.Errorf("after the pause and the job: %+v", view)
	}
	o.press("header", "Resume")
	o.await(`[data-job="1"][data-state="done"]`, "1 of 1")
	o.await("#activity", "job 1 done")
	o.await("#robots", "Idle2")
	o.clickCell(7, 1)
	o.await("#selection", "Shelfs")
}

func (o operator) closeAndReopenCells() {
	o.press("main", "Close cells")
	o.drag(4, 1, 5, 3)
	o.press("#draft", "Close 4 cells")
	o.await("#activity", "closed cells: 4")
	o.await("#hint", "Choose a robot")
	o.clickCell(4, 1)
	o.press("#selection", "Reopen cell")
	o.node.await("one cell is open again", func(v *fleet.View) bool {
		return slices.Equal(v.Closed, []warehouse.Cell{cell(5, 1), cell(4, 3), cell(5, 3)})
	})
}

func (o operator) uploadAndCancelAJob() {
	o.upload("bad.csv", "name;to_x;to_y\nt;left;1\n")
	o.await("#message", "bad.csv:2")
	o.press("#message", "Dismiss")
	o.upload("into-closed.csv", "name;to_x;to_y\nt;5;3\n")
	o.await(`[data-job="2"][data-state="blocked"]`, "t: ")
	o.press(`[data-job="2"]`, "Cancel")
	o.press("#question", "Cancel the job")
	o.await(`[data-job="2"][data-state="cancelled"]`, "0 of 1")
}

func (o operator) takeARobotOut() {
	o.clickCell(9, 4)
	o.await("#selection strong", oddName)
	o.press("#selection", "Take out")
	o.await("#selection", "Out of service")
	o.press("#selection", "Put back")
	o.await("#selection", "Idle")
}

func (o operator) correctAShelfAndAddARobot() {
	o.do(chromedp.SendKeys(chromedp.CSS("#find"), "t"+kb.Enter))
	o.await("#selection", "Shelft")
	o.press("#selection", "Correct position")
	o.clickCell(7, 4)
	o.press("#question", "It stands there")
	o.await("#selection", "At[7, 4]")
	o.clickCell(0, 4)
	o.press("#selection", "Add a robot")
	o.do(chromedp.SendKeys(chromedp.CSS("#answer"), "c"+kb.Enter))
	o.await("#robots", "Idle3")
}

func (o operator) clearContactAlarms() {
	o.node.reportContact()
	o.await("#alarms li", "may have made contact")
	o.press("#alarms", "Inspected t")
	o.press("#question", "Clear the alarm")
	o.node.await("the other shelves are left", func(v *fleet.View) bool { return len(v.Alarms) == 2 })
	o.await("#status", "2 alarms")
	o.press("#alarms", "All inspected")
	o.press("#question", "Clear the alarm")
	o.await("#alarms", "None")
}

// seeWhomARobotWaitsFor gives the page a frame of its own making, because real waits are too brief to catch.
func (o operator) seeWhomARobotWaitsFor() {
	o.clickCell(0, 0)
	o.await("#selection", "Waits fornobody")
	evaluate[bool](o.browser, `import("`+dashboardModule+`").then(({ view: { scene } }) => scene.apply({
		...scene, clock: 0, shelves: null, events: null,
		robots: [{ index: 0, name: "a", state: "waiting", waits_for: "c" }, { index: 2, name: "c", state: "waiting", waits_for: scene.robots[1].name }],
	}, performance.now()))`)
	o.await("#selection", "Waits forc, which waits for "+oddName+" (idle)")
	o.await("#waits", "a waits for c")
}

func (o operator) panAndZoom() {
	left, _ := o.locate(dashboardModule, 0, 0)
	right, _ := o.locate(dashboardModule, 1, 0)
	o.drag(2, 2, 3, 2)
	if panned, _ := o.locate(dashboardModule, 0, 0); panned < right-1 || panned > right+1 {
		o.t.Errorf("a drag of one cell moved the floor from %g to %g, not to %g", left, panned, right)
	}
	o.press("main", "−")
	near, _ := o.locate(dashboardModule, 0, 0)
	if far, _ := o.locate(dashboardModule, 1, 0); far-near >= right-left {
		o.t.Errorf("zooming out took a cell from %g to %g pixels", right-left, far-near)
	}
}

func (o operator) loseARobotAndThenTheNode() {
	o.node.robots.RemoveRobot(oddName)
	o.await("#alarms li", "planted")
	o.await("#status", "1 alarm")
	o.node.stopServer()
	o.await("#stale", "No data for")
	o.await("#status", "Stale")
	o.node.serve(Config{Address: o.node.address(), Token: testToken, Site: "again"})
	o.await("#site", "again")
	o.await("#status", "1 alarm")
}

func (o operator) openAWallDisplay() {
	evaluate[bool](o.browser, "sessionStorage.clear(), true")
	o.do(chromedp.Navigate(o.node.url + "/?wall#token=" + testToken))
	o.await("#status", "1 alarm")
	if address := evaluate[string](o.browser, "location.href"); strings.Contains(address, testToken) {
		o.t.Errorf("the token stays in the address %s", address)
	}
}

func TestAReplayPlaysFromAFileAlone(t *testing.T) {
	t.Parallel()
	scenario := testScenario(t)
	scenario.Shelves[0].To, scenario.Shelves[2].To = &warehouse.Cell{X: 7, Y: 1}, &warehouse.Cell{X: 6, Y: 4}
	result, err := planner.Solve(t.Context(), scenario, planner.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	var page bytes.Buffer
	if err := WritePlanReplay(&page, oddName, scenario, result.Plan); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "replay.html")
	writeFile(t, path, page.String())

	b := openBrowser(t, "file://"+path, "")
	b.await("#figures", "Delivered0of 2")
	before := b.groundPicture()
	b.press("main", "Play")
	b.await("#figures", "Delivered2of 2")
	b.await("#play", "Play")
	patched := b.groundPicture()
	b.press("header", "◐")
	b.nextFrame()
	b.press("header", "◐")
	if whole := b.groundPicture(); patched == before || patched != whole {
		t.Errorf("the floor changed during play: %v; it equals one that is drawn afresh: %v", patched != before, patched == whole)
	}
	b.do(chromedp.SendKeys(chromedp.CSS("#time"), kb.Home))
	b.await("#figures", "Delivered0of 2")
	b.hover("crest/replay.js", 2, 3)
	b.await("#pointer", "shelf "+oddName)
	b.wantNoMarkupFromNames()
}

// groundPicture returns a replay's lower canvas as a PNG.
func (b *browser) groundPicture() string {
	b.nextFrame()
	return evaluate[string](b, `document.querySelector("#floor canvas").toDataURL()`)
}
