package access

import (
	"math"
	"net/http"
	"strings"
	"time"
)

type cookieKind struct {
	name     string
	sameSite http.SameSite
}

var (
	sessionCookie = cookieKind{"crest-session-", http.SameSiteStrictMode}
	// The browser has to send this one when the provider, which is another site, sends it back.
	attemptCookie = cookieKind{"crest-attempt-", http.SameSiteLaxMode}
)

// cookie is named for the node's address, since a browser shares cookies among the ports of a host.
func (s *SignIn) cookie(r *http.Request, kind cookieKind) *http.Cookie {
	address := s.redirectURL(r)
	cookie := &http.Cookie{Name: kind.name + digest(address)[:8], Path: "/", HttpOnly: true, SameSite: kind.sameSite}
	if r.TLS != nil || strings.HasPrefix(strings.ToLower(address), "https:") {
		// The prefix keeps a neighbouring host from planting the cookie.
		cookie.Name, cookie.Secure = "__Host-"+cookie.Name, true
	}
	return cookie
}

// setCookie with no value deletes the cookie.
func (s *SignIn) setCookie(w http.ResponseWriter, r *http.Request, kind cookieKind, value string, life time.Duration) {
	cookie := s.cookie(r, kind)
	if cookie.Value, cookie.MaxAge = value, int(math.Ceil(life.Seconds())); value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(w, cookie)
}

func (s *SignIn) readCookie(r *http.Request, kind cookieKind) string {
	sent, err := r.Cookie(s.cookie(r, kind).Name)
	if err != nil {
		return ""
	}
	return sent.Value
}
