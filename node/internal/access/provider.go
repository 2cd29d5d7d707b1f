package access

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

const (
	// providerTime is how long the provider may take to answer.
	providerTime = 10 * time.Second
	// askPeriod is the least time between two fetches of the provider's description or keys, which any client can cause.
	askPeriod = time.Second
)

// ErrProviderDown is wrapped by the error of a sign-in that may work later.
var ErrProviderDown = errors.New("the sign-in provider cannot be used; tokens still work, and the node's log has the cause")

// OIDC says how people sign in through an OpenID Connect provider. With no Issuer they do not.
type OIDC struct {
	Issuer, ClientID string
	// ClientSecret is empty for a public client.
	ClientSecret string
	// RedirectURL is where browsers reach CallbackPath. If it is empty, it is made from each request.
	RedirectURL string
	// Scopes are asked for besides openid.
	Scopes []string
	// Claim names the claim that is searched for the values in Members.
	Claim   string
	Members map[Role][]string
	// Audience, if set, lets programs send a JWT of the provider that was made out to it.
	Audience string
	// Session is how long a sign-in lasts.
	Session time.Duration
}

func (c OIDC) check() error {
	members := len(c.Members[Viewer]) + len(c.Members[Operator]) + len(c.Members[Admin])
	switch {
	case c.Issuer == "" && (c.ClientID != "" || c.Audience != "" || c.RedirectURL != "" || members > 0):
		return errors.New("sign-in needs --oidc-issuer")
	case c.Issuer == "":
		return nil
	case !isSafeURL(c.Issuer):
		return fmt.Errorf("--oidc-issuer should be an https URL, or an http one on loopback, not %q", c.Issuer)
	case c.RedirectURL != "" && !isCallback(c.RedirectURL):
		return fmt.Errorf("--oidc-redirect-url should be an http or https URL that ends in %s, not %q", CallbackPath, c.RedirectURL)
	case c.ClientID == "":
		return errors.New("sign-in needs --oidc-client-id")
	case c.Claim == "" || members == 0:
		return errors.New("nobody could sign in; list values of the --oidc-claim in --oidc-viewers, --oidc-operators or --oidc-admins")
	}
	return nil
}

func isSafeURL(text string) bool {
	parsed, err := url.Parse(text)
	if err != nil || parsed.Host == "" {
		return false
	}
	address, _ := netip.ParseAddr(parsed.Hostname())
	return parsed.Scheme == "https" || parsed.Scheme == "http" && (address.IsLoopback() || parsed.Hostname() == "localhost")
}

// provider is the other side of OpenID Connect. It is first asked when somebody signs in.
type provider struct {
	OIDC
	log    *slog.Logger
	client *http.Client
	// asking has room for one, and guards the rest.
	asking chan struct{}
	found  *discovery
	failed time.Time
}

// discovery is what the provider has said of itself.
type discovery struct {
	endpoint         oauth2.Endpoint
	people, programs *oidc.IDTokenVerifier
}

func (p *provider) discover(ctx context.Context) (*discovery, error) {
	select {
	case p.asking <- struct{}{}:
		defer func() { <-p.asking }()
	case <-ctx.Done():
		return nil, ErrProviderDown
	}
	if p.found != nil {
		return p.found, nil
	}
	if time.Since(p.failed) < askPeriod {
		return nil, ErrProviderDown
	}
	// A client that hangs up must not make the provider look down to the others.
	ctx = context.WithoutCancel(ctx)
	remote, err := oidc.NewProvider(oidc.ClientContext(ctx, p.client), p.Issuer)
	if err != nil {
		p.failed = time.Now()
		p.log.Warn(fmt.Sprintf("cannot use the sign-in provider %s: %.300q", p.Issuer, err))
		return nil, ErrProviderDown
	}
	keys := oidc.ClientContext(context.Background(), &http.Client{Timeout: providerTime, Transport: &paced{}})
	p.found = &discovery{
		endpoint: remote.Endpoint(),
		people:   remote.VerifierContext(keys, &oidc.Config{ClientID: p.ClientID}),
		programs: remote.VerifierContext(keys, &oidc.Config{ClientID: p.Audience}),
	}
	return p.found, nil
}

// paced keeps askPeriod between requests. The library fetches the keys again for each token that they do not fit.
type paced struct {
	mutex sync.Mutex
	last  time.Time
}

func (p *paced) RoundTrip(r *http.Request) (*http.Response, error) {
	p.mutex.Lock()
	time.Sleep(askPeriod - time.Since(p.last))
	p.last = time.Now()
	p.mutex.Unlock()
	return http.DefaultTransport.RoundTrip(r)
}

func (p *provider) flow(found *discovery, redirectURL string) *oauth2.Config {
	scopes := slices.DeleteFunc(slices.Clone(p.Scopes), func(scope string) bool { return scope == oidc.ScopeOpenID })
	return &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.ClientSecret, Endpoint: found.endpoint, RedirectURL: redirectURL,
		Scopes: append([]string{oidc.ScopeOpenID}, scopes...),
	}
}

// redeem trades the code that a browser has brought for a checked ID token.
func (p *provider) redeem(ctx context.Context, redirectURL, code, verifier string) (*oidc.IDToken, error) {
	found, err := p.discover(ctx)
	if err != nil {
		return nil, err
	}
	answer, err := p.flow(found, redirectURL).Exchange(oidc.ClientContext(ctx, p.client), code, oauth2.VerifierOption(verifier))
	// Only the code of a refusal is passed on, as its description may quote the client's secret.
	if refusal := (*oauth2.RetrieveError)(nil); errors.As(err, &refusal) {
		return nil, fmt.Errorf("the provider refused the node's request with status %d and the error %.60q", refusal.Response.StatusCode, refusal.ErrorCode)
	} else if err != nil {
		p.log.Warn(fmt.Sprintf("cannot use the sign-in provider %s: %.300q", p.Issuer, err))
		return nil, ErrProviderDown
	}
	text, _ := answer.Extra("id_token").(string)
	token, err := found.people.Verify(ctx, text)
	if err != nil {
		return nil, fmt.Errorf("the provider's ID token is not valid: %.300s", err.Error())
	}
	return token, nil
}

func (p *provider) verifyBearer(ctx context.Context, text string) (Grant, error) {
	found, err := p.discover(ctx)
	if err != nil {
		return Grant{}, err
	}
	token, err := found.programs.Verify(ctx, text)
	if err != nil {
		return Grant{}, fmt.Errorf("the JWT is not valid: %.300s", err.Error())
	}
	who, err := p.identify(token)
	return Grant{Identity: who, expires: token.Expiry}, err
}
