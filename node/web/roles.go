package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"crest/node/internal/access"
)

// releasePath is the one command that a viewer can be granted, station by station.
const releasePath = "/stations/{name}/release"

// ServeHTTP passes a request on if its client has the route's role.
func (o route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	who := access.Of(r.Context())
	if who.Role.Covers(o.role) || o.path == releasePath && slices.Contains(who.Stations, r.PathValue("name")) {
		o.handler.ServeHTTP(w, r)
		return
	}
	message := fmt.Sprintf("this needs the role %s, and %q has the role %s", o.role, who.Name, who.Role)
	if len(who.Stations) > 0 {
		message += ", and may release only at " + strings.Join(who.Stations, ", ")
	}
	writeError(w, &problem{http.StatusForbidden, "forbidden", message})
}

// serveIdentity also tells an admin, who can mend it, of a fault in the file of tokens.
func (c Config) serveIdentity(w http.ResponseWriter, r *http.Request) {
	answer := struct {
		access.Identity
		Warning string `json:"warning,omitempty"`
	}{Identity: access.Of(r.Context())}
	if answer.Role == access.Admin {
		answer.Warning = c.gate.Fault()
	}
	writeJSON(w, http.StatusOK, answer)
}
