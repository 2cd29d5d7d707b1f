package cli

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress draws a bar for each phase of long work. Anywhere but on a terminal it writes nothing.
type progress struct {
	terminal io.Writer
	bar      *progressbar.ProgressBar
	phase    string
	total    int
}

func newProgress(w io.Writer) *progress {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		return &progress{terminal: w}
	}
	return &progress{}
}

func (p *progress) show(phase string, done, total int) {
	if p.terminal == nil || total <= 0 {
		return
	}
	if p.bar == nil || phase != p.phase || total != p.total {
		p.clear()
		p.phase, p.total = phase, total
		p.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetDescription(phase),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(30), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(min(max(done, 0), total)) // A bar that cannot be drawn is no reason to stop the work.
}

// clear takes the bar off the screen. Call it before printing anything else.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}
