package web

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/fleet"
	"crest/node/internal/access"
	"crest/node/internal/role"
)

const armedButton = `#release[aria-disabled="false"]`

// TestAPickerAtATablet is one story, because a browser is slow to start.
func TestAPickerAtATablet(t *testing.T) {
	t.Parallel()
	n := startPickingNode(t)
	n.stopServer()
	keys := newKeyring(t)
	keys.add("picker", access.Viewer, oddStation, "..")
	config := keys.config()
	config.Token = testToken
	n.serve(config)
	visit := func(shelf, station string) {
		n.call("POST", "/api/v1/jobs", `{"moves": [{"shelf": `+quoted(shelf)+`, "via": [`+quoted(station)+`]}]}`).want(http.StatusCreated)
	}
	visit(oddShelf, oddStation)
	b := openBrowser(t, n.url, "/#token="+keys.secrets["picker"])
	b.enter("#tab-jobs", "")
	b.awaitTexts("#view-jobs .actions button", "Show", "History")
	b.enter("#tab-robots", "")
	b.awaitTexts("#view-robots .actions button", "Show", "History", "Show", "History")
	b.enter("#tab-stations", "")
	b.awaitTexts("#view-stations .actions button", "Show", "Release", "Show", "Release", "Show")
	b.enter(`#view-stations a[href*="planted"]`, "")
	b.awaitAfterLoad("body", "Dashboard")
	b.await("#now h2", oddShelf)
	visit("s", oddStation)
	b.await("#next li", "s")
	b.wantNoMarkupFromNames()
	b.look("picker")

	// The first release is sent again once the next shelf is there, as a poor network might do.
	evaluate[bool](b, `!!(window.fetch = ((real) => (...request) => {
		window.posts = (window.posts ?? 0) + (request[1].method === "POST");
		if (request[1].method === "POST") window.repeat ??= () => real(...request).then((answer) => answer.text());
		return real(...request);
	})(fetch))`)
	centre := b.await(armedButton, "Release")
	n.call("POST", "/api/v1/pause", "").want(http.StatusNoContent)
	b.do(chromedp.MouseClickXY(centre[0], centre[1]), chromedp.MouseClickXY(centre[0], centre[1]),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, centre[0], centre[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
	n.call("POST", "/api/v1/resume", "").want(http.StatusNoContent)
	b.awaitTexts("#now h2, #now b", "s", "2", "any")
	if answer := evaluate[string](b, "repeat()"); !decoded[struct{ Repeated bool }](t, answer).Repeated || n.view().Stations[1].Shelf != "s" {
		t.Fatalf("a late repeat was answered with %s", answer)
	}
	b.await(armedButton, "Release")
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, centre[0], centre[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
	if posts := evaluate[int](b, "posts"); posts != 1 {
		t.Errorf("two taps, and a finger held down until the next shelf, sent %d releases", posts)
	}
	b.do(chromedp.KeyEvent(kb.Enter))
	b.await("#now", "No shelf")
	n.await("both visits are over", func(v *fleet.View) bool { return v.Stations[1].Visits == 2 })
	visit("s", "..")
	n.call("PUT", "/api/v1/stations/"+url.PathEscape(oddStation)+"/service", `{"open": false}`).want(http.StatusNoContent)
	b.await("#now", "Closed")

	b.do(chromedp.Navigate(n.url + "/station?name=P9"))
	b.await("#now", "No such station")
	b.enter("#now a", "P1")
	b.awaitAfterLoad("#station", "P1")
	b.await(`#release[aria-disabled="true"]`, "Not allowed")
	b.do(chromedp.Navigate(n.url + "/station?name=.."))
	b.enter(armedButton, "Release")
	n.await("the shelf is released", func(v *fleet.View) bool { return v.Stations[2].Visits == 1 })

	config.Address = n.address()
	n.stopServer()
	b.await("#now", "Disconnected")
	n.role = &role.Role{}
	n.role.Observe(otherNode, true)
	n.serve(config)
	b.await(`#now a[href="`+otherNode+`/station?name=.."]`, "leader")
	_, end := n.lead(1)
	defer end()
	b.await("#now", "No shelf")
}
