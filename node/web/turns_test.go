package web

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"crest/node/internal/fair"
)

// unhurried makes every time-out longer than a test, so that none can be what lets another client in.
func unhurried(l *limits) {
	l.headerTime, l.requestTime, l.idleTime, l.writeTime, l.waitTime = time.Hour, time.Hour, time.Hour, time.Hour, time.Hour
	l.grace, l.uploadGrace = 100*time.Millisecond, 100*time.Millisecond
}

func fewSlots(l *limits) { l.connections, l.streams, l.uploads, l.requests = 16, 4, 2, 2 }

func head(method, path, more string) string {
	return fmt.Sprintf("%s %s HTTP/1.1\r\nHost: localhost\r\n%s\r\n", method, path, more)
}

// wantService does, on new connections, each kind of thing that a client can.
func (n *testNode) wantService(headers ...string) {
	n.t.Helper()
	headers = append(headers, "Connection", "close")
	n.call("POST", "/api/v1/pause", "", headers...).want(204)
	n.call("POST", "/api/v1/cells/close", `{"cells": [[5, 0]]}`, headers...).want(204)
	n.call("GET", "/api/v1/state", "", headers...).want(200, `"paused":true`)
	n.call("GET", "/healthz", "", headers...).want(200)
	n.call("POST", "/api/v1/jobs", moveS+strings.Repeat(" ", 4*smallBody), headers...).want(201)
	if stream := n.open("GET", "/frames", nil, headers...); stream.StatusCode != 200 || !bufio.NewScanner(stream.Body).Scan() {
		n.t.Errorf("a stream got status %d and no frame", stream.StatusCode)
	}
}

// All clients here have one address, and on the node with no tokens also one name.
func TestAClientThatHoldsOnLocksNobodyOut(t *testing.T) {
	t.Parallel()
	keys := newKeyring(t)
	credential := strings.Join(keys.as("operator"), ": ") + "\r\n"
	for name, text := range map[string]string{
		"silent":         "",
		"idle":           head("GET", "/healthz", ""),
		"slow headers":   "GET / HTTP/1.1\r\nHost: loc",
		"slow stranger":  head("POST", "/api/v1/jobs", "Content-Length: 100\r\n") + "{",
		"slow probe":     head("GET", "/healthz", "Content-Length: 100\r\n") + "{",
		"slow pause":     head("POST", "/api/v1/pause", credential+"Content-Length: 100\r\n") + "{",
		"slow job":       head("POST", "/api/v1/jobs", credential+"Transfer-Encoding: chunked\r\n") + "9\r\n{",
		"slow large job": head("POST", "/api/v1/jobs", credential+"Content-Length: 1000000\r\n") + strings.Repeat(" ", smallBody+4096),
		"events":         head("GET", "/api/v1/events", credential),
		"frames":         head("GET", "/frames", credential),
	} {
		for node, config := range map[string]Config{"open": {}, "tokens": keys.config()} {
			t.Run(name+"/"+node, func(t *testing.T) {
				t.Parallel()
				n := startFleet(t).serve(config, unhurried, fewSlots)
				held := make([]net.Conn, 32)
				for i := range held {
					held[i] = n.dial(text)
				}
				n.wantService(keys.as("admin")...)
				for _, connection := range held {
					_ = connection.Close()
				}
			})
		}
	}
}

func TestMoreIdleConnectionsThanTheRealLimitDoNotBlockAPause(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{}, unhurried)
	first := n.dial("")
	for range defaultLimits().connections + 20 {
		n.dial("")
	}
	n.wantService()
	if _, err := first.Read(make([]byte, 1)); err != io.EOF {
		t.Errorf("the oldest connection was not closed: %v", err)
	}
}

func TestBusyConnectionsAreNoSaferThanIdleOnes(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{}, unhurried, fewSlots)
	var clients sync.WaitGroup
	t.Cleanup(clients.Wait)
	for range 16 {
		connection := n.dial("")
		clients.Go(func() {
			for answers := bufio.NewReader(connection); ; time.Sleep(10 * time.Millisecond) {
				_, _ = io.WriteString(connection, head("HEAD", "/healthz", ""))
				if _, err := http.ReadResponse(answers, &http.Request{Method: http.MethodHead}); err != nil {
					return
				}
			}
		})
	}
	n.wantService()
}

