package web

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/fleet"
	"crest/node/internal/sites"
	"crest/planner/warehouse"
)

// markupName is oddName without the line break, which a job may not have.
const markupName = "<img id=planted src=x>"

var pictures = flag.String("dashboard-pictures", "", "a folder for screenshots of the dashboard, in both themes and at a phone's width")

func TestAnAcknowledgedAlarmStillStandsForEveryone(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{})
	n.reportContact()
	id := n.view().Alarms[0].Alarm
	n.call("POST", "/api/v1/alarms/acknowledge", `{"alarms": []}`).want(400, "at least one")
	n.call("POST", "/api/v1/alarms/acknowledge", `{"alarms": ["`+id+`", "gone"]}`).want(404, "gone")
	if n.view().Alarms[0].AcknowledgedBy != "" {
		t.Error("a refused request took effect")
	}
	n.call("POST", "/api/v1/alarms/acknowledge", `{"alarms": ["`+id+`"]}`).want(204)
	for _, path := range []string{"/api/v1/alarms", "/api/v1/state"} {
		n.call("GET", path, "").want(200, id, `"acknowledged_by":"local"`, `"advice":"Inspect`)
	}
	n.call("GET", "/metrics", "").want(200, `crest_alarms{kind="contact_possible"} 3`)
}

// controlRoom is a dashboard on a node with a token for each role.
type controlRoom struct {
	operator
	keys *keyring
}

func TestAnAlarmFromItsRaisingToItsReplay(t *testing.T) {
	t.Parallel()
	keys := newKeyring(t)
	config := keys.config()
	config.Site = "Hall 2"
	scenario := testScenario(t)
	scenario.Shelves[2].Name = markupName
	n := startFleetOn(t, scenario, nil).serve(config)
	c := controlRoom{operator{openBrowser(t, n.url, "/#token="+keys.secrets["operator"]), n}, keys}
	c.await("#status", "Idle")
	c.wantShelvesToStandOut()
	c.closeAnAreaByKeyboard()
	c.drawAJobByKeyboard()
	c.await(`[data-kind="job_blocked"].new`, "shelf "+markupName+": its goal [6, 3] is closed")
	c.look("alarm")
	c.press("#alarms", "Acknowledge")
	c.await(`[data-kind="job_blocked"].seen`, "✓ operator")
	c.compareTheRoles()
	c.replayTheAlarm()
	c.press("#alarms", "Reopen cell")
	c.await(`[data-job="1"][data-state="done"]`, "2 of 2")
	c.await("#alarms", "None")
	c.takeOutARobot()
	c.wantARemedyForEveryKind()
	c.seeToAnOutage()
	c.wantNoMarkupFromNames()
}

// look checks that the page fits a phone, and takes its pictures if that is asked for.
func (b *browser) look(name string) {
	b.t.Helper()
	for _, size := range [][2]int64{{375, 740}, {1400, 900}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		b.nextFrame()
		if width := evaluate[int64](b, "document.documentElement.scrollWidth"); width > size[0] {
			b.t.Errorf("%s is %d pixels wide in a window of %d", name, width, size[0])
		}
		for i := 0; i < 2 && *pictures != ""; i++ {
			theme := evaluate[string](b, `document.getElementById("theme").click(), document.documentElement.dataset.theme`)
			b.nextFrame()
			image, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			if err == nil {
				err = os.WriteFile(filepath.Join(*pictures, fmt.Sprintf("%s-%s-%d.png", name, theme, size[0])), image, 0o600)
			}
			if err != nil {
				b.t.Fatal(err)
			}
		}
	}
}

// wantShelvesToStandOut asks for WCAG's contrasts: 3 to 1 for shapes, and 4.5 to 1 for text.
func (c controlRoom) wantShelvesToStandOut() {
	for range 2 {
		theme := evaluate[string](c.browser, `document.getElementById("theme").click(), document.documentElement.dataset.theme`)
		palette := evaluate[map[string]string](c.browser, `import("`+dashboardModule+`").then(({ view }) => view.palette)`)
		want := func(least float64, ground string, names ...string) {
			for _, name := range names {
				a, b := luminance(c.t, palette[name])+0.05, luminance(c.t, palette[ground])+0.05
				if ratio := max(a/b, b/a); ratio < least {
					c.t.Errorf("in the %s theme, %s has a contrast of %.2f on the %s", theme, name, ratio, ground)
				}
			}
		}
		want(3, "floor", "resting-edge", "pending-edge", "delivered", "danger", "robot")
		want(4.5, "panel", "text", "muted", "accent", "good", "warning", "danger")
		if theme == "dark" {
			want(3, "floor", "resting", "pending")
		}
	}
}

