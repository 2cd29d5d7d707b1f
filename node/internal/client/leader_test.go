package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/role"
	"crest/node/internal/service"
)

// fakeNode leads while its term is not 0, and records the API requests that it takes.
type fakeNode struct {
	*httptest.Server
	term atomic.Int64

	mutex sync.Mutex
	taken []string
}

func startNode(t *testing.T, term int64, leader string, lead http.HandlerFunc) *fakeNode {
	n := &fakeNode{}
	n.term.Store(term)
	n.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set(role.TermHeader, fmt.Sprint(n.term.Load()))
		switch {
		case r.URL.Path == "/healthz":
		case n.term.Load() == 0:
			w.WriteHeader(http.StatusServiceUnavailable)
			_, _ = fmt.Fprintf(w, `{"code":"standby","message":"the leader is at %s","leader":"%[1]s","repeatable":true}`, leader)
		default:
			body, _ := io.ReadAll(r.Body)
			n.mutex.Lock()
			n.taken = append(n.taken, r.URL.RequestURI()+" "+string(body))
			n.mutex.Unlock()
			lead(w, r)
		}
	}))
	t.Cleanup(n.Close)
	return n
}

func (n *fakeNode) requests() []string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	return slices.Clone(n.taken)
}

func clientOf(t *testing.T, addresses ...string) *Client {
	c, err := New(strings.Join(addresses, ", "), "0123456789abcdef", "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func accept(w http.ResponseWriter, r *http.Request) {
	if strings.HasSuffix(r.URL.Path, "/jobs") {
		_ = json.NewEncoder(w).Encode(fleet.JobView{ID: 4})
	} else {
		w.WriteHeader(http.StatusNoContent)
	}
}

// failing returns a leader that hands over to a standby at its first request, and then meets its fate.
func failing(t *testing.T, fate, next http.HandlerFunc) (first, second *fakeNode, c *Client) {
	second = startNode(t, 0, "", next)
	first = startNode(t, 1, "", func(w http.ResponseWriter, r *http.Request) {
		first.term.Store(0)
		second.term.Store(2)
		fate(w, r)
	})
	return first, second, clientOf(t, second.URL, first.URL)
}

func die(http.ResponseWriter, *http.Request)        { panic(http.ErrAbortHandler) }
func freeze(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

func TestOnlyWhatIsSafeToRepeatGoesToASecondLeader(t *testing.T) {
	for name, fate := range map[string]http.HandlerFunc{"killed": die, "frozen": freeze} {
		t.Run(name+" with a job", func(t *testing.T) {
			t.Parallel()
			first, second, c := failing(t, fate, accept)
			job, repeated, err := c.Submit(t.Context(), fleet.JobRequest{Moves: []fleet.Move{{Shelf: "s"}}})
			if sent := first.requests(); err != nil || job.ID != 4 || repeated || !strings.Contains(sent[0], `"key":"crest-`) || !slices.Equal(sent, second.requests()) {
				t.Errorf("got %+v, %v, %v; the leaders took %q and %q", job, repeated, err, sent, second.requests())
			}
		})
		t.Run(name+" with a resume", func(t *testing.T) {
			t.Parallel()
			_, second, c := failing(t, fate, accept)
			if err := c.Resume(t.Context()); !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), "check whether") || len(second.requests()) > 0 {
				t.Errorf("got %v, and the next leader took %q", err, second.requests())
			}
		})
	}
}

func TestACommandThatHadNoEffectGoesToTheNextLeader(t *testing.T) {
	t.Parallel()
	_, second, c := failing(t, func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, `{"code":"unsaved","message":"not applied","repeatable":true}`, http.StatusServiceUnavailable)
	}, accept)
	if err := c.Resume(t.Context()); err != nil || len(second.requests()) != 1 {
		t.Errorf("got %v, and the next leader took %q", err, second.requests())
	}
}

func TestTheLeaderIsFoundPastServersThatAreFrozenOrGone(t *testing.T) {
	frozen, gone := httptest.NewServer(http.HandlerFunc(freeze)), httptest.NewServer(nil)
	defer frozen.Close()
	leader := startNode(t, 3, "", accept)
	gone.Close()
	if err := clientOf(t, frozen.URL, gone.URL, leader.URL).Resume(t.Context()); err != nil || len(leader.requests()) != 1 {
		t.Errorf("got %v, and the leader took %q", err, leader.requests())
	}
}

func TestNothingIsSentToALeaderThatWasNotListed(t *testing.T) {
	unlisted := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { t.Errorf("it got %s", r.URL) }))
	defer unlisted.Close()
	a, b := startNode(t, 0, unlisted.URL, nil), startNode(t, 0, unlisted.URL, nil)
	if err := clientOf(t, a.URL).Pause(t.Context()); !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), unlisted.URL) {
		t.Errorf("one standby gave %v", err)
	}
	both := clientOf(t, a.URL, b.URL)
	both.failover = 0
	if err := both.Pause(t.Context()); !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), b.URL+": it is a standby") {
		t.Errorf("two gave %v", err)
	}
}

func TestNoticesGoOnAcrossAFailover(t *testing.T) {
	tell := func(id int, fate http.HandlerFunc) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "text/event-stream")
			_, _ = fmt.Fprintf(w, "event: notice\ndata: {\"id\":%d}\n\nevent: notice\ndata: {\"i", id)
			_ = http.NewResponseController(w).Flush()
			fate(w, r)
		}
	}
	for name, fate := range map[string]http.HandlerFunc{"killed": die, "frozen": freeze} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// The second leader has lost the history, and its clock is behind.
			_, second, c := failing(t, tell(50, fate), tell(20, freeze))
			var heard []uint64
			err := c.Notices(t.Context(), false, func(e service.Event) error {
				if heard = append(heard, e.ID); len(heard) == 2 {
					return context.Canceled
				}
				return nil
			})
			if !errors.Is(err, context.Canceled) || !slices.Equal(heard, []uint64{50, 20}) || !strings.Contains(second.requests()[0], "after=50") {
				t.Errorf("heard %v, then %v; the second leader took %q", heard, err, second.requests())
			}
		})
	}
}
