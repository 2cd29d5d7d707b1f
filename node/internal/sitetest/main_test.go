package sitetest

import (
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"crest/node/internal/peers"
)

var (
	long = flag.Bool("long", false, "run the long forms")
	seed = flag.Uint64("seed", 1, "seed of the sites, and of the times of faults")
	keep = flag.String("keep", "", "keep each test's site, logs, messages and trace in this `folder`")
)

// pick returns the value for the form that is running.
func pick[T any](short, full T) T {
	if *long {
		return full
	}
	return short
}

var built struct {
	once         sync.Once
	folder, path string
	output       []byte
	err          error
}

func TestMain(m *testing.M) {
	// The tests mostly wait, so more of them can run at once than there are processors.
	_ = flag.Set("test.parallel", "8")
	status := m.Run()
	_ = os.RemoveAll(built.folder)
	os.Exit(status)
}

// crest returns the binary that users get, with no ROS.
func crest(t *testing.T) string {
	t.Helper()
	root := peers.Source(t, ".")
	built.once.Do(func() {
		// Go's cache of test results knows only the files that this process looks at.
		_ = filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
			if strings.HasSuffix(path, ".go") {
				_, _ = os.Stat(path)
			}
			return nil
		})
		if built.folder, built.err = os.MkdirTemp("", "sitetest"); built.err != nil {
			return
		}
		built.path = filepath.Join(built.folder, "crest")
		build := exec.Command("go", "build", "-C", root, "-buildvcs=false", "-o", built.path, ".")
		built.output, built.err = build.CombinedOutput()
	})
	if built.err != nil {
		t.Fatalf("go build: %v: %s", built.err, built.output)
	}
	return built.path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
