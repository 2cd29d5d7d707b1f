package web

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"crest/node/internal/access"
)

func startSignIn(t *testing.T, changes ...func(*access.OIDC)) (*testNode, *testProvider) {
	t.Helper()
	provider := startProvider(t)
	config := provider.config()
	for _, change := range changes {
		change(&config)
	}
	return startFleet(t).serve(Config{Access: access.Config{OIDC: config}}), provider
}

func TestASessionLastsUntilSignOut(t *testing.T) {
	n, provider := startSignIn(t)
	n.call("GET", "/api/v1/me", "").want(401, `"sign_in":true`)
	if address := provider.begin(n).address; !strings.Contains(address, "code_challenge_method=S256") {
		t.Errorf("%s has no PKCE", address)
	}
	session, other := provider.signIn(n, provider.person("viewers", "guests", "operators")), provider.signIn(n, provider.person("viewers"))
	n.call("GET", "/api/v1/me", "", session...).want(200, `{"name":"oidc:user-1","role":"operator"}`)
	for _, path := range []string{"/api/v1/pause", logoutPath} {
		n.call("POST", path, "", append(session, "Origin", "http://other.example")...).want(403, "cross_origin")
		n.call("POST", path, "", append(session, "Sec-Fetch-Site", "same-site")...).want(403, "cross_origin")
	}
	stream := n.open("GET", "/frames", nil, session...)
	n.call("POST", logoutPath, "", session...).want(204)
	wantEnd(t, stream)
	n.call("GET", "/api/v1/me", "", session...).want(401)
	n.call("GET", "/api/v1/me", "", other...).want(200)
}

func TestSessionsAndJWTsExpireWithTheirStreams(t *testing.T) {
	t.Parallel()
	n, provider := startSignIn(t, func(c *access.OIDC) { c.Session = 3 * time.Second })
	credentials := [][]string{provider.signIn(n, provider.person("admins")), provider.bearer(provider.person("admins").with("exp", time.Now().Unix()+4))}
	for i, stream := range []*http.Response{n.open("GET", "/frames", nil, credentials[0]...), n.open("GET", "/frames", nil, credentials[1]...)} {
		wantEnd(t, stream)
		n.call("GET", "/api/v1/me", "", credentials[i]...).want(401)
	}
}

func TestOnePersonsSessionsEndNobodyElses(t *testing.T) {
	n, provider := startSignIn(t)
	bystander, first := provider.signIn(n, provider.person("viewers").with("sub", "subject-2")), provider.signIn(n, provider.person("viewers"))
	for range 32 {
		provider.signIn(n, provider.person("viewers"))
	}
	n.call("GET", "/api/v1/me", "", first...).want(401)
	n.call("GET", "/api/v1/me", "", bystander...).want(200)
}

func TestBadTokensOfTheProviderAreRefused(t *testing.T) {
	t.Parallel()
	n, provider := startSignIn(t)
	good := provider.person("admins")
	for cause, who := range map[string]person{
		"expected audience":  good.with("aud", "another-client"),
		"expired":            good.with("exp", time.Now().Unix()-1),
		"different provider": good.with("iss", "https://other.example"),
		"has no role":        provider.person("guests", "Admins", oddName).with("preferred_username", oddName),
		"no value":           good.with("groups", 7),
	} {
		if answer := provider.begin(n).finish(who).want(403, cause); cookieOf(answer) != nil || strings.Contains(answer.text, "<img") {
			t.Errorf("%s: got the cookie %q and the page %s", cause, cookieOf(answer), answer.text)
		}
		n.call("GET", "/api/v1/me", "", provider.bearer(who)...).want(401, cause)
	}
	provider.begin(n).finish(good.with("nonce", "other")).want(403, "nonce")
	n.call("GET", "/api/v1/me", "", provider.bearer(good.with("aud", provider.ClientID))...).want(401, "expected audience")

	signed, weak := strings.Split(provider.bearer(good)[1], "."), strings.Split(provider.bearer(provider.person("viewers"))[1], ".")
	n.call("GET", "/api/v1/me", "", "Authorization", signed[0]+"."+signed[1]+"."+weak[2]).want(401, "signature")
	unsigned := "Bearer " + base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + signed[1] + "."
	n.call("GET", "/api/v1/me", "", "Authorization", unsigned).want(401, "none")
}

