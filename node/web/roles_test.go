package web

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"crest/node/fleet"
	"crest/node/internal/access"
	"crest/node/internal/role"
)

// keyring is a file of named tokens, with their secrets.
type keyring struct {
	t       *testing.T
	path    string
	tokens  []access.Token
	secrets map[string]string
}

// newKeyring has a token named after each role, and a tablet that may release at P1.
func newKeyring(t *testing.T) *keyring {
	k := &keyring{t: t, path: filepath.Join(t.TempDir(), "tokens.yaml"), secrets: map[string]string{}}
	for _, r := range access.Roles() {
		k.add(string(r), r)
	}
	k.add("tablet", access.Viewer, "P1")
	return k
}

func (k *keyring) add(name string, r access.Role, stations ...string) {
	token, secret, err := access.NewToken(name, string(r), stations)
	if err != nil {
		k.t.Fatal(err)
	}
	k.tokens, k.secrets[name] = append(k.tokens, token), secret
	k.save()
}

func (k *keyring) save() {
	text, err := access.Format(k.path, k.tokens)
	if err != nil {
		k.t.Fatal(err)
	}
	k.write(string(text))
}

func (k *keyring) write(text string) {
	writeFile(k.t, k.path+".new", text)
	if err := os.Rename(k.path+".new", k.path); err != nil {
		k.t.Fatal(err)
	}
}

func (k *keyring) config() Config { return Config{Access: access.Config{TokensFile: k.path}} }

func (k *keyring) as(name string) []string {
	return []string{"Authorization", "Bearer " + k.secrets[name]}
}

// guardedRoutes are the operations of openapi.yaml, on things that do not exist, and what is served outside it.
func guardedRoutes(t *testing.T) []route {
	routes := []route{{method: "GET", path: "/metrics", role: access.Viewer}, {method: "GET", path: "/frames", role: access.Viewer}}
	wildcard := regexp.MustCompile(`\{\w+\}`)
	for path, item := range description(t).Paths.Map() {
		for method, operation := range item.Operations() {
			needed, err := access.ParseRole(fmt.Sprint(operation.Extensions["x-role"]))
			if err != nil || method != http.MethodGet && needed == access.Viewer {
				t.Fatalf("%s %s has the x-role %v", method, path, operation.Extensions["x-role"])
			}
			routes = append(routes, route{method: method, path: apiRoot + wildcard.ReplaceAllString(path, "99"), role: needed})
			if strings.Contains(path, "{name}") {
				routes = append(routes, route{method: method, path: apiRoot + strings.Replace(path, "{name}", "%2F", 1), role: needed})
			}
			if method == http.MethodGet {
				routes = append(routes, route{method: http.MethodHead, path: apiRoot + wildcard.ReplaceAllString(path, "99"), role: needed})
			}
		}
	}
	return routes
}

// wantRefusal wants the status, with the role that is needed. For status 0 it wants neither 401 nor 403.
func (n *testNode) wantRefusal(o route, status int, headers ...string) {
	n.t.Helper()
	response := n.open(o.method, o.path, nil, headers...)
	defer func() { _ = response.Body.Close() }()
	switch got := response.StatusCode; {
	case status == 0 && (got == http.StatusUnauthorized || got == http.StatusForbidden), status != 0 && got != status:
		n.t.Errorf("%s %s, which needs %s, answered %q with %d", o.method, o.path, o.role, headers, got)
	case status != 0 && o.method != http.MethodHead:
		part := "needs the role " + string(o.role)
		if strings.Contains(o.path, "%2F") {
			part = "needs the role"
		}
		n.read(response).want(status, part)
	}
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	t.Parallel()
	keys, provider := newKeyring(t), startProvider(t)
	config := keys.config()
	config.Token, config.Access.OIDC = testToken, provider.config()
	for _, elected := range []bool{false, true} {
		n := startFleet(t)
		if elected {
			n.role = &role.Role{}
		}
		if n.serve(config); elected {
			_, end := n.lead(1)
			defer end()
		}
		n.token = ""
		holders := map[access.Role][][]string{
			access.Viewer: {keys.as("tablet")}, access.Admin: {{"Authorization", "bearer " + testToken}},
		}
		for _, r := range access.Roles() {
			person := provider.person(string(r) + "s")
			holders[r] = append(holders[r], keys.as(string(r)), provider.signIn(n, person), provider.bearer(person))
		}
		rights := map[access.Role]string{access.Viewer: "viewer", access.Operator: "viewer operator", access.Admin: "viewer operator admin"}
		for _, o := range guardedRoutes(t) {
			n.wantStrangersRefused(o, keys)
			for held, credentials := range holders {
				status := http.StatusForbidden
				if strings.Contains(rights[held], string(o.role)) {
					status = 0
				}
				for _, headers := range credentials {
					n.wantRefusal(o, status, headers...)
				}
			}
		}
	}
}

