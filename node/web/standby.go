package web

import (
	"context"
	"errors"
	"net/http"
	"strconv"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"crest/node/internal/role"
	"crest/node/internal/service"
)

// Terms is a server whose node is by turns the leader and a standby.
type Terms struct {
	server  *Server
	role    *role.Role
	standby http.Handler
	// leader is the handler of the present term, or nil.
	leader atomic.Pointer[http.Handler]
}

// Terms takes the place of Serve for a node that shares its store.
func (s *Server) Terms(r *role.Role) *Terms {
	t := &Terms{server: s, role: r}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(r.Collectors()...)
	mux := http.NewServeMux()
	mux.HandleFunc("/api/", t.refuse)
	mux.HandleFunc("GET /frames", t.refuse)
	mux.Handle("GET "+apiRoot+"/openapi.yaml", serveEmbedded("openapi.yaml", "application/yaml"))
	mux.HandleFunc("GET "+apiRoot+"/me", s.config.serveIdentity)
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.Handle("GET /healthz", probe(func(context.Context) error { return nil }))
	mux.Handle("GET /readyz", probe(func(context.Context) error { return errors.New(r.Status().Explain()) }))
	servePage(mux)
	t.standby = mux
	return t
}

// Serve is Server.Serve. It answers as a standby, except during Lead.
func (t *Terms) Serve(ctx context.Context) error {
	return t.server.serve(ctx, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler, term := t.standby, int64(0)
		if leader, status := t.leader.Load(), t.role.Status(); leader != nil && status.Term != 0 {
			handler, term = *leader, status.Term
		}
		w.Header().Set(role.TermHeader, strconv.FormatInt(term, 10))
		handler.ServeHTTP(w, r)
	}))
}

// Lead serves a fleet until ctx ends, which also ends its streams.
func (t *Terms) Lead(ctx context.Context, fleet *service.Service) {
	a := newAPI(ctx, fleet, t.server.config, t.server.limits)
	a.standbys = t.role.Standbys
	handler := a.handler()
	t.leader.Store(&handler)
	go a.watchTokens()
	<-ctx.Done()
	t.leader.Store(nil)
}

// refuse makes no redirect: a client would carry its token to an address that it was never given.
func (t *Terms) refuse(w http.ResponseWriter, _ *http.Request) {
	status := t.role.Status()
	w.Header().Set("Retry-After", "1")
	writeJSON(w, http.StatusServiceUnavailable, refusal{
		problem: &problem{Code: "standby", Message: status.Explain()}, Repeatable: true, Leader: status.Leader,
	})
}
