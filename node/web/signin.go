package web

import (
	"errors"
	"html/template"
	"net/http"

	"crest/node/internal/access"
)

const (
	loginPath  = "/auth/login"
	logoutPath = "/auth/logout"
)

var refusedPage = template.Must(template.New("").Parse(`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>CREST: not signed in</title>
<link rel="icon" href="../assets/icon.svg">
<link rel="stylesheet" href="../assets/theme.css">
<link rel="stylesheet" href="../assets/signin.css">
<main class="refused">
  <h1>You are not signed in</h1>
  <p role="alert">The reason: {{.}}.</p>
  <p><a href="login?afresh">Try again</a> or <a href="../">go back to the dashboard</a>.</p>
</main>
`))

// withSignIn adds the addresses of sign-in to a handler. They need no credential, and work on a standby too.
func (s *Server) withSignIn(next http.Handler) http.Handler {
	flow := s.config.gate.SignIn
	if flow == nil {
		return next
	}
	mux := http.NewServeMux()
	mux.Handle("/", next)
	mux.HandleFunc("GET "+loginPath, func(w http.ResponseWriter, r *http.Request) {
		address, err := flow.Begin(w, r, r.URL.Query().Has("afresh"))
		sendOn(w, address, err)
	})
	mux.HandleFunc("GET "+access.CallbackPath, func(w http.ResponseWriter, r *http.Request) { sendOn(w, "../", flow.Finish(w, r)) })
	mux.HandleFunc("POST "+logoutPath, func(w http.ResponseWriter, r *http.Request) {
		flow.SignOut(w, r)
		w.WriteHeader(http.StatusNoContent)
	})
	return mux
}

// sendOn leaves a relative address as it is, unlike http.Redirect, so that it works under a proxy's prefix.
func sendOn(w http.ResponseWriter, address string, err error) {
	if err == nil {
		w.Header().Set("Location", address)
		w.WriteHeader(http.StatusSeeOther)
		return
	}
	status := http.StatusForbidden
	if errors.Is(err, access.ErrProviderDown) {
		status = http.StatusServiceUnavailable
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_ = refusedPage.Execute(w, err.Error())
}
