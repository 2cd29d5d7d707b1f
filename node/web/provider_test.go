package web

import (
	"encoding/json"
	"maps"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"crest/node/internal/access"
)

const programAudience = "crest-api"

// testProvider is an OpenID Connect provider on loopback. It signs in whoever is next in its queue.
type testProvider struct {
	*mockoidc.MockOIDC
	t    *testing.T
	down atomic.Bool
}

func startProvider(t *testing.T) *testProvider {
	t.Helper()
	mock, err := mockoidc.NewServer(nil)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &testProvider{MockOIDC: mock, t: t}
	var alone sync.Mutex
	_ = mock.AddMiddleware(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if p.down.Load() {
				panic(http.ErrAbortHandler)
			}
			alone.Lock()
			defer alone.Unlock()
			next.ServeHTTP(w, r)
		})
	})
	if err := mock.Start(listener, nil); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = mock.Server.Close() })
	return p
}

func (p *testProvider) config() access.OIDC {
	return access.OIDC{
		Issuer: p.Issuer(), ClientID: p.ClientID, ClientSecret: p.ClientSecret, Scopes: []string{"profile", "groups"},
		Claim: "groups", Audience: programAudience, Session: time.Hour,
		Members: map[access.Role][]string{access.Viewer: {"viewers"}, access.Operator: {"operators"}, access.Admin: {"admins"}},
	}
}

// person is the claims that replace those which the provider would give.
type person map[string]any

func (*testProvider) person(groups ...string) person {
	return person{"preferred_username": "user-1", "groups": groups}
}

func (c person) with(claim string, value any) person {
	changed := maps.Clone(c)
	changed[claim] = value
	return changed
}

func (person) ID() string                          { return "subject-1" }
func (c person) Userinfo([]string) ([]byte, error) { return json.Marshal(c) }

func (c person) Claims(_ []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	claims := jwt.MapClaims{"iss": base.Issuer, "sub": base.Subject, "aud": base.Audience, "exp": base.ExpiresAt, "nonce": base.Nonce}
	maps.Copy(claims, c)
	return claims, nil
}

// bearer is the header of a program that has a JWT of the provider.
func (p *testProvider) bearer(who person) []string {
	claims := jwt.MapClaims{"iss": p.Issuer(), "sub": who.ID(), "aud": programAudience, "exp": time.Now().Add(time.Hour).Unix()}
	maps.Copy(claims, who)
	text, err := p.Keypair.SignJWT(claims)
	if err != nil {
		p.t.Fatal(err)
	}
	return []string{"Authorization", "Bearer " + text}
}

// attempt is a browser that is on its way to the provider.
type attempt struct {
	provider *testProvider
	node     *testNode
	address  string
	cookie   []string
}

func (p *testProvider) begin(n *testNode) attempt {
	p.t.Helper()
	n.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	answer := n.call("GET", loginPath, "").want(303)
	return attempt{p, n, answer.Header.Get("Location"), cookieOf(answer)}
}

// visit returns the path and query to which the provider sends the browser back.
func (a attempt) visit(who person) string {
	a.node.t.Helper()
	a.provider.QueueUser(who)
	answer, err := a.node.client.Get(a.address)
	if err != nil {
		a.node.t.Fatal(err)
	}
	_ = answer.Body.Close()
	_, query, _ := strings.Cut(answer.Header.Get("Location"), "?")
	return access.CallbackPath + "?" + query
}

func (a attempt) finish(who person) reply {
	a.node.t.Helper()
	return a.node.call("GET", a.visit(who), "", a.cookie...)
}

// signIn returns the header of a person's session.
func (p *testProvider) signIn(n *testNode, who person) []string {
	p.t.Helper()
	return cookieOf(p.begin(n).finish(who).want(303))
}

func cookieOf(answer reply) []string {
	for _, cookie := range answer.Cookies() {
		if cookie.Value != "" {
			return []string{"Cookie", cookie.Name + "=" + cookie.Value}
		}
	}
	return nil
}
