package peers

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// installed returns a path in the folder where .ci/install puts what it fetches.
func installed(t testing.TB, path string) string {
	t.Helper()
	cache := os.Getenv("CREST_CACHE")
	if cache == "" {
		home, _ := os.UserHomeDir()
		if cache = os.Getenv("XDG_CACHE_HOME"); cache == "" {
			cache = filepath.Join(home, ".cache")
		}
		cache = filepath.Join(cache, "crest")
	}
	path = filepath.Join(cache, path)
	if _, err := os.Stat(path); err != nil {
		Missing(t, path)
	}
	return path
}

// Source returns the path of a file of the repository. Go's cache of test results then notices when it changes.
func Source(t testing.TB, path string) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	path = filepath.Join(here, "../../../..", path)
	_, err := os.Stat(path)
	must(t, err)
	return path
}

// A Fleet is virtual vehicles of vda-5050-lib, all of one kind.
type Fleet struct {
	*Process
	commands io.Writer
}

// Vehicles runs config/vda5050/virtual-agv.js with these options on a JSON site, and waits until its vehicles listen.
// Their true positions go to truth, which may be nil.
func Vehicles(t testing.TB, broker, site string, truth io.Writer, options ...string) *Fleet {
	t.Helper()
	cmd := exec.Command(tool(t, "node"), Source(t, "config/vda5050/virtual-agv.js"), "--broker", broker, site)
	cmd.Args = append(cmd.Args, options...)
	cmd.Env = append(os.Environ(), "NODE_PATH="+installed(t, "vda-5050-lib-1.4.0/node_modules"))
	if cmd.Stdout = truth; truth == nil {
		cmd.Stdout = io.Discard
	}
	commands, err := cmd.StdinPipe()
	must(t, err)
	f := &Fleet{Start(t, cmd, filepath.Join(t.TempDir(), "vehicles.log")), commands}
	f.Await(func() bool { return strings.Contains(f.Log(), "are ready") })
	return f
}

// Restart cuts a vehicle's power, and starts it again where it stands. It keeps its load and forgets its order.
func (f *Fleet) Restart(name string) {
	f.t.Helper()
	restarts := func() int { return strings.Count(f.Log(), "has restarted") }
	before := restarts()
	_, err := io.WriteString(f.commands, "restart "+name+"\n")
	must(f.t, err)
	f.Await(func() bool { return restarts() > before })
}
