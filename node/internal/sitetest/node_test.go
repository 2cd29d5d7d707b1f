package sitetest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"crest/node/internal/peers"
)

// A node is one crest run, which may be started again and again.
type node struct {
	*peers.Process
	rig           *rig
	name, address string
	flags         []string
	// off is true while the test wants it gone.
	off bool
}

// node starts a fleet node. Later flags beat earlier ones.
func (r *rig) node(name string, flags ...string) *node {
	n := &node{rig: r, name: name, address: peers.FreeAddress(r.t)}
	n.flags = append([]string{
		"run", r.path("site.json"), "--listen", n.address, "--store", r.path("store.db"),
		"--mqtt", r.broker.URL, "--config", peers.Source(r.t, "config/vda5050/virtual-agv.yaml"),
		"--speed", fmt.Sprint(r.speed), "--lift-time", r.liftTime.String(),
	}, flags...)
	n.start()
	r.nodes = append(r.nodes, n)
	return n
}

func (n *node) kill() {
	n.off = true
	n.Kill()
}

func (n *node) start() {
	n.off = false
	n.Process = peers.Start(n.rig.t, exec.Command(crest(n.rig.t), n.flags...), filepath.Join(n.rig.folder, n.name+".log"))
}

var client = &http.Client{Timeout: 20 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}

// call returns the status, or 0 if there was no answer. It is safe from any goroutine.
func (n *node) call(method, path string, body, answer any) (status int, text string) {
	var sent bytes.Buffer
	if body != nil {
		_ = json.NewEncoder(&sent).Encode(body)
	}
	request, _ := http.NewRequest(method, "http://"+n.address+path, &sent)
	request.Header.Set("Content-Type", "application/json")
	response, err := client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	received, err := io.ReadAll(response.Body)
	if err == nil && answer != nil && response.StatusCode < 300 {
		err = json.Unmarshal(received, answer)
	}
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(received)
}

// do fails the test unless the API accepts the request.
func (n *node) do(method, path string, body, answer any) {
	n.rig.t.Helper()
	if status, text := n.call(method, "/api/v1"+path, body, answer); status/100 != 2 {
		n.rig.t.Fatalf("%s %s on %s: %d %s", method, path, n.name, status, text)
	}
}

func (n *node) status(path string) int {
	status, _ := n.call(http.MethodGet, path, nil, nil)
	return status
}

func (n *node) ready() bool { return n.status("/readyz") == http.StatusOK }

type job struct {
	ID    int    `json:"id"`
	Key   string `json:"key"`
	State string `json:"state"`
}

func jobOf(key string, shelves []shelf) map[string]any {
	var moves []map[string]any
	for _, s := range shelves {
		if s.goal() != s.At {
			moves = append(moves, map[string]any{"shelf": s.Name, "to": s.goal()})
		}
	}
	return map[string]any{"key": key, "queue": true, "moves": moves}
}

// ask reports whether one of the nodes, as only a leader does, has accepted a request.
func (r *rig) ask(method, path string, body, answer any) bool {
	return slices.ContainsFunc(r.nodes, func(n *node) bool {
		status, _ := n.call(method, "/api/v1"+path, body, answer)
		return status/100 == 2
	})
}

// A shift keeps a fleet busy, by sending its shelves back whenever they have arrived.
type shift struct {
	*rig
	shelves []shelf
	job     job
	rounds  int
}

func (r *rig) shift() *shift {
	return &shift{rig: r, shelves: r.site.Shelves, job: job{ID: 1}, rounds: 1}
}

func (s *shift) isDone() bool {
	return s.ask(http.MethodGet, fmt.Sprint("/jobs/", s.job.ID), nil, &s.job) && s.job.State == "done"
}

// keepBusy waits until the fleet has moved on by a few cells, with work still to do.
func (s *shift) keepBusy() {
	s.t.Helper()
	goal := s.driven() + 3
	s.until("the fleet to drive on", func() bool {
		if s.isDone() {
			s.checkDelivered(s.shelves)
			s.shelves, s.rounds = reversed(s.shelves), s.rounds+1
			s.until("the next job to be accepted", func() bool {
				return s.ask(http.MethodPost, "/jobs", jobOf(fmt.Sprint("round-", s.rounds), s.shelves), &s.job)
			})
			goal = s.driven() + 3
		}
		return s.driven() > goal
	})
}

func (s *shift) finish() {
	s.t.Helper()
	s.until("the job to be done", s.isDone)
	s.checkDelivered(s.shelves)
}