func (n *testNode) wantStrangersRefused(o route, keys *keyring) {
	n.t.Helper()
	for _, wrong := range []string{"", "Bearer", "Bearer " + testToken + "0", "Basic " + testToken, "Bearer " + keys.tokens[2].Digest, "Bearer crest_x"} {
		n.wantRefusal(o, http.StatusUnauthorized, "Authorization", wrong)
	}
}

func TestOnlyTheProbesAndThePagesAreOpenToStrangers(t *testing.T) {
	keys := newKeyring(t)
	leader, standby := startFleet(t).serve(keys.config()), startStandby(t, keys.config())
	for _, n := range []*testNode{leader, standby} {
		for _, path := range []string{"/", "/assets/dashboard.js", "/assets/signin.js", "/healthz"} {
			n.call("GET", path, "").want(200)
		}
		for _, path := range []string{"/assets/../metrics", "/assets/..%2fmetrics", "/api/v1/unknown", "/unknown", "//metrics"} {
			n.call("GET", path, "").want(401)
		}
		n.call("GET", "/api/v1/me", "", keys.as("tablet")...).want(200, `{"name":"tablet","role":"viewer","stations":["P1"]}`)
	}
	leader.call("GET", "/readyz", "").want(200)
	for _, o := range guardedRoutes(t) {
		standby.wantStrangersRefused(o, keys)
	}
}

func TestClientsWithNoNameOfTheirOwnAreAdmins(t *testing.T) {
	n := startFleet(t)
	n.serve(Config{}).call("GET", "/api/v1/me", "").want(200, `{"name":"local","role":"admin"}`)
	n.serve(Config{Token: testToken}).call("GET", "/api/v1/me", "").want(200, `{"name":"token","role":"admin"}`)
}

func TestATabletReleasesOnlyAtItsStation(t *testing.T) {
	keys := newKeyring(t)
	n := startFleet(t).serve(keys.config())
	// The site has no station, so 404 is the coordinator's own answer.
	n.call("POST", "/api/v1/stations/P1/release", `{"job": 1, "shelf": "s"}`, keys.as("tablet")...).want(404, "P1")
	for _, onward := range []string{`"via": ["P1"]`, `"to": [3, 3]`, `"to": "storage"`} {
		n.call("POST", releaseP1, `{"job": 1, "shelf": "s", `+onward+`}`, keys.as("tablet")...).want(403, "needs the role operator")
	}
	n.call("POST", releaseP1, `{"job": 1, "shelf": "s", "to": [3, 3]}`, keys.as("operator")...).want(404, "P1")
	n.call("POST", "/api/v1/stations/P2/release", `{"job": 1, "shelf": "s"}`, keys.as("tablet")...).want(403, "only at P1")
	n.call("PUT", "/api/v1/stations/P1/service", `{"open": false}`, keys.as("tablet")...).want(403)
	n.call("DELETE", "/api/v1/shelves/P1", "", keys.as("tablet")...).want(403)
}

