package web

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/files"
	"crest/node/fleet"
	"crest/node/internal/siteedit"
	"crest/node/sim"
	"crest/planner"
	"crest/planner/warehouse"
)

var editorPictures = flag.String("editor-pictures", "", "save screenshots of the site editor in this folder")

const (
	editorModule   = "/assets/editor/editor.js"
	tutorialFolder = "../../docs/operator/tutorial"
)

// startEditor serves an editor in a folder that has the tutorial's map, and returns its URL.
func startEditor(t *testing.T, editor *siteedit.Editor) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(tutorialFolder)); err != nil {
		t.Fatal(err)
	}
	if editor.Path = filepath.Join(folder, "site.yaml"); editor.Map != "" && !filepath.IsAbs(editor.Map) {
		editor.Map = filepath.Join(folder, editor.Map)
	}
	editor.Vet = func(s *warehouse.Scenario, _ func(string)) error { return planner.Check(s) }
	server, err := Listen(Config{Address: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- server.ServeEditor(ctx, editor) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return server.URL()
}

// drafter is someone at the editor's page.
type drafter struct {
	*browser
	path string
}

func (d drafter) stroke(tool string, from, to [2]int) {
	d.t.Helper()
	d.click("#tools button", tool)
	x0, y0 := d.locate(editorModule, from[0], from[1])
	x1, y1 := d.locate(editorModule, to[0], to[1])
	d.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, x0, y0, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x1, y1, chromedp.ButtonLeft),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, x1, y1, chromedp.ButtonLeft))
}

func (d drafter) click(selector, text string) {
	d.t.Helper()
	// The panels move when the list of problems changes.
	d.await("#problems:not([aria-busy])", "")
	d.await(selector, text)
	evaluate[any](d.browser, fmt.Sprintf(`[...document.querySelectorAll(%q)].find((node) => node.textContent.includes(%q)).scrollIntoView({block: "nearest"}), 0`, selector, text))
	centre := d.await(selector, text)
	d.do(chromedp.MouseClickXY(centre[0], centre[1]))
}

// fillIn replaces a field's text, and presses Enter.
func (d drafter) fillIn(selector, text string) {
	d.t.Helper()
	evaluate[any](d.browser, fmt.Sprintf(`((field) => (field.focus(), field.select(), document.execCommand("insertText", false, %q)))(document.querySelector(%q))`, text, selector))
	d.keys(kb.Enter)
}