func TestJWTsAreTakenOnlyWithAnAudience(t *testing.T) {
	n, provider := startSignIn(t, func(c *access.OIDC) { c.Audience = "" })
	n.call("GET", "/api/v1/me", "", provider.bearer(provider.person("admins").with("aud", provider.ClientID))...).want(401, "is wrong")
}

func TestAnAttemptWorksOnceAndOnlyInItsBrowser(t *testing.T) {
	n, provider := startSignIn(t)
	who, mine, theirs := provider.person("admins"), provider.begin(n), provider.begin(n)
	callback := mine.visit(who)
	n.call("GET", callback, "").want(403, "not begun in this browser")
	n.call("GET", callback, "", theirs.cookie...).want(403, "not begun in this browser")
	n.call("GET", callback, "", "Cookie", strings.Replace(mine.cookie[1], "=", "=9", 1)).want(403, "not begun in this browser")
	n.call("GET", callback+"&error=access_denied", "", mine.cookie...).want(403, "access_denied")
	n.call("GET", callback, "", mine.cookie...).want(303)
	n.call("GET", callback, "", mine.cookie...).want(403, "invalid_grant")
	// The state is refused also with a new code.
	mine.finish(who).want(403, "already used")

	// PKCE keeps a code from being used in another attempt.
	code, _, _ := strings.Cut(mine.visit(who), "&state=")
	_, state, _ := strings.Cut(theirs.visit(who), "&state=")
	n.call("GET", code+"&state="+state, "", theirs.cookie...).want(403, "invalid_grant")
}

func TestAWrongClientSecretIsNotShown(t *testing.T) {
	n, provider := startSignIn(t, func(c *access.OIDC) { c.ClientSecret = "mistyped-secret" })
	if answer := provider.begin(n).finish(provider.person("admins")).want(403, "invalid_client"); strings.Contains(answer.text, "mistyped") {
		t.Error(answer.text)
	}
}

func TestRolesAndNamesComeFromClaims(t *testing.T) {
	for _, test := range []struct {
		claim  string
		who    person
		status int
		answer string
	}{
		{"realm_access.roles", person{"realm_access": person{"roles": []string{"admins"}}}, 200, `"oidc:subject-1","role":"admin"`},
		{"https://a.example/role", person{"https://a.example/role": "viewers", "preferred_username": "a\nb"}, 200, `"oidc:a b","role":"viewer"`},
		{"email", person{"email": "operators", "email_verified": true}, 200, `"oidc:operators","role":"operator"`},
		{"email", person{"email": "operators", "email_verified": false}, 401, "has no role"},
	} {
		n, provider := startSignIn(t, func(c *access.OIDC) { c.Claim = test.claim })
		n.call("GET", "/api/v1/me", "", provider.bearer(test.who)...).want(test.status, test.answer)
	}
}

func TestCookiesAreKeptFromScriptsAndOtherSites(t *testing.T) {
	n, provider := startSignIn(t, func(c *access.OIDC) { c.RedirectURL = "https://fleet.example/crest/auth/callback" })
	begun := provider.begin(n)
	answer := begun.finish(provider.person("viewers")).want(303)
	if !strings.Contains(begun.address, "fleet.example%2Fcrest") || answer.Header.Get("Location") != "../" {
		t.Errorf("the way led through %s to %s", begun.address, answer.Header.Get("Location"))
	}
	session := answer.Cookies()[1]
	if !strings.HasPrefix(session.Name, "__Host-") || !session.Secure || !session.HttpOnly || session.SameSite != http.SameSiteStrictMode || session.MaxAge != 3600 {
		t.Errorf("the cookie is %s", session)
	}
}

