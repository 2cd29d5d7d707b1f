// Package web is the fleet node's HTTP side: the API, the dashboard, the probes and /metrics.
// It also writes replays, which share the dashboard's renderer.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"time"

	"crest/node/internal/access"
	"crest/node/internal/document"
	"crest/node/internal/fair"
	"crest/node/internal/service"
	"crest/planner/warehouse"
)

const shortestToken = 16

// Config says where a server listens and whom it serves.
type Config struct {
	// Address is HOST:PORT. Port 0 takes any that is free.
	Address string
	// Token, if set, is an admin's. With it or with Access, everything but the probes and the page's own files needs a credential.
	// An Address that is not on loopback must have one of the two.
	Token string
	// Access has the named tokens and sign-in.
	Access access.Config
	// CertificateFile and KeyFile are PEM files that turn on TLS.
	CertificateFile, KeyFile string
	// AllowedHosts are the names, besides loopback's, under which clients may reach the server.
	AllowedHosts []string
	// Site is the name that the dashboard shows.
	Site string
	// Encoding is the code page of uploaded files that are not Unicode, as for files.Reader.
	Encoding string
	Log      *slog.Logger

	// gate is made from Token and Access by Listen.
	gate *access.Gate
}

// limits bound what clients can make the node hold.
type limits struct {
	connections, streams, uploads int
	// requests is how many queries are at work at once, and how many commands.
	requests            int
	headerBytes         int
	bodyBytes, jobBytes int64
	// A client has headerTime to send its headers, and requestTime to send the whole request and again to read the answer.
	headerTime, requestTime, idleTime time.Duration
	// answerTime is how long a request may wait for the coordinator, and writeTime how long a stream waits for its reader.
	answerTime, writeTime time.Duration
	// waitTime is how long a request may wait for a slot.
	waitTime time.Duration
	// A new connection or stream is not put out for another within grace, nor an upload within uploadGrace.
	grace, uploadGrace time.Duration
}

func defaultLimits() limits {
	return limits{
		connections: 512, streams: 64, uploads: 4, requests: 24,
		headerBytes: 32 << 10, bodyBytes: 1 << 20, jobBytes: 16 << 20,
		headerTime: 5 * time.Second, requestTime: 30 * time.Second, idleTime: time.Minute,
		answerTime: 35 * time.Second, writeTime: 10 * time.Second,
		waitTime: 15 * time.Second, grace: 250 * time.Millisecond, uploadGrace: 5 * time.Second,
	}
}

// Server is a bound address.
type Server struct {
	config   Config
	limits   limits
	listener net.Listener
	tls      *tls.Config
}

// Listen checks the configuration and binds its address. A fault in it is a *warehouse.InputError.
func Listen(config Config) (*Server, error) {
	if config.Log == nil {
		config.Log = slog.New(slog.DiscardHandler)
	}
	address, err := config.check()
	if err != nil {
		return nil, &warehouse.InputError{Reason: err.Error()}
	}
	if config.gate, err = access.Open(config.Token, config.Access, document.Decoder{Encoding: config.Encoding}, config.Log); err != nil {
		return nil, &warehouse.InputError{Reason: err.Error()}
	}
	s := &Server{config: config, limits: defaultLimits()}
	if s.tls, err = config.loadCertificate(); err != nil {
		return nil, &warehouse.InputError{Reason: err.Error()}
	}
	if s.listener, err = net.ListenTCP("tcp", address); err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	if s.tls == nil && !address.IP.IsLoopback() {
		config.Log.Warn("serving beyond loopback without TLS, so tokens and cookies can be read on the network; see --tls-cert")
	}
	return s, nil
}

// check returns the address to bind, resolved once so that the one that is checked is the one that is used.
func (c Config) check() (*net.TCPAddr, error) {
	address, err := net.ResolveTCPAddr("tcp", c.Address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q, which should be HOST:PORT: %w", c.Address, err)
	}
	if c.Token == "" {
		if !address.IP.IsLoopback() && !c.Access.IsSet() {
			return nil, fmt.Errorf("refusing to listen on %q without a token, as anyone on the network could command the fleet; "+
				"set CREST_TOKEN, --token-file, --tokens or --oidc-issuer", c.Address)
		}
		return address, nil
	}
	for _, symbol := range c.Token {
		if symbol <= ' ' || symbol > '~' {
			return nil, errors.New("the token must be one word of printable ASCII")
		}
	}
	if len(c.Token) < shortestToken {
		return nil, fmt.Errorf("the token must have at least %d characters", shortestToken)
	}
	return address, nil
}

func (c Config) loadCertificate() (*tls.Config, error) {
	if c.CertificateFile == "" && c.KeyFile == "" {
		return nil, nil
	}
	if c.CertificateFile == "" || c.KeyFile == "" {
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	certificate, err := tls.LoadX509KeyPair(c.CertificateFile, c.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("cannot use the TLS certificate %s with the key %s: %w", c.CertificateFile, c.KeyFile, err)
	}
	// With HTTP/1.1 alone, the limit on connections is also one on requests.
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"}}, nil
}

// URL is an address at which this machine can reach the server.
func (s *Server) URL() string {
	address := s.listener.Addr().(*net.TCPAddr).AddrPort()
	if address.Addr().Unmap().IsUnspecified() {
		address = netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), address.Port())
	}
	if s.tls != nil {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}

// Advertised is the address at which other machines most likely reach the server.
func (s *Server) Advertised() string {
	address := s.listener.Addr().(*net.TCPAddr)
	name, err := os.Hostname()
	if err != nil || !address.IP.IsUnspecified() {
		return s.URL()
	}
	scheme, _, _ := strings.Cut(s.URL(), "://")
	return scheme + "://" + net.JoinHostPort(name, strconv.Itoa(address.Port))
}

// Serve answers requests until ctx ends. It then ends the streams, and gives other requests a moment to finish.
func (s *Server) Serve(ctx context.Context, fleet *service.Service) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	a := newAPI(ctx, fleet, s.config, s.limits)
	go a.watchTokens()
	return s.serve(ctx, a.handler())
}

func (s *Server) serve(ctx context.Context, handler http.Handler) error {
	server := &http.Server{
		Handler:           newGuard(s.config.gate, s.config.AllowedHosts, s.withSignIn(handler)),
		ConnContext:       fair.ConnContext,
		ConnState:         fair.ConnState,
		MaxHeaderBytes:    s.limits.headerBytes,
		ReadHeaderTimeout: s.limits.headerTime,
		ReadTimeout:       s.limits.requestTime,
		WriteTimeout:      s.limits.answerTime + s.limits.requestTime,
		IdleTimeout:       s.limits.idleTime,
		// These are mostly failed handshakes, with which any client could fill the log.
		ErrorLog: slog.NewLogLogger(s.config.Log.Handler(), slog.LevelDebug),
	}
	var listener net.Listener = fair.Listen(s.listener, s.limits.connections, s.limits.grace)
	if s.tls != nil {
		listener = tls.NewListener(listener, s.tls)
	}
	watching, stop := context.WithCancel(ctx)
	defer stop()
	go s.config.gate.Watch(watching)
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return errors.Join(fmt.Errorf("serving HTTP: %w", err), server.Close())
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close()
	}
	return nil
}

// Close releases the address. It is needed only if Serve is never called.
func (s *Server) Close() { _ = s.listener.Close() }
