package web

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"crest/node/fleet"
	"crest/node/internal/access"
)

const (
	// releasePath is the one command that a viewer can be granted, station by station.
	releasePath = "/stations/{name}/release"
	// tokensPeriod is how often the alarm of the file of tokens is brought up to date.
	tokensPeriod = 500 * time.Millisecond
)

// ServeHTTP passes a request on if its client has the route's role.
func (o route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	who := access.Of(r.Context())
	if who.Role.Covers(o.role) || o.path == releasePath && slices.Contains(who.Stations, r.PathValue("name")) {
		o.handler.ServeHTTP(w, r)
		return
	}
	writeError(w, forbidden("this", o.role, who))
}

func forbidden(what string, needed access.Role, who access.Identity) *problem {
	message := fmt.Sprintf("%s needs the role %s, and %q has the role %s", what, needed, who.Name, who.Role)
	if len(who.Stations) > 0 {
		message += ", and may release only at " + strings.Join(who.Stations, ", ")
	}
	return &problem{http.StatusForbidden, "forbidden", message}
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

// watchTokens keeps an alarm up while the file of tokens is broken. Viewers read alarms, and so it does not quote the file.
func (a *api) watchTokens() {
	alarm := fleet.Notice{
		Severity: fleet.Error, Kind: "tokens_failed", Message: "the file of tokens cannot be used, so a token that is removed from it still works",
	}
	for ticks := time.Tick(tokensPeriod); a.serving.Err() == nil; {
		if a.config.gate.Fault() != "" {
			a.fleet.Raise(alarm)
		} else {
			a.fleet.Lower(alarm.Kind, fleet.Notice{Severity: fleet.Info, Kind: "tokens_recovered", Message: "the file of tokens can be used again"})
		}
		select {
		case <-ticks:
		case <-a.serving.Done():
		}
	}
}
