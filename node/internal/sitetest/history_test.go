package sitetest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"crest/node/internal/peers"
)

// A witness remembers all that nodes with simulated robots have acknowledged or streamed.
type witness struct {
	*rig
	// streamed has the JSON of each notice. resume is the last ID that a stream gave.
	streamed map[uint64]string
	resume   string
	keys     map[int]string
}

func newWitness(t *testing.T) *witness {
	t.Parallel()
	r := &rig{t: t, folder: t.TempDir(), random: rand.New(rand.NewPCG(*seed, 2))}
	r.write("site.json", []byte(`{"version": 1, "grid": ["....", "....", "...."], "robots": [{"name": "r", "at": [0, 0]}], "shelves": [{"name": "s", "at": [1, 1]}]}`))
	return &witness{rig: r, streamed: map[uint64]string{}, keys: map[int]string{}}
}

func (w *witness) start(name, store string, flags ...string) *node {
	n := &node{rig: w.rig, name: name, address: peers.FreeAddress(w.t)}
	cmd := exec.Command(crest(w.t), append([]string{"run", w.path("site.json"), "--sim", "--sim-speed", "100", "--listen", n.address, "--store", store}, flags...)...)
	cmd.Env = append(os.Environ(), "XDG_STATE_HOME="+w.path(name))
	n.Process = peers.Start(w.t, cmd, filepath.Join(w.folder, name+".log"))
	n.Await(func() bool { return n.status("/healthz") == http.StatusOK })
	return n
}

// watchUntilKilled sends jobs and follows the stream, and kills the node in the midst of both.
func (w *witness) watchUntilKilled(n *node, round int) {
	n.Await(n.ready)
	request, _ := http.NewRequest(http.MethodGet, "http://"+n.address+"/api/v1/events", nil)
	request.Header.Set("Last-Event-ID", w.resume)
	stream, err := http.DefaultClient.Do(request)
	must(w.t, err)
	defer func() { _ = stream.Body.Close() }()
	var both sync.WaitGroup
	both.Go(func() { w.follow(bufio.NewReader(stream.Body)) })
	begun := make(chan struct{})
	begin := sync.OnceFunc(func() { close(begun) })
	both.Go(func() {
		defer begin()
		for i := 0; ; i++ {
			var accepted job
			if status, _ := n.call(http.MethodPost, "/api/v1/jobs", jobOf(fmt.Sprint(round, "-", i), []shelf{{Name: "s", To: &cell{1 + i%2, 1}}}), &accepted); status/100 != 2 {
				return
			}
			w.keys[accepted.ID] = accepted.Key
			begin()
			time.Sleep(10 * time.Millisecond)
		}
	})
	<-begun
	time.Sleep(time.Duration(50+w.random.IntN(pick(300, 7000))) * time.Millisecond)
	n.Kill()
	both.Wait()
}

func (w *witness) follow(stream *bufio.Reader) {
	for id := ""; ; {
		line, err := stream.ReadString('\n')
		if err != nil {
			return
		}
		var notice struct{ ID uint64 }
		switch field, value, _ := strings.Cut(strings.TrimSpace(line), ": "); {
		case field == "id":
			id = value
		case field == "data" && id != "" && json.Unmarshal([]byte(value), &notice) == nil:
			if _, twice := w.streamed[notice.ID]; twice {
				w.t.Errorf("ID %d is used twice", notice.ID)
			}
			w.streamed[notice.ID] = value
			fallthrough
		case field == "" && id != "":
			w.resume, id = id, ""
		}
	}
}

func (w *witness) check(n *node) {
	w.t.Helper()
	var past struct {
		Events []json.RawMessage
		Jobs   []struct {
			job
			Actor string
		}
	}
	n.Await(n.ready)
	n.do(http.MethodGet, "/history?limit=100000", nil, &past)
	n.do(http.MethodGet, "/history/jobs?limit=100000", nil, &past)
	found, last := 0, uint64(0)
	for _, text := range past.Events {
		var notice struct{ ID uint64 }
		must(w.t, json.Unmarshal(text, &notice))
		if w.streamed[notice.ID] == string(text) {
			found++
		}
		if notice.ID <= last {
			w.t.Fatalf("ID %d follows %d", notice.ID, last)
		}
		last = notice.ID
	}
	if found != len(w.streamed) || found == 0 || len(past.Jobs) < len(w.keys) {
		w.t.Fatalf("the history has %d of %d streamed notices, and %d of %d jobs", found, len(w.streamed), len(past.Jobs), len(w.keys))
	}
	for i, j := range past.Jobs {
		if key, acknowledged := w.keys[j.ID]; j.ID != i+1 || acknowledged && j.Key != key || j.State == "unknown" || j.Actor != "local" {
			w.t.Fatalf("job %d, with the key %q, is %+v", i+1, key, j)
		}
	}
}

func TestTheHistoryIsWholeAfterEachKill(t *testing.T) {
	w := newWitness(t)
	for round := range pick(5, 30) {
		n := w.start("a", w.path("store.db"))
		if round > 0 {
			w.check(n)
		}
		// A node that stops in good order writes its segments, so later rounds have those as well as the store's tail.
		if round == 2 {
			n.Stop()
			continue
		}
		w.watchUntilKilled(n, round)
	}
	w.check(w.start("a", w.path("store.db")))
}

func TestTheHistoryOutlastsAMoveAndAFailoverAndStaysWithItsStore(t *testing.T) {
	w := newWitness(t)
	address := peers.Etcd(t, 1).URL("site")
	w.watchUntilKilled(w.start("a", w.path("store.db")), 0)
	w.start("a", w.path("store.db")).Stop()
	w.watchUntilKilled(w.start("a", w.path("store.db")), 1)
	move := func(from, to string) {
		if output, err := exec.Command(crest(t), "move-store", from, to).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	move(w.path("store.db"), address)
	leader := w.start("a", address, "--etcd-ttl", "3s")
	w.check(leader)
	standby := w.start("b", address, "--etcd-ttl", "3s")
	w.watchUntilKilled(leader, 2)
	w.check(standby)
	standby.Stop()

	fresh := w.start("b", address, "--fresh")
	fresh.Await(fresh.ready)
	if status, text := fresh.call(http.MethodGet, "/api/v1/history/jobs", nil, nil); !strings.Contains(text, `"jobs":[]`) {
		t.Errorf("after --fresh the jobs are %d %.200s", status, text)
	}
	_, aside, _ := strings.Cut(fresh.Log(), "the old store is kept as ")
	move(strings.Trim(strings.Fields(aside)[0], `"`), w.path("old.db"))
	w.check(w.start("c", w.path("old.db")))
}
