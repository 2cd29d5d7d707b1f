// Package etcdstore keeps a site in etcd, and elects the one node that may write to it. docs/operator/stores.md has the format.
package etcdstore

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"crest/planner/warehouse"
)

const (
	// PasswordVariable holds the user's password, unless a file does.
	PasswordVariable = "CREST_ETCD_PASSWORD"
	// ShortestTTL is the least that a node may be given.
	ShortestTTL = time.Second
	// defaultTTL outlasts an election among etcd's members, and leaves a standby half of 10 s in which to get ready.
	defaultTTL = 5 * time.Second
)

// Config says how to reach a store in etcd. Start from DefaultConfig.
type Config struct {
	// URL is etcd://HOST:PORT[,HOST:PORT]/PREFIX. With etcds://, or with any of the three files, connections use TLS.
	URL                              string
	CAFile, CertificateFile, KeyFile string
	User, PasswordFile               string
	// TTL is how long a leader's lease lasts after each renewal.
	TTL time.Duration
	// Compact lets a leader discard etcd's history, which is that of all its keys.
	Compact bool
	// Hindered, unless it is nil, reports whether this node would be a poor leader now.
	// It then does not count as a standby, and takes only a seat that the others leave.
	Hindered func() bool
	// Log may be nil.
	Log *slog.Logger
}

// DefaultConfig lacks only the URL.
func DefaultConfig() Config { return Config{TTL: defaultTTL, Compact: true} }

var (
	// This is wide, so that a mistyped address is refused and not taken for the name of a file.
	addressPattern = regexp.MustCompile(`(?i)^\s*(etcds?:|[a-z][a-z0-9+]+://)`)
	hostPattern    = regexp.MustCompile(`^[\w.:%-]+$`)
	levelPattern   = regexp.MustCompile(`^[\pL\pM\pN_.-]+$`)
)

// IsAddress reports whether the name of a store is meant as an address, and not as a file. Dial may yet refuse it.
func IsAddress(store string) bool { return addressPattern.MatchString(store) }

// address is a URL that has been checked, and so holds no secret.
type address struct {
	scheme  string
	members []string
	prefix  string
}

func (a address) String() string {
	return a.scheme + "://" + strings.Join(a.members, ",") + "/" + a.prefix
}

func badInput(format string, args ...any) error {
	return &warehouse.InputError{Reason: fmt.Sprintf(format, args...)}
}

// parseAddress quotes nothing of a URL that may hold a password.
func parseAddress(url string) (address, error) {
	bad := func(format string, args ...any) (address, error) {
		return address{}, badInput("the store's address %s; write etcd://HOST:PORT[,HOST:PORT]/PREFIX", fmt.Sprintf(format, args...))
	}
	scheme, rest, _ := strings.Cut(strings.TrimSpace(url), "://")
	hosts, prefix, _ := strings.Cut(rest, "/")
	a := address{scheme: strings.ToLower(scheme), prefix: strings.TrimSuffix(prefix, "/")}
	switch {
	case strings.ContainsAny(url, "@?#"):
		return bad("may have no user, password or query (those go in --etcd-user and $%s)", PasswordVariable)
	case a.scheme != "etcd" && a.scheme != "etcds":
		return bad("begins with neither etcd:// nor etcds://")
	case strings.Contains(rest, "://"):
		return bad("has more than one scheme")
	}
	for i, member := range strings.Split(hosts, ",") {
		member = strings.TrimSpace(member)
		host, port, err := net.SplitHostPort(member)
		if number, _ := strconv.ParseUint(port, 10, 32); err != nil || !hostPattern.MatchString(host) || number < 1 || number > 65535 {
			return bad("needs a host and a port from 1 to 65535 for member %d", i+1)
		}
		if !slices.Contains(a.members, member) {
			a.members = append(a.members, member)
		}
	}
	if a.prefix == "" {
		return bad("has no prefix, which names the site")
	}
	for level := range strings.SplitSeq(a.prefix, "/") {
		if !levelPattern.MatchString(level) {
			return bad("has the prefix %.80q, but between its slashes only letters, digits, _, . and - may stand", a.prefix)
		}
	}
	return a, nil
}

// security returns nil for connections without TLS.
func (c Config) security(a address) (*tls.Config, error) {
	if a.scheme == "etcd" && c.CAFile+c.CertificateFile+c.KeyFile == "" {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CAFile != "" {
		text, err := os.ReadFile(c.CAFile)
		if err != nil {
			return nil, badInput("cannot read --etcd-ca: %v", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, badInput("--etcd-ca: %s holds no PEM certificate", c.CAFile)
		}
	}
	if (c.CertificateFile == "") != (c.KeyFile == "") {
		return nil, badInput("give both --etcd-cert and --etcd-key, or neither")
	}
	if c.CertificateFile == "" {
		return config, nil
	}
	// Each connection reads the files anew, so that a renewed certificate needs no restart.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(c.CertificateFile, c.KeyFile)
		return &pair, err
	}
	if _, err := config.GetClientCertificate(nil); err != nil {
		return nil, badInput("cannot use --etcd-cert %s with --etcd-key %s: %v", c.CertificateFile, c.KeyFile, err)
	}
	return config, nil
}

func (c Config) password() (string, error) {
	switch {
	case c.User == "" && c.PasswordFile != "":
		return "", badInput("--etcd-password-file needs --etcd-user")
	case c.User == "":
		return "", nil
	case strings.Contains(c.User, ":"):
		return "", badInput("--etcd-user takes a name alone; the password goes in --etcd-password-file or $%s", PasswordVariable)
	}
	password := os.Getenv(PasswordVariable)
	if c.PasswordFile != "" {
		text, err := os.ReadFile(c.PasswordFile)
		if err != nil {
			return "", badInput("cannot read --etcd-password-file: %v", err)
		}
		password = strings.TrimRight(strings.TrimPrefix(string(text), "\uFEFF"), "\r\n")
	}
	if password == "" {
		return "", badInput("--etcd-user needs a password, in --etcd-password-file or $%s", PasswordVariable)
	}
	return password, nil
}