func (d drafter) keys(keys string, modifiers ...chromedp.Modifier) {
	d.t.Helper()
	d.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

// save returns the file's text.
func (d drafter) save() string {
	d.t.Helper()
	d.keys("s", chromedp.ModifierCtrl)
	d.await("#saved", "✓ Saved")
	return textOf(d.t, d.path)
}

func (d drafter) wantSaved(lines ...string) {
	d.t.Helper()
	text := d.save()
	for _, line := range lines {
		if !strings.Contains(text, line) {
			d.t.Fatalf("the site lacks %s:\n%s", line, text)
		}
	}
}

func (d drafter) asksBeforeLeaving() bool {
	return evaluate[bool](d.browser, `!dispatchEvent(new Event("beforeunload", {cancelable: true}))`)
}

// look checks that the page fits a phone, and takes the screenshots if they are wanted.
func (d drafter) look(name string) {
	d.t.Helper()
	for _, size := range [][2]int64{{390, 844}, {1400, 860}} {
		d.do(chromedp.EmulateViewport(size[0], size[1]))
		d.nextFrame()
		if width := evaluate[int64](d.browser, "document.documentElement.scrollWidth"); width > size[0] {
			d.t.Errorf("the page is %d pixels wide in a window of %d", width, size[0])
		}
		for turn := 0; turn < 2 && *editorPictures != ""; turn++ {
			theme := evaluate[string](d.browser, `document.getElementById("theme").click(), document.documentElement.dataset.theme`)
			d.nextFrame()
			picture, err := chromedp.Run(d.ctx, chromedp.FullScreenshot(100))
			if err != nil {
				d.t.Fatal(err)
			}
			writeFile(d.t, filepath.Join(*editorPictures, fmt.Sprintf("%s-%s-%d.png", name, theme, size[0])), string(picture))
		}
	}
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var tutorialStroke = regexp.MustCompile("(?m)^\\| (\\w+)(?: `(\\w+)`)? \\| `\\[(\\d+), (\\d+)\\]` \\|(?: `\\[(\\d+), (\\d+)\\]`)? \\|(?: Now tick \\*\\*(.+)\\*\\*)?")

// followTutorial makes the strokes of the tutorial's table.
func (d drafter) followTutorial() {
	cell := func(pair []string) (c [2]int) {
		c[0], _ = strconv.Atoi(pair[0])
		c[1], _ = strconv.Atoi(pair[1])
		return c
	}
	for _, row := range tutorialStroke.FindAllStringSubmatch(textOf(d.t, tutorialFolder+".md"), -1) {
		if row[2] != "" {
			d.click("#tools button", row[1])
			d.fillIn("#area-name", row[2])
		}
		if row[5] == "" {
			copy(row[5:7], row[3:5])
		}
		if d.stroke(row[1], cell(row[3:5]), cell(row[5:7])); row[7] != "" {
			d.click("#details label", row[7])
		}
	}
}

func TestSitesAreDrawnInTheBrowser(t *testing.T) {
	t.Parallel()
	const loopback = "http://127.0.0.1:"
	overMap, blank := &siteedit.Editor{Map: "hall.yaml", Pitch: 1.2}, &siteedit.Editor{Pitch: 1}
	first, second := startEditor(t, overMap), startEditor(t, blank)
	b := openBrowser(t, loopback, strings.TrimPrefix(first, loopback))
	drafter{b, overMap.Path}.drawTutorial()
	wantSimulated(t, overMap.Path)
	b.do(chromedp.Navigate(second))
	drafter{b, blank.Path}.drawByKeyboard()
	drafter{b, blank.Path}.meetAConflict()
}

func (d drafter) drawTutorial() {
	t := d.t
	d.await("#grid-summary", "15 × 10 cells of 1.2 m")
	d.followTutorial()
	d.await("#problems:not([aria-busy]) #verdict", "No problems")
	if !d.asksBeforeLeaving() {
		t.Error("unsaved work would be thrown away without a question")
	}
	if got, want := d.save(), textOf(t, tutorialFolder+"/finished.yaml"); got != want || d.asksBeforeLeaving() {
		t.Errorf("the tutorial's strokes gave\n%s\nbut its finished site is\n%s", got, want)
	}
	d.click("summary", "Grid")
	d.click("#try-picks", "")
	d.await("#trial", "an hour once warm")
	d.look("tutorial")

	d.stroke("Goal", [2]int{7, 3}, [2]int{12, 7})
	d.stroke("Wall", [2]int{12, 7}, [2]int{12, 7})
	d.click("#problem-list button", `The goal of shelf "s2"`)
	d.await("#pointer", "[12, 7] · wall")
	d.await("#here [aria-pressed=true]", "shelf s2")
	d.look("problem")
	d.wantSaved(`picture: "hall.yaml"`, `"............@.@"`)
	d.keys("z", chromedp.ModifierCtrl)
	d.click("#try-moves", "")
	d.await("#trial", "1 of 1 shelf delivered")
	d.wantSaved(`map: "hall.yaml"`)
}

// wantSimulated does what crest sim does with a site's file, without --picks and with it.
func wantSimulated(t *testing.T, path string) {
	t.Helper()
	site, err := files.Reader{}.Scenario(path)
	if err != nil {
		t.Fatal(err)
	}
	options := sim.Options{Config: fleet.DefaultConfig(), Faults: sim.NoFaults, Base: sim.Ideal}
	if result, err := sim.Run(t.Context(), site, options); err != nil || result.Delivered != 1 {
		t.Errorf("the saved site's move: %+v, %v", result, err)
	}
	options.Picks.For = 3 * time.Minute
	if result, err := sim.Run(t.Context(), site, options); err != nil || result.Visits == 0 {
		t.Errorf("the saved site's shift: %+v, %v", result, err)
	}
}

func (d drafter) drawByKeyboard() {
	d.await("#grid-summary", "24 × 16")
	evaluate[any](d.browser, `document.querySelector("[name=map]").value = "hall.yaml"`)
	d.fillIn("[name=pitch]", "1.2")
	d.await("#grid-summary", "15 × 10")
	draw := func(cell, tool, arrows string) {
		d.fillIn("#find", cell)
		d.keys(tool)
		d.keys(arrows, chromedp.ModifierShift)
		d.keys(kb.Enter)
	}
	right := func(cells int) string { return strings.Repeat(kb.ArrowRight, cells) }
	const name = `<img id=planted src=x> "[1, 1]" #`
	draw("2, 2", "l", right(6))
	draw("5, 2", "e", "")
	draw("5, 6", "a", right(2)+kb.ArrowDown)
	draw("6, 6", "e", "")
	draw("9, 4", "o", "")
	draw("1, 8", "r", "")
	d.fillIn("[name=vda5050]", "acme/7")
	draw("1, 8", "h", kb.ArrowUp)
	draw("5, 4", "v", right(1))
	d.fillIn("[name=to]", "L1")
	draw("s1", "m", kb.ArrowDown)
	d.fillIn("#find", "L1")
	d.fillIn("#details [name=name]", name)
	d.wantSaved("{from: [2, 2], to: [4, 2]}", "{from: [6, 2], to: [8, 2]}", `"storage": [[5, 6, 5, 6], [7, 6, 7, 6], [5, 7, 7, 7]]`,
		`at: [1, 8], home: [1, 7], vda5050: "acme/7"`, `"s1", at: [5, 5]}`, "at: [6, 4], to: "+strconv.Quote(name))

	draw("9, 4", "w", "")
	d.click("#problem-list button", "planted")
	d.await("#pointer", "[9, 4] · wall · location "+name)
	d.wantNoMarkupFromNames()
	d.keys(kb.Delete)
	d.wantSaved("at: [6, 4], to: [9, 4]")
	d.keys("zzy", chromedp.ModifierCtrl)
	d.await("#problem-list", "planted")

	// Things keep their place on the map when the grid moves by a cell.
	d.fillIn("[name=x]", "-0.8")
	d.await("#grid-summary", "14 × 10")
	d.wantSaved(`"s1", at: [4, 5]}`, "origin: [-0.8, -1, 0]")
}

func (d drafter) meetAConflict() {
	t := d.t
	theirs := textOf(t, d.path) + "# theirs\n"
	writeFile(t, d.path, theirs)
	d.stroke("Charger", [2]int{2, 4}, [2]int{2, 4})
	d.keys("s", chromedp.ModifierCtrl)
	d.await("#message", "has changed on disk")
	if d.look("conflict"); textOf(t, d.path) != theirs || !d.asksBeforeLeaving() {
		t.Error("one of the two versions was given up")
	}
}

func TestTheEditorIsGuardedLikeTheDashboard(t *testing.T) {
	t.Parallel()
	editor := &siteedit.Editor{Pitch: 1}
	url := startEditor(t, editor)
	const draft = `{"draft": {"grid": [".."], "frame": {"pitch": 1}}}`
	for _, test := range []struct {
		header, value, body string
		status              int
	}{
		{"Origin", "http://elsewhere.example", draft, http.StatusForbidden},
		{"Sec-Fetch-Site", "cross-site", draft, http.StatusForbidden},
		{"Host", "elsewhere.example", draft, http.StatusForbidden},
		{"Origin", url, `{"draft": {"grid": []}}`, http.StatusBadRequest},
		{"Origin", url, `{"draft": {"robots": [{"at": [1]}]}}`, http.StatusBadRequest},
		{"Origin", url, draft, http.StatusOK},
		{"Origin", url, draft, http.StatusConflict},
	} {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, url+"/editor/save", strings.NewReader(test.body))
		if request.Header.Set(test.header, test.value); test.header == "Host" {
			request.Host = test.value
		}
		answer, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		_ = answer.Body.Close()
		_, err = os.Stat(editor.Path)
		if written := slices.Contains([]int{http.StatusOK, http.StatusConflict}, test.status); answer.StatusCode != test.status || written != (err == nil) {
			t.Errorf("%+v: got status %d, and of the file: %v", test, answer.StatusCode, err)
		}
	}
}