func TestAProviderThatIsDownStopsOnlyNewSignIns(t *testing.T) {
	t.Parallel()
	keys, provider := newKeyring(t), startProvider(t)
	config := keys.config()
	config.Access.OIDC = provider.config()
	provider.down.Store(true)
	n := startFleet(t).serve(config)
	n.call("GET", loginPath, "").want(503, "tokens still work")
	n.call("GET", "/api/v1/me", "", provider.bearer(provider.person("admins"))...).want(503, `"repeatable":true`)
	n.call("POST", "/api/v1/pause", "", keys.as("operator")...).want(204)

	provider.down.Store(false)
	program := provider.bearer(provider.person("admins"))
	eventually(t, "the provider is asked again", func() bool { return n.call("GET", "/api/v1/me", "", program...).StatusCode == 200 })
	session, late := provider.signIn(n, provider.person("operators")), provider.begin(n)
	callback := late.visit(provider.person("operators"))
	provider.down.Store(true)
	n.call("GET", callback, "", late.cookie...).want(503, "tokens still work")
	n.call("POST", "/api/v1/resume", "", session...).want(204)
	n.call("POST", "/api/v1/resume", "", program...).want(204)
}

func TestASessionIsOneNodesAndOutlastsItsTerms(t *testing.T) {
	provider := startProvider(t)
	config := Config{Access: access.Config{OIDC: provider.config()}}
	config.Access.OIDC.RedirectURL = "http://fleet.example/auth/callback"
	n, other := startStandby(t, config), startStandby(t, config)
	session := provider.signIn(n, provider.person("operators"))
	other.call("GET", "/api/v1/me", "", session...).want(401, `"sign_in":true`)
	for term := range int64(2) {
		n.call("POST", "/api/v1/pause", "", session...).want(503, `"standby"`)
		_, end := n.lead(term + 1)
		n.call("POST", "/api/v1/pause", "", session...).want(204)
		end()
	}
}

func TestSigningInAndOutInABrowser(t *testing.T) {
	t.Parallel()
	keys, provider := newKeyring(t), startProvider(t)
	config := keys.config()
	config.Access.OIDC = provider.config()
	n := startFleet(t).serve(config)
	// As localhost, the node is another site than the provider, so the browser applies its rules for cookies.
	b := openBrowser(t, "http://", strings.Replace(n.address(), "127.0.0.1", "localhost", 1)+"/?kept")
	provider.QueueUser(provider.person("guests"))
	b.press("#sign-in", "Sign in with your account")
	b.awaitAfterLoad("[role=alert]", "has no role")

	provider.QueueUser(provider.person("operators").with("preferred_username", oddName))
	b.do(chromedp.Click(chromedp.CSS(`a[href^="login"]`)))
	b.awaitAfterLoad("#account", "planted", "?kept")
	b.await("#account", "operator")
	b.press("header", "Pause")
	b.await("#status", "Paused")
	b.wantNoMarkupFromNames()
	if visible := evaluate[string](b, "document.cookie"); visible != "" {
		t.Errorf("scripts can read %s", visible)
	}

	b.press("#account", "Sign out")
	b.awaitAfterLoad("#sign-in", "access token")
	b.do(chromedp.SendKeys(chromedp.CSS("#sign-in input"), "mistaken"+kb.Enter))
	b.await("#sign-in", "does not accept")
	b.do(chromedp.SendKeys(chromedp.CSS("#sign-in input"), keys.secrets["tablet"]+kb.Enter))
	b.await("#account", "viewer, releases at P1")
	keys.tokens = keys.tokens[:3]
	keys.save()
	b.await("#sign-in", "was removed")

	keys.write("")
	n.call("GET", "/api/v1/me", "", "Authorization", "Bearer crest_unknown").want(401)
	b.do(chromedp.SendKeys(chromedp.CSS("#sign-in input"), keys.secrets["admin"]+kb.Enter))
	b.await("#account-warning", "stay in force")
}

// awaitAfterLoad is await while one page gives way to the next, which makes a script fail. query is how the address ends.
func (b *browser) awaitAfterLoad(selector, text string, query ...string) {
	b.t.Helper()
	eventually(b.t, selector+" shows "+text, func() bool {
		shown, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]string]("[location.search, document.querySelector('"+selector+"').textContent]"))
		return err == nil && strings.HasSuffix(shown[0], strings.Join(query, "")) && strings.Contains(shown[1], text)
	})
}
