package gateway

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

const (
	passwordVariable = "CREST_MQTT_PASSWORD"
	// longestField is MQTT's limit on a user name, a password and a client ID.
	longestField = 1<<16 - 1
)

type brokerSettings struct {
	url, user, passwordFile, authorities, certificate, key, clientID string
}

// Broker is a checked way to a broker. Printing it shows no secret.
type Broker struct {
	url            *url.URL
	tls            *tls.Config
	user, password string
	// clientID is empty unless the user chose one.
	clientID string
}

func (b Broker) String() string { return b.url.String() }

// Broker checks the settings of the broker, and reads its secrets.
func (s *Settings) Broker(decoder document.Decoder) (*Broker, error) {
	broker, err := s.broker.resolve(decoder)
	if err != nil {
		return nil, &warehouse.InputError{Reason: err.Error()}
	}
	if ip := net.ParseIP(broker.url.Hostname()); broker.password != "" && broker.tls == nil && !ip.IsLoopback() && broker.url.Hostname() != "localhost" && decoder.Warn != nil {
		decoder.Warn("the broker's password crosses the network in the clear; use mqtts://")
	}
	return broker, nil
}

func (s brokerSettings) resolve(decoder document.Decoder) (b *Broker, err error) {
	b = &Broker{user: s.user, clientID: s.clientID}
	if b.url, err = parseURL(s.url); err != nil {
		return nil, err
	}
	if b.password, err = readPassword(s.passwordFile, decoder); err != nil {
		return nil, err
	}
	switch {
	case b.password != "" && b.user == "":
		return nil, errors.New("the broker's password needs --mqtt-user")
	case max(len(b.user), len(b.password), len(b.clientID)) > longestField:
		return nil, errors.New("the user name, password or client ID is too long for MQTT")
	case b.url.Scheme == "mqtts":
		b.tls, err = s.secure(b.url.Hostname())
	case s.authorities+s.certificate+s.key != "":
		return nil, errors.New("--mqtt-ca, --mqtt-cert and --mqtt-key need an address that starts with mqtts://")
	}
	return b, err
}

// parseURL never quotes its text, and fills in the port.
func parseURL(text string) (*url.URL, error) {
	if strings.Contains(text, "@") {
		return nil, errors.New("--mqtt must have no user or password, as others can read it; use --mqtt-user, with --mqtt-password-file or $" + passwordVariable)
	}
	malformed := errors.New("--mqtt must be mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS, with nothing after the port")
	address, err := url.Parse(strings.TrimSuffix(text, "/"))
	if err != nil || address.Hostname() == "" || address.Path+address.RawQuery+address.Fragment != "" {
		return nil, malformed
	}
	port, known := map[string]string{"mqtt": "1883", "mqtts": "8883"}[address.Scheme]
	if address.Port() != "" {
		port = address.Port()
	}
	if number, err := strconv.ParseUint(port, 10, 16); !known || err != nil || number == 0 {
		return nil, malformed
	}
	return &url.URL{Scheme: address.Scheme, Host: net.JoinHostPort(address.Hostname(), port)}, nil
}

// readPassword does not name a file that it cannot read, since that name may be the password.
func readPassword(path string, decoder document.Decoder) (string, error) {
	if path == "" {
		return os.Getenv(passwordVariable), nil
	}
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("cannot read the file of --mqtt-password-file: %w", errors.Unwrap(err))
	}
	decoder.Warn = nil
	text, err := decoder.ReadText(path, longestField)
	if err != nil {
		return "", fmt.Errorf("cannot read %s as a short text in UTF-8", path)
	}
	password := strings.TrimRight(string(text), "\n")
	if password == "" {
		return "", fmt.Errorf("the password file %s is empty", path)
	}
	return password, nil
}

func (s brokerSettings) secure(host string) (*tls.Config, error) {
	config := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	if s.authorities != "" {
		text, err := os.ReadFile(s.authorities)
		if err != nil {
			return nil, fmt.Errorf("cannot read --mqtt-ca: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s holds no PEM certificate", s.authorities)
		}
	}
	if (s.certificate == "") != (s.key == "") {
		return nil, errors.New("--mqtt-cert and --mqtt-key go together")
	}
	if s.certificate == "" {
		return config, nil
	}
	// Each connection reads them anew, so that a renewed certificate needs no restart.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		own, err := tls.LoadX509KeyPair(s.certificate, s.key)
		if err != nil {
			return nil, fmt.Errorf("cannot use --mqtt-cert and --mqtt-key: %w", err)
		}
		return &own, nil
	}
	_, err := config.GetClientCertificate(nil)
	return config, err
}