type sharedLog struct {
	sync.Mutex
	text bytes.Buffer
}

func (l *sharedLog) Write(data []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(data)
}

func (l *sharedLog) count(part string) int {
	l.Lock()
	defer l.Unlock()
	return strings.Count(l.text.String(), part)
}

func wantEnd(t *testing.T, stream *http.Response) {
	t.Helper()
	if _, err := io.Copy(io.Discard, stream.Body); stream.StatusCode != http.StatusOK || os.IsTimeout(err) {
		t.Errorf("%s had status %d, and ended with %v", stream.Request.URL.Path, stream.StatusCode, err)
	}
}

func TestTokensChangeWithoutARestart(t *testing.T) {
	t.Parallel()
	keys := newKeyring(t)
	n := startFleet(t).serve(keys.config())
	keys.add(`<b>"new": #`, access.Operator)
	n.call("POST", "/api/v1/pause", "", keys.as(`<b>"new": #`)...).want(204)

	removed, demoted := n.open("GET", "/api/v1/events", nil, keys.as("viewer")...), n.open("GET", "/frames", nil, keys.as("operator")...)
	kept := n.open("GET", "/api/v1/events", nil, keys.as("admin")...)
	keys.tokens[1].Role, keys.tokens = access.Viewer, keys.tokens[1:]
	keys.save()
	wantEnd(t, removed)
	wantEnd(t, demoted)
	n.call("GET", "/api/v1/state", "", keys.as("viewer")...).want(401, "was removed")
	n.call("POST", "/api/v1/resume", "", keys.as("operator")...).want(403)
	n.call("POST", "/api/v1/resume", "", keys.as("admin")...).want(204)
	for seen, chunk := "", make([]byte, 4096); !strings.Contains(seen, "resumed"); {
		count, err := kept.Body.Read(chunk)
		if seen += string(chunk[:count]); err != nil {
			t.Fatalf("the stream of an unchanged token ended with %v after %q", err, seen)
		}
	}

	keys.tokens = nil
	keys.save()
	eventually(t, "the last token is refused", func() bool { return n.call("GET", "/api/v1/me", "", keys.as("admin")...).StatusCode == 401 })
	n.call("GET", "/api/v1/me", "").want(401)
}

func TestABrokenFileOfTokensLeavesTheLastGoodOneInForce(t *testing.T) {
	t.Parallel()
	keys, log := newKeyring(t), &sharedLog{}
	config := keys.config()
	config.Log = slog.New(slog.NewTextHandler(log, nil))
	n := startFleet(t).serve(config)
	// An unknown token has the file read at once.
	reread := func() { n.call("GET", "/api/v1/me", "", "Authorization", "Bearer crest_unknown").want(401) }
	for cause, damage := range map[string]func(){
		"needs the keys": func() { keys.write("") },
		"tokens.yaml:3":  func() { keys.write("version: 1\ntokens:\n  - {name: x, role: root}\n") },
		"version 2":      func() { keys.write("version: 2\ntokens: []\n") },
		"no such file":   func() { _ = os.Remove(keys.path) },
	} {
		damage()
		reread()
		reread()
		n.call("GET", "/api/v1/me", "", keys.as("admin")...).want(200, "stay in force", cause)
		n.call("GET", "/api/v1/me", "", keys.as("viewer")...).want(200, `"role":"viewer"}`)
		if count := log.count(cause); count != 1 {
			t.Errorf("the log says %q %d times", cause, count)
		}
	}
	n.await("the alarm", func(v *fleet.View) bool { return len(v.Alarms) == 1 && v.Alarms[0].Kind == "tokens_failed" })
	keys.save()
	reread()
	n.await("the alarm ends", func(v *fleet.View) bool { return len(v.Alarms) == 0 })
	n.call("GET", "/api/v1/me", "", keys.as("admin")...).want(200, `"role":"admin"}`)
}
