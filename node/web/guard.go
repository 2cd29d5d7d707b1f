package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"crest/node/internal/access"
	"crest/node/internal/actor"
)

// contentPolicy lets the page use only the node's own files, and lets no other page frame it.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// guard stands before every handler, and turns away whoever may not use it.
type guard struct {
	next     http.Handler
	hasToken bool
	digest   [sha256.Size]byte
	hosts    []string
}

func newGuard(config Config, next http.Handler) *guard {
	g := &guard{next: next, hasToken: config.Token != "", digest: sha256.Sum256([]byte(config.Token))}
	for _, host := range config.AllowedHosts {
		g.hosts = append(g.hosts, hostName(host))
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
	case !isPublic(r.URL.Path) && !g.isAuthorised(r):
		header.Set("WWW-Authenticate", `Bearer realm="crest"`)
		writeError(w, &problem{http.StatusUnauthorized, "unauthorized", "this node needs its token, as Authorization: Bearer TOKEN"})
	default:
		who := access.Identity{Name: actor.Local, Role: access.Admin}
		if g.hasToken {
			who.Name = actor.SingleToken
		}
		g.next.ServeHTTP(w, r.WithContext(access.With(r.Context(), who)))
	}
}

// knowsHost stops a site that points its own name at this node. Such a site has no token,
// so a node with one answers to any name unless it was given a list.
func (g *guard) knowsHost(host string) bool {
	name := hostName(host)
	if address, err := netip.ParseAddr(name); err == nil && (g.hasToken || address.IsLoopback()) {
		return true
	}
	return name == "localhost" || slices.Contains(g.hosts, name) || g.hasToken && len(g.hosts) == 0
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

// isAuthorised compares digests, so that the time taken tells nothing about the token, not even its length.
func (g *guard) isAuthorised(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	digest := sha256.Sum256([]byte(strings.TrimSpace(token)))
	return !g.hasToken || strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(digest[:], g.digest[:]) == 1
}

// isPublic is true for the probes, and for the files of the page that asks for the token.
func isPublic(path string) bool {
	name, isAsset := strings.CutPrefix(path, "/assets/")
	return path == "/" || path == "/healthz" || path == "/readyz" || isAsset && !strings.Contains(name, "/")
}

func hostName(hostAndPort string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: hostAndPort}).Hostname()), ".")
}
