package manual

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"crest/node/cli"
)

// TestMain lets the test binary serve as crest, under a link of that name.
// A node or an editor then listens where the client commands look for it, since the default port may be someone else's.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) != "crest" {
		m.Run()
		return
	}
	args := os.Args[1:]
	if len(args) > 0 && args[0] == "run" {
		args = append(args, "--listen", os.Getenv("CREST_SERVER"))
	}
	if _, port, err := net.SplitHostPort(os.Getenv("CREST_SERVER")); err == nil && len(args) > 0 && args[0] == "edit" {
		args = append(args, "--port", port)
	}
	os.Exit(cli.Main("", args))
}

// reader follows a page in two terminals: one for the node, and one for all else.
type reader struct {
	t       *testing.T
	ctx     context.Context
	home    string
	folder  string
	server  string
	node    *exec.Cmd
	nodeLog bytes.Buffer
}

func newReader(ctx context.Context, t *testing.T) *reader {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	root, err := filepath.Abs(rootPath)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	r := &reader{t: t, ctx: ctx, home: t.TempDir(), folder: root, server: listener.Addr().String()}
	must(t, os.Symlink(self, filepath.Join(r.home, "crest")))
	return r
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (r *reader) shell(script string) *exec.Cmd {
	cmd := exec.CommandContext(r.ctx, "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.WaitDelay = r.folder, time.Second
	cmd.Env = []string{"HOME=" + r.home, "PATH=" + r.home + ":" + os.Getenv("PATH"), "CREST_SERVER=" + r.server, "GORACE=atexit_sleep_ms=0"}
	return cmd
}

// enter runs a block of commands, stays in the folder where they end, and returns what they print.
func (r *reader) enter(commands string) string {
	r.t.Helper()
	printed, err := r.shell(commands + "pwd > ~/.folder").CombinedOutput()
	if err != nil {
		r.t.Fatalf("%s%v:\n%s", commands, err, printed)
	}
	r.folder = strings.TrimSpace(read(r.t, os.DirFS(r.home), ".folder"))
	return string(printed)
}

// startNode stops any node that runs, and waits until the new one answers on a path.
func (r *reader) startNode(command, path string) {
	r.t.Helper()
	r.stopNode()
	node := r.shell("exec " + command)
	node.Stdout, node.Stderr = &r.nodeLog, &r.nodeLog
	must(r.t, node.Start())
	r.node = node
	for !r.answers(path) {
		select {
		case <-r.ctx.Done():
			r.t.Fatalf("the node did not get ready: %s", command)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (r *reader) answers(path string) bool {
	request, err := http.NewRequestWithContext(r.ctx, http.MethodGet, "http://"+r.server+path, nil)
	must(r.t, err)
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return false
	}
	must(r.t, answer.Body.Close())
	return answer.StatusCode == http.StatusOK
}

// stopNode presses Ctrl-C.
func (r *reader) stopNode() {
	r.t.Helper()
	if r.node == nil {
		return
	}
	_ = r.node.Process.Signal(syscall.SIGINT) // Wait tells of a node that has ended already.
	if err := r.node.Wait(); err != nil || r.t.Failed() {
		r.t.Errorf("the node ended with error %v:\n%s", err, &r.nodeLog)
	}
	r.node = nil
}

// shows reports whether the lines that a page quotes are among those printed. An ellipsis stands for any part of a line.
func shows(printed, quoted string) bool {
	return regexp.MustCompile("(?m)^" + strings.ReplaceAll(regexp.QuoteMeta(quoted), "…", ".*")).MatchString(printed)
}

// Each sh block is run, and each text block must be in what the block before it printed.
func TestTheTutorialWorksAsItIsWritten(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	r := newReader(ctx, t)
	defer r.stopNode()
	var printed string
	page := read(t, repository, "docs/operator/tutorial.md")
	for _, block := range regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$").FindAllStringSubmatch(page, -1) {
		switch language, text := block[1], block[2]; {
		case language == "sh" && strings.HasPrefix(text, "crest run "):
			r.startNode(text, "/readyz")
		case language == "sh" && strings.HasPrefix(text, "crest edit "):
			// web.TestSitesAreDrawnInTheBrowser does the drawing, in a browser.
			r.startNode(text, "/editor/picture?map=hall.yaml")
			r.stopNode()
		case language == "sh":
			printed = r.enter(text)
		case language != "text":
			t.Fatalf("this block is neither commands nor their output:\n%s", block[0])
		case !shows(printed, text):
			t.Fatalf("the page shows\n%sbut the commands printed\n%s", text, printed)
		}
	}
	if r.node == nil {
		t.Error("the tutorial does not end with a running node")
	}
}