func luminance(t *testing.T, colour string) float64 {
	t.Helper()
	var rgb [3]float64
	if _, err := fmt.Sscanf(colour, "rgb(%g, %g, %g)", &rgb[0], &rgb[1], &rgb[2]); err != nil {
		t.Fatalf("%q: %v", colour, err)
	}
	for i, value := range rgb {
		if rgb[i] = value / 255 / 12.92; value > 10 {
			rgb[i] = math.Pow((value/255+0.055)/1.055, 2.4)
		}
	}
	return 0.2126*rgb[0] + 0.7152*rgb[1] + 0.0722*rgb[2]
}

func (b *browser) typeKeys(keys string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

// tabTo presses Tab until the focus is on what has that text or ID.
func (b *browser) tabTo(label string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	var passed []string
	for range 30 {
		focus := evaluate[[]string](b, "[document.activeElement.textContent.slice(0, 30), document.activeElement.id]")
		if passed = append(passed, focus...); slices.Contains(focus, label) {
			return
		}
		b.typeKeys(kb.Tab, modifiers...)
	}
	b.t.Fatalf("the Tab key never reaches %q, only %q", label, passed)
}

func (c controlRoom) closeAnAreaByKeyboard() {
	c.tabTo("Close cells")
	c.typeKeys(kb.Enter)
	c.await("#hint", "Shift")
	c.typeKeys(kb.ArrowRight+kb.ArrowDown, chromedp.ModifierCtrl)
	c.typeKeys(kb.ArrowLeft + kb.ArrowLeft + kb.ArrowLeft)
	c.await("#pointer", "[6, 4]")
	c.typeKeys(kb.ArrowUp+kb.ArrowLeft, chromedp.ModifierShift)
	c.tabTo("Close 4 cells")
	c.typeKeys(kb.Enter)
	c.node.await("the area is closed", func(v *fleet.View) bool {
		return slices.Equal(v.Closed, []warehouse.Cell{cell(5, 3), cell(6, 3), cell(5, 4), cell(6, 4)})
	})
	c.await("#hint", "Choose a robot")
}

func (c controlRoom) drawAJobByKeyboard() {
	const asksOnLeaving = `!dispatchEvent(new Event("beforeunload", { cancelable: true }))`
	c.tabTo("Move shelves", chromedp.ModifierShift)
	c.typeKeys(kb.Enter + kb.ArrowLeft + kb.ArrowLeft + kb.ArrowLeft + kb.Enter)
	c.await("#hint", markupName)
	c.typeKeys(kb.ArrowRight + kb.ArrowRight + kb.ArrowRight + kb.ArrowRight + kb.Enter)
	c.tabTo("find", chromedp.ModifierShift)
	c.typeKeys("s" + kb.Enter + "7,1" + kb.Enter)
	c.await("#draft", "s → [7, 1]")
	c.tabTo("floor")
	c.look("draft")
	c.typeKeys(kb.Escape)
	c.await("#question", "Throw away the new job with 2 moves?")
	c.typeKeys(kb.Escape)
	if !evaluate[bool](c.browser, asksOnLeaving) {
		c.t.Error("the page can be left with a job half drawn")
	}
	c.tabTo("Submit job")
	c.typeKeys(kb.Enter)
	c.await("#message", "with 2 moves")
	c.await("#hint", "Choose a robot")
	if evaluate[bool](c.browser, asksOnLeaving) {
		c.t.Error("the page asks about a job that is submitted")
	}
}

func (c controlRoom) compareTheRoles() {
	operating := []string{"Pause", "Move shelves", "Close cells", "Upload a job", "Cancel", "Cancel job 1", "Reopen cell", "Take out", "Correct position"}
	administering := []string{"Set home"}
	for _, role := range []string{"viewer", "admin", "operator"} {
		c.do(chromedp.Navigate(c.node.url + "/?" + role + "#token=" + c.keys.secrets[role]))
		c.await(`[data-kind="job_blocked"].seen`, "✓ operator")
		c.do(chromedp.SendKeys(chromedp.CSS("#find"), "a"+kb.Enter))
		c.await("#selection", "Robota")
		offered := evaluate[[]string](c.browser, `[...document.querySelectorAll("button")].filter((b) => b.checkVisibility()).map((b) => b.textContent)`)
		for _, label := range slices.Concat(operating, administering, []string{"Replay"}) {
			may := role == "admin" || label == "Replay" || role == "operator" && !slices.Contains(administering, label)
			if slices.Contains(offered, label) != may {
				c.t.Errorf("%q for the %s: want %v, among %q", label, role, may, offered)
			}
		}
		c.look(role)
	}
}

func (c controlRoom) replayTheAlarm() {
	wantFloor := func(shelf warehouse.Cell, closed int) {
		c.t.Helper()
		got := evaluate[string](c.browser, `import("`+dashboardModule+`").then(({ view: { past: { scene } } }) =>
			"[" + scene.shelves.find(({ name }) => name === "s").at.join(", ") + "] " + scene.closed.length)`)
		if want := fmt.Sprint(shelf, " ", closed); got != want {
			c.t.Errorf("the replay has the shelf and the closed cells as %s, not %s", got, want)
		}
	}
	c.press("#alarms", "Replay")
	c.await("#past-badge", "before the alarm")
	c.look("replay")
	c.tabTo("past-time")
	c.typeKeys(kb.Home)
	wantFloor(cell(1, 1), 0)
	c.typeKeys(kb.End)
	c.await("#past-badge", "after the alarm")
	wantFloor(cell(7, 1), 4)
	c.press("#past", "Back to live")
	c.press("#tools", "Replay")
	c.await("#past-badge", "Replay of")
	c.typeKeys(kb.Escape)
	c.await("#tools", "Move shelves")
	evaluate[bool](c.browser, `import("./assets/past.js").then(({ replay }) => replay("2001-02-03T04:05:06Z")).then(() => true)`)
	c.await("#message", "no motion")
	c.press("#message", "Dismiss")
}

func (c controlRoom) takeOutARobot() {
	c.press("header", "Pause")
	c.await("#status", "Paused")
	c.do(chromedp.SendKeys(chromedp.CSS("#find"), kb.Enter))
	c.press("#selection", "Take out")
	c.await("#selection", "Taken out; it will go home")
	c.await("#robots", "Going out1")
	c.await("#selection button", "Put back")
}

// wantARemedyForEveryKind gives the page alarms of its own making, as no one floor has them all.
func (c controlRoom) wantARemedyForEveryKind() {
	c.do(chromedp.Navigate(c.node.url + "/?kinds#token=" + c.keys.secrets["admin"]))
	c.await("#status", "Paused")
	kinds := evaluate[int](c.browser, fmt.Sprintf(`Promise.all([import(%q), import("./assets/remedies.js")]).then(([{ view }, { REMEDIES }]) => {
		const about = { since: new Date(), message: %[2]q, advice: %[2]q, robot: view.scene.robots[1].name, shelf: "s", cell: [1, 1] };
		view.scene.alarms = [...Object.keys(REMEDIES), "of_a_later_release"].map((kind) => ({ ...about, kind, alarm: kind }));
		return view.scene.alarms.length;
	})`, dashboardModule, markupName))
	c.await("#alarm-count", fmt.Sprint(kinds, " new"))
	bare := evaluate[[]string](c.browser, `[...document.querySelectorAll("#alarm-list li")]
		.filter((item) => !item.querySelector(".wrap").querySelector("button")).map((item) => item.dataset.kind)`)
	if len(bare) > 0 {
		c.t.Errorf("these offer no remedy: %v", bare)
	}
	c.look("kinds")
}

// seeToAnOutage presses the buttons of an alarm that is mended outside the page.
func (c controlRoom) seeToAnOutage() {
	c.node.call("POST", "/api/v1/resume", "", c.keys.as("admin")...).want(204)
	c.node.fleet.Raise(fleet.Notice{Severity: fleet.Error, Kind: "history_failed", Message: "the disk is full"})
	c.await("#alarm-count", "1 new")
	c.press(`[data-kind="history_failed"]`, "Pause the fleet")
	c.await("#status", "Paused")
	backup := c.download(`[data-kind="history_failed"] button`, "Save a backup", "crest-backup.json")
	if contents, err := sites.Restore("backup", []byte(backup)); err != nil || len(contents.State.Shelves) != 3 {
		c.t.Errorf("the backup is %.200s: %v", backup, err)
	}
}
