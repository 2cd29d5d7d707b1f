package web

import (
	"context"
	"embed"
	"fmt"
	"net/http"
	"strings"
	"time"

	"crest/node/internal/access"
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
	serving context.Context
	pools   pools
	// standbys is nil unless the node shares its store.
	standbys func() []string
}

func newAPI(serving context.Context, fleet *service.Service, config Config, limits limits) *api {
	return &api{fleet: fleet, config: config, limits: limits, serving: serving, pools: newPools(limits)}
}

// route is one operation of openapi.yaml. Its path is below apiRoot.
type route struct {
	method, path string
	// role is the least that may use the route. It is the x-role of the operation.
	role    access.Role
	handler http.Handler
}

func (a *api) routes() []route {
	return []route{
		{http.MethodGet, "/openapi.yaml", access.Viewer, serveEmbedded("openapi.yaml", "application/yaml")},
		{http.MethodGet, "/me", access.Viewer, http.HandlerFunc(a.config.serveIdentity)},
		{http.MethodGet, "/floor", access.Viewer, a.answer(a.getFloor)},
		{http.MethodGet, "/site", access.Viewer, http.HandlerFunc(a.exportSite)},
		{http.MethodGet, "/backup", access.Admin, a.answer(func(r *http.Request) (any, error) { return a.fleet.Backup(r.Context()) })},
		{http.MethodPost, "/store/confirm", access.Admin, a.command(func(r *http.Request) error { return a.fleet.ConfirmStore(r.Context()) })},
		{http.MethodGet, "/state", access.Viewer, a.fromView(a.getState)},
		{http.MethodGet, "/events", access.Viewer, a.stream("text/event-stream", a.sendEvents)},
		{http.MethodGet, "/history", access.Viewer, http.HandlerFunc(a.listHistory)},
		{http.MethodGet, "/history/jobs", access.Viewer, http.HandlerFunc(a.listPastJobs)},
		{http.MethodGet, "/history/moves", access.Viewer, http.HandlerFunc(a.listPastMoves)},
		{http.MethodGet, "/history/motion", access.Viewer, a.answer(a.getMotion)},
		{http.MethodGet, "/history/shift", access.Viewer, a.answer(a.getShift)},
		{http.MethodGet, "/history/heat", access.Viewer, a.answer(a.getHeat)},
		{http.MethodGet, "/jobs", access.Viewer, a.fromView(listJobs)},
		{http.MethodPost, "/jobs", access.Operator, a.answer(a.submitJob)},
		{http.MethodGet, "/jobs/{id}", access.Viewer, a.onJob(a.fleet.Job)},
		{http.MethodPost, "/jobs/{id}/cancel", access.Operator, a.onJob(a.fleet.Cancel)},
		{http.MethodPost, "/pause", access.Operator, a.command(func(r *http.Request) error { return a.fleet.Pause(r.Context()) })},
		{http.MethodPost, "/resume", access.Operator, a.command(func(r *http.Request) error { return a.fleet.Resume(r.Context()) })},
		{http.MethodPost, "/cells/close", access.Operator, a.onCells(a.fleet.CloseCells)},
		{http.MethodPost, "/cells/reopen", access.Operator, a.onCells(a.fleet.ReopenCells)},
		{http.MethodPost, "/inspections/clear", access.Operator, a.command(a.clearInspections)},
		{http.MethodGet, "/alarms", access.Viewer, a.fromView(listAlarms)},
		{http.MethodPost, "/alarms/acknowledge", access.Operator, a.command(a.acknowledge)},
		{http.MethodGet, "/robots", access.Viewer, a.fromView(listRobots)},
		{http.MethodPost, "/robots", access.Admin, a.command(a.addRobot)},
		{http.MethodGet, "/robots/{name}", access.Viewer, a.fromView(getRobot)},
		{http.MethodDelete, "/robots/{name}", access.Admin, a.onName(a.fleet.DeleteRobot)},
		{http.MethodPut, "/robots/{name}/home", access.Admin, a.command(a.setHome)},
		{http.MethodPut, "/robots/{name}/destination", access.Operator, a.command(a.sendRobot)},
		{http.MethodPut, "/robots/{name}/service", access.Operator, a.command(a.setService)},
		{http.MethodPut, "/robots/{name}/position", access.Operator, a.onPosition(a.fleet.CorrectRobot)},
		{http.MethodGet, "/shelves", access.Viewer, a.fromView(listShelves)},
		{http.MethodPost, "/shelves", access.Operator, a.command(a.addShelf)},
		{http.MethodGet, "/shelves/{name}", access.Viewer, a.fromView(getShelf)},
		{http.MethodDelete, "/shelves/{name}", access.Operator, a.onName(a.fleet.DeleteShelf)},
		{http.MethodPut, "/shelves/{name}/position", access.Operator, a.onPosition(a.fleet.CorrectShelf)},
		{http.MethodPut, "/shelves/{name}/facing", access.Operator, a.command(a.setFacing)},
		{http.MethodGet, "/stations", access.Viewer, a.answer(a.listStations)},
		{http.MethodGet, "/stations/{name}", access.Viewer, a.answer(a.getStation)},
		{http.MethodPost, releasePath, access.Operator, a.answer(a.release)},
		{http.MethodPut, "/stations/{name}/service", access.Operator, a.command(a.setStationService)},
		{http.MethodGet, "/chargers", access.Viewer, a.fromView(listChargers)},
	}
}

func (a *api) handler() http.Handler {
	mux := http.NewServeMux()
	methods := map[string][]string{}
	for _, route := range a.routes() {
		route = a.queued(route)
		mux.Handle(route.method+" "+apiRoot+route.path, route)
		if strings.Contains(route.path, "{name}") {
			mux.Handle(route.method+" "+apiRoot+strings.Replace(route.path, "{name}", "%2F", 1), namedSlash(route))
			for _, name := range []string{".", ".."} {
				mux.Handle(route.method+" "+apiRoot+strings.Replace(route.path, "{name}", "%09"+name, 1), namedDots(name, route))
			}
		}
		methods[route.path] = append(methods[route.path], route.method)
	}
	for path, allowed := range methods {
		mux.Handle(apiRoot+path, wrongMethod(strings.Join(allowed, ", ")))
	}
	mux.HandleFunc("/api/", noOperation)
	mux.Handle("GET /metrics", a.inTurn(a.pools.queries, smallBody, a.fleet.Metrics().Handler()))
	mux.Handle("GET /healthz", a.inTurn(a.pools.probes, smallBody, probe(a.fleet.Alive)))
	mux.Handle("GET /readyz", a.inTurn(a.pools.probes, smallBody, probe(a.fleet.Ready)))
	mux.Handle("GET /frames", a.inTurn(a.pools.queries, smallBody, a.stream("application/x-ndjson", a.sendFrames)))
	servePage(mux)
	return mux
}

func servePage(mux *http.ServeMux) {
	mux.Handle("GET /assets/{file}", http.FileServerFS(embedded))
	mux.Handle("GET "+stationPage, serveEmbedded("assets/station.html", "text/html; charset=utf-8"))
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

// namedDots serves "." or "..". A browser drops them from a path even if they are escaped, so the pages put a tab first.
func namedDots(name string, next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		r.SetPathValue("name", name)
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
