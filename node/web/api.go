package web

import (
	"context"
	"embed"
	"fmt"
	"net/http"
	"strings"
	"time"

	"crest/node/internal/service"
)

//go:embed assets openapi.yaml
var embedded embed.FS

const apiRoot = "/api/v1"

// probeTime is how long the coordinator may take to answer a probe.
const probeTime = 5 * time.Second

// api holds what the handlers share.
type api struct {
	fleet  *service.Service
	config Config
	limits limits
	// serving ends when the server begins to shut down.
	serving          context.Context
	streams, uploads chan struct{}
}

func newAPI(serving context.Context, fleet *service.Service, config Config, limits limits) *api {
	return &api{
		fleet: fleet, config: config, limits: limits, serving: serving,
		streams: make(chan struct{}, limits.streams), uploads: make(chan struct{}, limits.uploads),
	}
}

// route is one operation of openapi.yaml. Its path is below apiRoot.
type route struct {
	method, path string
	handler      http.Handler
}

func (a *api) routes() []route {
	return []route{
		{http.MethodGet, "/openapi.yaml", serveEmbedded("openapi.yaml", "application/yaml")},
		{http.MethodGet, "/floor", a.answer(a.getFloor)},
		{http.MethodGet, "/site", http.HandlerFunc(a.exportSite)},
		{http.MethodGet, "/backup", a.answer(func(r *http.Request) (any, error) { return a.fleet.Backup(r.Context()) })},
		{http.MethodPost, "/store/confirm", a.command(func(r *http.Request) error { return a.fleet.ConfirmStore(r.Context()) })},
		{http.MethodGet, "/state", a.fromView(a.getState)},
		{http.MethodGet, "/events", a.stream("text/event-stream", a.sendEvents)},
		{http.MethodGet, "/jobs", a.fromView(listJobs)},
		{http.MethodPost, "/jobs", a.answer(a.submitJob)},
		{http.MethodGet, "/jobs/{id}", a.onJob(a.fleet.Job)},
		{http.MethodPost, "/jobs/{id}/cancel", a.onJob(a.fleet.Cancel)},
		{http.MethodPost, "/pause", a.command(func(r *http.Request) error { return a.fleet.Pause(r.Context()) })},
		{http.MethodPost, "/resume", a.command(func(r *http.Request) error { return a.fleet.Resume(r.Context()) })},
		{http.MethodPost, "/cells/close", a.onCells(a.fleet.CloseCells)},
		{http.MethodPost, "/cells/reopen", a.onCells(a.fleet.ReopenCells)},
		{http.MethodPost, "/inspections/clear", a.command(a.clearInspections)},
		{http.MethodGet, "/robots", a.fromView(listRobots)},
		{http.MethodPost, "/robots", a.command(a.addRobot)},
		{http.MethodGet, "/robots/{name}", a.fromView(getRobot)},
		{http.MethodDelete, "/robots/{name}", a.onName(a.fleet.DeleteRobot)},
		{http.MethodPut, "/robots/{name}/home", a.command(a.setHome)},
		{http.MethodPut, "/robots/{name}/destination", a.command(a.sendRobot)},
		{http.MethodPut, "/robots/{name}/service", a.command(a.setService)},
		{http.MethodPut, "/robots/{name}/position", a.onPosition(a.fleet.CorrectRobot)},
		{http.MethodGet, "/shelves", a.fromView(listShelves)},
		{http.MethodPost, "/shelves", a.command(a.addShelf)},
		{http.MethodGet, "/shelves/{name}", a.fromView(getShelf)},
		{http.MethodDelete, "/shelves/{name}", a.onName(a.fleet.DeleteShelf)},
		{http.MethodPut, "/shelves/{name}/position", a.onPosition(a.fleet.CorrectShelf)},
		{http.MethodPut, "/shelves/{name}/facing", a.command(a.setFacing)},
		{http.MethodGet, "/stations", a.answer(a.listStations)},
		{http.MethodGet, "/stations/{name}", a.answer(a.getStation)},
		{http.MethodPost, "/stations/{name}/release", a.answer(a.release)},
		{http.MethodPut, "/stations/{name}/service", a.command(a.setStationService)},
		{http.MethodGet, "/chargers", a.fromView(listChargers)},
	}
}

func (a *api) handler() http.Handler {
	mux := http.NewServeMux()
	methods := map[string][]string{}
	for _, route := range a.routes() {
		mux.Handle(route.method+" "+apiRoot+route.path, route.handler)
		if strings.Contains(route.path, "{name}") {
			mux.Handle(route.method+" "+apiRoot+strings.Replace(route.path, "{name}", "%2F", 1), namedSlash(route.handler))
		}
		methods[route.path] = append(methods[route.path], route.method)
	}
	for path, allowed := range methods {
		mux.Handle(apiRoot+path, wrongMethod(strings.Join(allowed, ", ")))
	}
	mux.HandleFunc("/api/", noOperation)
	mux.Handle("GET /metrics", a.fleet.Metrics().Handler())
	mux.Handle("GET /healthz", probe(a.fleet.Alive))
	mux.Handle("GET /readyz", probe(a.fleet.Ready))
	mux.Handle("GET /frames", a.stream("application/x-ndjson", a.sendFrames))
	servePage(mux)
	return mux
}

func servePage(mux *http.ServeMux) {
	mux.Handle("GET /assets/{file}", http.FileServerFS(embedded))
	mux.Handle("GET /{$}", serveEmbedded("assets/index.html", "text/html; charset=utf-8"))
}

func noOperation(w http.ResponseWriter, _ *http.Request) {
	writeError(w, &problem{http.StatusNotFound, "not_found", "there is no such operation; see " + apiRoot + "/openapi.yaml"})
}

// namedSlash serves the name "/". A ServeMux takes it for the slash that ends a path, and matches it with no wildcard.
func namedSlash(next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !strings.Contains(r.URL.Path, "//") {
			noOperation(w, r)
			return
		}
		r.SetPathValue("name", "/")
		next.ServeHTTP(w, r)
	}
}

func wrongMethod(allowed string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Allow", allowed)
		writeError(w, &problem{http.StatusMethodNotAllowed, "wrong_method", "this path takes only " + allowed})
	}
}

func serveEmbedded(name, contentType string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentType)
		http.ServeFileFS(w, r, embedded, name)
	}
}

func probe(check func(context.Context) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), probeTime)
		defer cancel()
		if err := check(ctx); err != nil {
			http.Error(w, classify(err).Message, http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, _ = fmt.Fprintln(w, "ok")
	}
}
