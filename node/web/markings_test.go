package web

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/fleet"
)

func (b *browser) hover(module string, x, y int) {
	left, top := b.locate(module, x, y)
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, left, top))
}

// isDrawnOn reports whether the middle of a cell of the lower canvas has more than one colour.
func (b *browser) isDrawnOn(module string, x, y float64) bool {
	b.nextFrame()
	return evaluate[bool](b, fmt.Sprintf(`import(%q).then(({ view: { camera, ground } }) => {
		const side = Math.floor(camera.size * 0.6);
		const { data } = ground.context.getImageData(camera.screenX(%g) - side / 2, camera.screenY(%g) - side / 2, side, side);
		return new Set(new Uint32Array(data.buffer)).size > 2;
	})`, module, x, y))
}

func (o operator) awaitDrawn(what string, x, y float64, drawn bool) {
	o.t.Helper()
	eventually(o.t, what, func() bool { return o.isDrawnOn(dashboardModule, x, y) == drawn })
}

func TestAMarkedSiteChangesAtTheDashboard(t *testing.T) {
	t.Parallel()
	n := startMarkedNode(t)
	o := operator{openBrowser(t, n.url, "/"), n}
	o.await("#status", "Idle")
	o.readTheMarkings()
	o.deleteAndAddShelves()
	o.moveAHomeAndDeleteItsRobot()

	n.call("POST", "/api/v1/pause", "").want(204)
	n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": "t", "to": "bay"}]}`).want(201)
	n.call("POST", "/api/v1/jobs", `{"queue": true, "moves": [{"shelf": "t", "to": "dock"}]}`).want(201)
	o.await(`[data-job="2"][data-state="queued"]`, "Waits for job 1")
	o.clickCell(8, 3)
	o.await("#selection", "area bay, in job 1")
	o.wantNoMarkupFromNames()

	o.replayNewcomers()
}

func (o operator) readTheMarkings() {
	o.await("#legend", "One wayNo stoppingSpeed limitParkingStationQueueCharger")
	o.awaitDrawn("the lane has an arrow", 3.5, 0, true)
	o.awaitDrawn("it ends", 6.5, 0, false)
	o.awaitDrawn("the charger is drawn", 0, 4, true)
	o.hover(dashboardModule, 4, 1)
	o.await("#pointer", "[4, 1] · area door, no stopping, up to 0.8 m/s")
	o.hover(dashboardModule, 4, 0)
	o.await("#pointer", "one way east")
	o.do(chromedp.SendKeys(chromedp.CSS("#find"), "dock"+kb.Enter))
	o.await("#selection", "dock [0, 2]")
	o.clickCell(3, 4)
	o.await("#selection", oddPlace+" [3, 4]")
}

func (o operator) deleteAndAddShelves() {
	o.press("#selection", "Add a shelf")
	o.do(chromedp.SendKeys(chromedp.CSS("#answer"), "n"+kb.Enter))
	o.await("#message", "n is added")
	o.clickCell(1, 1)
	o.press("#selection", "Delete")
	o.press("#question", "It is off the floor")
	o.await("#activity", "shelf s deleted")
	o.hover(dashboardModule, 3, 4)
	o.await("#pointer", "[3, 4] · shelf n")
	o.clickCell(1, 1)
	o.await("#selection", "Cell[1, 1]")
}

func (o operator) moveAHomeAndDeleteItsRobot() {
	o.awaitDrawn("the home is drawn", 0, 0, true)
	o.clickCell(0, 0)
	o.press("#selection", "Set home")
	o.clickCell(0, 2)
	o.await("#selection", "IdleAtdock [0, 2]Homedock [0, 2]")
	o.awaitDrawn("the old home is gone", 0, 0, false)
	o.press("#selection", "Mark removed")
	o.press("#question", "It is off the floor")
	o.press("#selection", "Delete")
	o.press("#question", "Forget it")
	o.node.await("the robot is deleted", func(v *fleet.View) bool { return len(v.Robots) == 1 })
	o.awaitDrawn("its home is gone", 0, 2, false)
	o.awaitDrawn("the robot that parks has no home", 0, 0, false)
	o.clickCell(9, 4)
	o.await("#selection", "Homenone, it parks")
	o.press("#selection", "Send to")
	o.clickCell(7, 1)
	o.await("#selection", "Sent toA-1 [7, 1]")
}

// replayNewcomers plays a trace in which a new robot takes a new shelf, and another shelf goes to an area.
func (o operator) replayNewcomers() {
	scenario := markedScenario(o.t)
	scenario.Shelves[1].Area = "bay"
	var page bytes.Buffer
	err := WriteTraceReplay(&page, "run", scenario, strings.NewReader(`{"t": 0, "robots": []}
{"t": 1, "robots": [{"name": "z", "x": 7, "y": 0, "shelf": "n"}, {"name": "a", "x": 8, "y": 3, "shelf": "t"}]}
{"t": 2, "robots": [{"name": "z", "x": 7, "y": 1}, {"name": "a", "x": 7, "y": 3}]}`))
	if err != nil {
		o.t.Fatal(err)
	}
	path := filepath.Join(o.t.TempDir(), "replay.html")
	writeFile(o.t, path, page.String())
	const module = "crest/replay.js"
	b := openBrowser(o.t, "file://"+path, "")
	b.await("#figures", "Delivered0of 1")
	b.hover(module, 7, 0)
	b.await("#pointer", "[7, 0]")
	if text := evaluate[string](b, `document.getElementById("pointer").textContent`); text != "[7, 0]" {
		o.t.Errorf("before they come, the pointer shows %q", text)
	}
	b.do(chromedp.SendKeys(chromedp.CSS("#time"), kb.End))
	b.await("#figures", "Delivered1of 1")
	b.hover(module, 7, 1)
	b.await("#pointer", "A-1 [7, 1] · robot z · shelf n")
}
