package access

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"crest/node/internal/actor"
	"crest/node/internal/document"
)

// Config lists the ways in besides the single token. The zero value has none.
type Config struct {
	// TokensFile is the path of the named tokens.
	TokensFile string
	OIDC       OIDC
}

// IsSet reports whether there is such a way.
func (c Config) IsSet() bool { return c.TokensFile != "" || c.OIDC.Issuer != "" }

// Grant is an identity, for as long as its credential is good.
type Grant struct {
	Identity
	// life, if not nil, ends when the credential is withdrawn. expires may be zero.
	life    context.Context
	expires time.Time
}

// Bind returns the context for a request under the grant. It ends with the grant, and so do the request's streams.
func (g Grant) Bind(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx = With(ctx, g.Identity)
	if !g.expires.IsZero() {
		return context.WithDeadline(ctx, g.expires)
	}
	ctx, cancel := context.WithCancel(ctx)
	if g.life == nil {
		return ctx, cancel
	}
	stop := context.AfterFunc(g.life, cancel)
	return ctx, func() { stop(); cancel() }
}

// Gate tells who has made a request. It lasts as long as the process, whether that leads or stands by.
type Gate struct {
	// single is the digest of the single token. It is empty, and the others are nil, for a way in that is not set.
	single string
	named  *tokenFile
	SignIn *SignIn
}

// Open checks the configuration and reads the named tokens. It asks nothing of the provider, which may be down.
func Open(single string, config Config, decoder document.Decoder, log *slog.Logger) (g *Gate, err error) {
	g = &Gate{}
	if single != "" {
		g.single = digest(single)
	}
	if g.SignIn, err = newSignIn(config.OIDC, log); err != nil {
		return nil, err
	}
	if config.TokensFile != "" {
		g.named, err = openTokenFile(config.TokensFile, decoder, log)
	}
	return g, err
}

// Watch follows the file of named tokens until ctx ends.
func (g *Gate) Watch(ctx context.Context) {
	if g.named != nil {
		g.named.watch(ctx)
	}
}

// IsOpen reports whether everybody is an admin. A file of tokens that lists none lets nobody in.
func (g *Gate) IsOpen() bool { return g.single == "" && g.named == nil && g.SignIn == nil }

// Fault says what is wrong with the file of named tokens, if anything.
func (g *Gate) Fault() string {
	if g.named == nil {
		return ""
	}
	g.named.mutex.Lock()
	defer g.named.mutex.Unlock()
	return g.named.fault
}

// Identify goes by a request's bearer token or, if it has none, by its cookie. The error is fit to be shown to the client.
func (g *Gate) Identify(r *http.Request) (Grant, error) {
	if g.IsOpen() {
		return Grant{Identity: Identity{Name: actor.Local, Role: Admin}}, nil
	}
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if secret = strings.TrimSpace(secret); secret != "" && strings.EqualFold(scheme, "Bearer") {
		return g.identifyBearer(r.Context(), secret)
	}
	if g.SignIn != nil {
		if session, known := g.SignIn.session(r); known {
			return session.Grant, nil
		}
	}
	return Grant{}, errors.New("no token was sent, as Authorization: Bearer TOKEN")
}

func (g *Gate) identifyBearer(ctx context.Context, secret string) (Grant, error) {
	if digest(secret) == g.single {
		return Grant{Identity: Identity{Name: actor.SingleToken, Role: Admin}}, nil
	}
	if g.named != nil {
		if grant, known := g.named.find(ctx, secret); known {
			return grant, nil
		}
	}
	if g.SignIn != nil && g.SignIn.provider.Audience != "" && strings.Count(secret, ".") == 2 {
		return g.SignIn.provider.verifyBearer(ctx, secret)
	}
	return Grant{}, errors.New("the token is wrong, or was removed")
}
