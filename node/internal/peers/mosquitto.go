package peers

import (
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A Mosquitto is a running MQTT broker. It keeps nothing across a restart, not even retained messages.
type Mosquitto struct {
	*Process
	URL     string // mqtt://HOST:PORT, or mqtts:// with TLS
	Address string // HOST:PORT

	t      testing.TB
	folder string
}

// Broker starts mosquitto.
func Broker(t testing.TB, options ...Option) *Mosquitto {
	t.Helper()
	m := &Mosquitto{t: t, Address: FreeAddress(t), folder: t.TempDir()}
	m.URL = "mqtt://" + m.Address
	host, port, _ := net.SplitHostPort(m.Address)
	// Started by root, mosquitto would change user, and then neither read these files nor die with the test.
	lines := []string{"user root", "set_tcp_nodelay true", "listener " + port + " " + host}
	s := secure(options)
	if c := s.certificates; c != nil {
		m.URL = "mqtts://" + m.Address
		lines = append(lines, "cafile "+c.CA, "certfile "+c.ServerCert, "keyfile "+c.ServerKey,
			fmt.Sprint("require_certificate ", s.mutual))
	}
	lines = append(lines, fmt.Sprint("allow_anonymous ", s.user == ""))
	if s.user != "" {
		passwords := write(t, m.folder, "passwords", nil)
		if out, err := exec.Command(tool(t, "mosquitto_passwd"), "-b", passwords, s.user, s.password).CombinedOutput(); err != nil {
			t.Fatalf("mosquitto_passwd: %v: %s", err, out)
		}
		lines = append(lines, "password_file "+passwords)
	}
	write(t, m.folder, "mosquitto.conf", []byte(strings.Join(lines, "\n")+"\n"))
	m.Start()
	return m
}

// Start brings the broker back after Kill, at the same address.
func (m *Mosquitto) Start() {
	m.t.Helper()
	cmd := exec.Command(tool(m.t, "mosquitto"), "-c", filepath.Join(m.folder, "mosquitto.conf"))
	m.Process = Start(m.t, cmd, filepath.Join(m.folder, "mosquitto.log"))
	m.Await(func() bool {
		conn, err := net.Dial("tcp", m.Address)
		return err == nil && conn.Close() == nil
	})
}

// Restart kills the broker and starts it again.
func (m *Mosquitto) Restart() {
	m.t.Helper()
	m.Kill()
	m.Start()
}