func TestStrangersDoNotPutOutAClientWithAToken(t *testing.T) {
	t.Parallel()
	n := startFleet(t).serve(Config{Token: testToken}, unhurried, fewSlots)
	frames := n.open("GET", "/frames", nil)
	slow := n.dial(head("POST", "/api/v1/jobs", fmt.Sprintf("Authorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n", testToken, len(moveS))))
	answers := bufio.NewReader(slow)
	wantStatus := func(status int) {
		if answer, err := http.ReadResponse(answers, nil); err != nil || answer.StatusCode != status {
			t.Fatalf("want status %d: %+v, %v", status, answer, err)
		}
	}
	wantStatus(100)
	for range 40 {
		n.dial("")
	}
	n.call("GET", "/healthz", "", "Connection", "close").want(200)
	_, _ = io.WriteString(slow, moveS)
	wantStatus(201)
	for lines := bufio.NewScanner(frames.Body); !strings.Contains(lines.Text(), `"jobs":[{`); {
		if !lines.Scan() {
			t.Fatalf("the stream ended: %v", lines.Err())
		}
	}
}

func TestANameGainsNoStreamsByPosingAsManyPrograms(t *testing.T) {
	t.Parallel()
	keys := newKeyring(t)
	n := startFleet(t).serve(keys.config(), unhurried, fewSlots)
	opened := func(name string) (count int) {
		for i := range 6 {
			if n.open("GET", "/frames", nil, append(keys.as(name), "User-Agent", fmt.Sprint(i))...).StatusCode == 200 {
				count++
			}
		}
		return count
	}
	if first, second := opened("viewer"), opened("operator"); first != 4 || second != 2 {
		t.Errorf("of 4 streams the first name got %d, and the second then %d", first, second)
	}
}

// serveInTurn serves a handler with one slot, behind a listener with room for four.
func serveInTurn(t *testing.T, handler http.HandlerFunc) *testNode {
	server, err := Listen(Config{Address: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	unhurried(&server.limits)
	server.limits.connections = 4
	a := newAPI(t.Context(), nil, server.config, server.limits)
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.serve(t.Context(), a.inTurn(fair.NewPool(1, 0), smallBody, handler)) })
	t.Cleanup(serving.Wait)
	return &testNode{t: t, url: server.URL(), client: &http.Client{Transport: &http.Transport{}, Timeout: patience}}
}

func TestAnAnswerThatIsNotReadHoldsNothing(t *testing.T) {
	t.Parallel()
	chunk := make([]byte, 1<<20)
	n := serveInTurn(t, func(w http.ResponseWriter, r *http.Request) {
		for err := error(nil); err == nil && r.URL.Path == "/endless"; {
			_, err = w.Write(chunk)
		}
	})
	for range 6 {
		n.dial(head("GET", "/endless", ""))
	}
	n.call("GET", "/", "").want(200)
}

func TestRequestsThatWaitForASlotGiveUpTheirConnections(t *testing.T) {
	t.Parallel()
	var entered atomic.Int32
	release := make(chan struct{})
	n := serveInTurn(t, func(http.ResponseWriter, *http.Request) {
		entered.Add(1)
		<-release
	})
	working := n.dial(head("GET", "/", ""))
	eventually(t, "the slot is taken", func() bool { return entered.Load() == 1 })
	for range 8 {
		n.dial(head("GET", "/", ""))
	}
	n.call("GET", "/", "", "Host", "other.example").want(403)
	if close(release); !bufio.NewScanner(working).Scan() {
		t.Error("the request that was at work lost its connection")
	}
}

func TestAPauseWaitsBehindNoOtherKindOfRequest(t *testing.T) {
	n := startFleet(t)
	short := defaultLimits()
	short.uploads, short.requests, short.waitTime = 1, 1, 50*time.Millisecond
	a := newAPI(t.Context(), n.fleet, Config{}, short)
	for _, pool := range []*fair.Pool{a.pools.probes, a.pools.queries, a.pools.commands, a.pools.jobs, a.pools.uploads} {
		if _, err := pool.Take(t.Context(), fair.Client{}); err != nil {
			t.Fatal(err)
		}
	}
	server, err := Listen(Config{Address: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.serve(t.Context(), a.handler()) })
	t.Cleanup(serving.Wait)
	n.url = server.URL()
	n.call("POST", "/api/v1/pause", "").want(204)
	n.call("POST", "/api/v1/resume", "").want(503, `"busy"`, `"repeatable":true`)
	n.call("POST", "/api/v1/jobs", moveS).want(503, `"busy"`, "too many requests")
	n.call("POST", "/api/v1/jobs", moveS+strings.Repeat(" ", 2*smallBody)).want(503, `"busy"`, "large bodies")
	if view := n.view(); !view.Paused || len(view.Jobs) > 0 {
		t.Error("a request that was refused had an effect")
	}
}
