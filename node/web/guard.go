package web

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"crest/node/internal/access"
	"crest/node/internal/fair"
	"crest/node/internal/service"
)

// contentPolicy lets the page use only the node's own files, and lets no other page frame it.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard stands before every handler, and turns away whoever may not use it.
type guard struct {
	next  http.Handler
	gate  *access.Gate
	hosts []string
	// operations finds the route of a request, in order to tell a stranger which role it needs.
	operations *http.ServeMux
}

func newGuard(gate *access.Gate, allowedHosts []string, next http.Handler) *guard {
	g := &guard{next: next, gate: gate, operations: http.NewServeMux()}
	for _, host := range allowedHosts {
		g.hosts = append(g.hosts, hostName(host))
	}
	for _, route := range new(api).routes() {
		g.operations.Handle(route.method+" "+apiRoot+route.path, route)
	}
	return g
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", contentPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
	switch {
	case !g.knowsHost(r.Host):
		writeError(w, &problem{http.StatusForbidden, "wrong_host",
			fmt.Sprintf("this node does not answer to the name %.100q; add it to --allowed-hosts", hostName(r.Host))})
	case g.isCrossSite(r):
		writeError(w, &problem{http.StatusForbidden, "cross_origin", "a page of another site may not use this node"})
	case isPublic(r.URL.Path) && !g.gate.IsOpen():
		g.next.ServeHTTP(w, r)
	default:
		g.admit(w, r)
	}
}

// admit passes on the request of anybody who has a role. A route then checks that it is enough.
func (g *guard) admit(w http.ResponseWriter, r *http.Request) {
	grant, err := g.gate.Identify(r)
	if errors.Is(err, access.ErrProviderDown) {
		writeError(w, fmt.Errorf("%w; %w", err, service.ErrNotApplied))
		return
	} else if err != nil {
		g.challenge(w, r, err)
		return
	}
	ctx, release := grant.Bind(r.Context())
	defer release()
	fair.Charge(ctx, fair.ClientOf(grant.Name, r))
	g.next.ServeHTTP(w, r.WithContext(ctx))
}

func (g *guard) challenge(w http.ResponseWriter, r *http.Request, cause error) {
	needed := access.Viewer
	handler, _ := g.operations.Handler(r)
	if operation, known := handler.(route); known {
		needed = operation.role
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="crest"`)
	writeJSON(w, http.StatusUnauthorized, refusal{
		problem: &problem{Code: "unauthorized", Message: fmt.Sprintf("this needs the role %s, and %v", needed, cause)},
		SignIn:  g.gate.SignIn != nil,
	})
}

// knowsHost stops a site that points its own name at this node. Such a site has no token and no cookie of ours,
// so a node that asks for one answers to any name unless it was given a list.
func (g *guard) knowsHost(host string) bool {
	name, hasToken := hostName(host), !g.gate.IsOpen()
	if address, err := netip.ParseAddr(name); err == nil && (hasToken || address.IsLoopback()) {
		return true
	}
	return name == "localhost" || slices.Contains(g.hosts, name) || hasToken && len(g.hosts) == 0
}

// isCrossSite reports whether a browser made the request for a page that is not ours. Following a link is allowed.
func (g *guard) isCrossSite(r *http.Request) bool {
	if site := r.Header.Get("Sec-Fetch-Site"); site == "cross-site" || site == "same-site" {
		return r.Method != http.MethodGet || r.Header.Get("Sec-Fetch-Dest") != "document"
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		return false
	}
	page, err := url.Parse(origin)
	return err != nil || !strings.EqualFold(page.Host, r.Host)
}

// isPublic is true for the probes, for signing in, and for the files of the pages that ask for a credential.
func isPublic(path string) bool {
	name, isAsset := strings.CutPrefix(path, "/assets/")
	return slices.Contains([]string{"/", stationPage, "/healthz", "/readyz", loginPath, access.CallbackPath, logoutPath}, path) || isAsset && !strings.Contains(name, "/")
}

func hostName(hostAndPort string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: hostAndPort}).Hostname()), ".")
}
