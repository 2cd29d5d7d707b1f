package peers

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"testing"
	"time"
)

// An Option makes a broker or a cluster demand something of its clients.
type Option func(*security)

type security struct {
	certificates   *Certificates
	mutual         bool
	user, password string
}

// TLS makes the server speak only TLS.
func TLS(c *Certificates) Option { return func(s *security) { s.certificates = c } }

// MutualTLS makes the server speak only TLS, and only with a client that has a certificate of the same authority.
func MutualTLS(c *Certificates) Option {
	return func(s *security) { s.certificates, s.mutual = c, true }
}

// Password makes the server admit only this user.
func Password(user, password string) Option {
	return func(s *security) { s.user, s.password = user, password }
}

func secure(options []Option) (s security) {
	for _, option := range options {
		option(&s)
	}
	return s
}

// Certificates are the PEM files of an authority, of a server on loopback and of a client.
type Certificates struct {
	CA, ServerCert, ServerKey, ClientCert, ClientKey string
}

// NewCertificates makes an authority that nothing else trusts. The client's common name is "crest".
func NewCertificates(t testing.TB) *Certificates {
	t.Helper()
	folder := t.TempDir()
	var authority *x509.Certificate
	var authorityKey *ecdsa.PrivateKey
	issue := func(name string) (certFile, keyFile string) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		must(t, err)
		template := certificateTemplate(name)
		if authority == nil {
			template.IsCA, template.KeyUsage = true, x509.KeyUsageCertSign
			authority, authorityKey = template, key
		}
		cert, err := x509.CreateCertificate(rand.Reader, template, authority, &key.PublicKey, authorityKey)
		must(t, err)
		private, err := x509.MarshalPKCS8PrivateKey(key)
		must(t, err)
		return write(t, folder, name+".pem", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})),
			write(t, folder, name+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
	}
	var c Certificates
	c.CA, _ = issue("authority")
	c.ServerCert, c.ServerKey = issue("server")
	c.ClientCert, c.ClientKey = issue("crest")
	return &c
}

func certificateTemplate(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject:   pkix.Name{CommonName: name},
		NotBefore: time.Now().Add(-time.Hour),
		NotAfter:  time.Now().Add(24 * time.Hour),
		KeyUsage:  x509.KeyUsageDigitalSignature,
		// An etcd member is also its own client.
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
		BasicConstraintsValid: true,
		IPAddresses:           []net.IP{net.IPv4(127, 0, 0, 1)},
		DNSNames:              []string{"localhost"},
	}
}

// Client returns the settings of a client that trusts the authority and shows its own certificate.
func (c *Certificates) Client(t testing.TB) *tls.Config {
	t.Helper()
	own, err := tls.LoadX509KeyPair(c.ClientCert, c.ClientKey)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(read(t, c.CA))
	return &tls.Config{RootCAs: roots, Certificates: []tls.Certificate{own}}
}
