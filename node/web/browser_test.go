package web

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

// browser is a tab of headless Chromium. The test fails if the page throws, or asks for anything outside its origin.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T, origin, path string) *browser {
	t.Helper()
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(needTool(t, "chromium", "chromium-browser", "google-chrome")), chromedp.WSURLReadTimeout(patience),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WindowSize(1400, 1000),
	)...)
	tab, closeTab := chromedp.NewContext(allocator)
	ctx, cancel := context.WithTimeout(tab, 3*patience)
	var reader sync.WaitGroup
	t.Cleanup(func() { cancel(); closeTab(); stopBrowser(); reader.Wait() })

	messages := chromedp.Console(ctx)
	reader.Go(func() {
		for message, err := range messages {
			if err == nil && (message.Exception != nil || message.Source == "security") {
				t.Errorf("the page reported %s", message.Text)
			}
		}
	})
	err := chromedp.Listen(ctx, func(event any) {
		if sent, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(sent.Request.URL, origin) && !strings.HasPrefix(sent.Request.URL, "data:") {
			t.Errorf("the page asked for %s", sent.Request.URL)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	b := &browser{t, ctx}
	b.do(chromedp.Navigate(origin + path))
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func evaluate[T any](b *browser, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// await waits until an element that is on screen has the text, and returns its centre.
func (b *browser) await(selector, text string) (centre [2]float64) {
	b.t.Helper()
	script := fmt.Sprintf(`[...document.querySelectorAll(%q)]
		.filter((node) => node.checkVisibility() && node.textContent.includes(%q))
		.map((node) => node.getBoundingClientRect()).map((box) => [box.x + box.width / 2, box.y + box.height / 2])`, selector, text)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); b.nextFrame() {
		if found := evaluate[[][2]float64](b, script); len(found) > 0 {
			return found[0]
		}
	}
	b.t.Fatalf("no %s shows %q; the page says:\n%s", selector, text, evaluate[string](b, "document.body.innerText"))
	return centre
}

func (b *browser) nextFrame() {
	evaluate[float64](b, "new Promise(requestAnimationFrame)")
}

func (b *browser) press(within, label string) {
	b.t.Helper()
	centre := b.await(within+" button:enabled", label)
	b.do(chromedp.MouseClickXY(centre[0], centre[1]))
}

// locate returns where a cell is in the window.
func (b *browser) locate(module string, x, y int) (left, top float64) {
	b.t.Helper()
	point := evaluate[[2]float64](b, fmt.Sprintf(`import(%q).then(({ view }) => {
		const box = view.surface.getBoundingClientRect();
		return [box.x + view.camera.screenX(%d) / devicePixelRatio, box.y + view.camera.screenY(%d) / devicePixelRatio];
	})`, module, x, y))
	return point[0], point[1]
}

// wantNoMarkupFromNames looks for the element that oddName would make.
func (b *browser) wantNoMarkupFromNames() {
	b.t.Helper()
	if evaluate[bool](b, `document.getElementById("planted") !== null`) {
		b.t.Error("a name became markup")
	}
}
