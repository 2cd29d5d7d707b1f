package access

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// CallbackPath is where the provider sends a browser back to.
const CallbackPath = "/auth/callback"

const (
	// attemptTime is how long a person may stay at the provider.
	attemptTime = 10 * time.Minute
	// sessionsEach bounds one person's sessions. One more ends that person's oldest, and nobody else's.
	sessionsEach = 32
)

var errStale = errors.New("this sign-in was not begun in this browser and at this node, is over 10 minutes old, or was already used")

// SignIn is the authorization code flow with PKCE, and the sessions that it leads to. They live only in this process.
//
// An attempt is a random seed in a cookie, from which its state, nonce and verifier are derived.
// So the node keeps nothing for a client until the provider has vouched for it.
type SignIn struct {
	provider *provider
	key      []byte

	mutex sync.Mutex
	// sessions are by the digest of their cookie, and bySubject lists those digests, oldest first.
	sessions  map[string]revocable
	bySubject map[string][]string
	// used has the seeds that have led to a session, until they are too old anyway.
	used map[string]bool
}

func newSignIn(config OIDC, log *slog.Logger) (*SignIn, error) {
	if err := config.check(); err != nil || config.Issuer == "" {
		return nil, err
	}
	return &SignIn{
		provider: &provider{OIDC: config, log: log, client: &http.Client{Timeout: providerTime}, asking: make(chan struct{}, 1)},
		key:      []byte(rand.Text()), sessions: map[string]revocable{}, bySubject: map[string][]string{}, used: map[string]bool{},
	}, nil
}

func isCallback(text string) bool {
	parsed, err := url.Parse(text)
	return err == nil && parsed.Host != "" && (parsed.Scheme == "http" || parsed.Scheme == "https") && strings.HasSuffix(text, CallbackPath)
}

// redirectURL may trust the request's Host, since a provider sends browsers only to addresses that were registered with it.
func (s *SignIn) redirectURL(r *http.Request) string {
	switch {
	case s.provider.RedirectURL != "":
		return s.provider.RedirectURL
	case r.TLS != nil:
		return "https://" + r.Host + CallbackPath
	}
	return "http://" + r.Host + CallbackPath
}

func (s *SignIn) derive(purpose, seed string) string {
	mac := hmac.New(sha256.New, s.key)
	mac.Write([]byte(purpose + " " + seed))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}

// Begin starts an attempt, and returns the address at the provider to send the browser to.
// With afresh, the provider is asked not to take the person whom it remembers.
func (s *SignIn) Begin(w http.ResponseWriter, r *http.Request, afresh bool) (string, error) {
	found, err := s.provider.discover(r.Context())
	if err != nil {
		return "", err
	}
	seed := fmt.Sprintf("%d.%s", time.Now().Add(attemptTime).Unix(), rand.Text())
	s.setCookie(w, r, attemptCookie, seed, attemptTime)
	options := []oauth2.AuthCodeOption{oidc.Nonce(s.derive("nonce", seed)), oauth2.S256ChallengeOption(s.derive("verifier", seed))}
	if afresh {
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	}
	return s.provider.flow(found, s.redirectURL(r)).AuthCodeURL(s.derive("state", seed), options...), nil
}

// Finish takes the browser back from the provider, and gives it a session. The error is fit to be shown.
func (s *SignIn) Finish(w http.ResponseWriter, r *http.Request) error {
	query, seed := r.URL.Query(), s.readCookie(r, attemptCookie)
	stamp, _, _ := strings.Cut(seed, ".")
	deadline, _ := strconv.ParseInt(stamp, 10, 64)
	if !hmac.Equal([]byte(query.Get("state")), []byte(s.derive("state", seed))) || time.Now().Unix() > deadline {
		return errStale
	}
	s.setCookie(w, r, attemptCookie, "", 0)
	if query.Has("error") {
		return fmt.Errorf("the provider answered %.60q: %.200q", query.Get("error"), query.Get("error_description"))
	}
	token, err := s.provider.redeem(r.Context(), s.redirectURL(r), query.Get("code"), s.derive("verifier", seed))
	if err != nil {
		return err
	}
	if token.Nonce != s.derive("nonce", seed) {
		return errors.New("the provider's ID token has the nonce of another sign-in")
	}
	who, err := s.provider.identify(token)
	if err != nil {
		return err
	}
	if !s.use(seed) {
		return errStale
	}
	s.end(r)
	s.setCookie(w, r, sessionCookie, s.open(token.Subject, who), s.provider.Session)
	s.provider.log.Info(fmt.Sprintf("%q signed in as %s", who.Name, who.Role))
	return nil
}

// use reports whether this is the seed's first use.
func (s *SignIn) use(seed string) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.used[seed] {
		return false
	}
	s.used[seed] = true
	time.AfterFunc(attemptTime+time.Second, func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		delete(s.used, seed)
	})
	return true
}

// open returns the secret of a new session.
func (s *SignIn) open(subject string, who Identity) string {
	secret := rand.Text()
	key := digest(secret)
	life, revoke := context.WithTimeout(context.Background(), s.provider.Session)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.sessions[key], s.bySubject[subject] = revocable{Grant{Identity: who, life: life}, revoke}, append(s.bySubject[subject], key)
	for keys := s.bySubject[subject]; len(keys) > sessionsEach; keys = keys[1:] {
		s.sessions[keys[0]].revoke()
	}
	context.AfterFunc(life, func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		delete(s.sessions, key)
		if s.bySubject[subject] = slices.DeleteFunc(s.bySubject[subject], func(other string) bool { return other == key }); len(s.bySubject[subject]) == 0 {
			delete(s.bySubject, subject)
		}
	})
	return secret
}

func (s *SignIn) session(r *http.Request) (revocable, bool) {
	key := digest(s.readCookie(r, sessionCookie))
	s.mutex.Lock()
	defer s.mutex.Unlock()
	found, known := s.sessions[key]
	return found, known && found.life.Err() == nil
}

func (s *SignIn) end(r *http.Request) {
	if found, known := s.session(r); known {
		found.revoke()
	}
}

// SignOut ends the request's session, if it has one.
func (s *SignIn) SignOut(w http.ResponseWriter, r *http.Request) {
	s.end(r)
	s.setCookie(w, r, sessionCookie, "", 0)
}
