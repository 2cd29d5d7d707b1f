package gateway

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"crest/node/internal/document"
	"crest/node/internal/peers"
	"crest/planner/warehouse"
)

const secret = "hunter 2#ü"

func TestTheBrokerAndTheNodeProveWhoTheyAre(t *testing.T) {
	t.Parallel()
	own, foreign := peers.NewCertificates(t), peers.NewCertificates(t)
	guarded, mutual := peers.Broker(t, peers.TLS(own), peers.Password("crest", secret)), peers.Broker(t, peers.MutualTLS(own))
	login := func(url, authority, password string) []string {
		return []string{"--mqtt", url, "--mqtt-ca", authority, "--mqtt-user", "crest", "--mqtt-password-file", writeFile(t, "password", password)}
	}
	show := func(c *peers.Certificates) []string {
		return []string{"--mqtt", mutual.URL, "--mqtt-ca", own.CA, "--mqtt-cert", c.ClientCert, "--mqtt-key", c.ClientKey}
	}
	for _, c := range []struct {
		name string
		args []string
		want string
	}{
		{"a password", login(guarded.URL, own.CA, secret+"\n"), "<nil>"},
		{"one from Notepad", login(guarded.URL, own.CA, "\uFEFF"+secret+"\r\n"), "<nil>"},
		{"a wrong one", login(guarded.URL, own.CA, secret+"3"), "not Authorized"},
		{"a broker of another authority", login(guarded.URL, foreign.CA, secret), "unknown authority"},
		{"no TLS", []string{"--mqtt", "mqtt://" + guarded.Address}, "network Error"},
		{"a certificate", show(own), "<nil>"},
		{"one of another authority", show(foreign), "network Error"},
		{"none", show(&peers.Certificates{}), "network Error"},
	} {
		broker := configOf(t, c.args...).Broker
		session, err := broker.Connect(t.Context(), "crest", func(string, []byte, bool) {})
		if err == nil {
			session.Close()
		}
		if got := fmt.Sprintf("%v %+v", err, broker); !strings.Contains(got, c.want) || strings.Contains(got, "hunter") {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestThePasswordMayComeFromTheEnvironment(t *testing.T) {
	t.Setenv(passwordVariable, secret)
	broker := configOf(t, "--mqtt", peers.Broker(t, peers.Password("crest", secret)).URL, "--mqtt-user", "crest").Broker
	session, err := broker.Connect(t.Context(), "crest", func(string, []byte, bool) {})
	must(t, err)
	session.Close()
}

func TestBadSettingsAreRefusedAndShowNoSecret(t *testing.T) {
	t.Setenv(passwordVariable, "")
	password, empty := writeFile(t, "password", "hunter2"), writeFile(t, "empty", "\n")
	for line, want := range map[string]string{
		"mqtt://crest:hunter2@127.0.0.1":                                     "no user or password",
		"crest:hunter2/%zz@127.0.0.1":                                        "no user or password",
		"mqtt://127.0.0.1?password=hunter2":                                  "nothing after the port",
		"mqtt://crest:hunter2":                                               "mqtt://HOST:PORT",
		"127.0.0.1:1883":                                                     "mqtt://HOST:PORT",
		"ws://127.0.0.1:1883":                                                "mqtt://HOST:PORT",
		"mqtt://127.0.0.1:70000":                                             "mqtt://HOST:PORT",
		"mqtt://127.0.0.1 --mqtt-password-file hunter2":                      "no such file",
		"mqtt://127.0.0.1 --mqtt-password-file " + password:                  "needs --mqtt-user",
		"mqtt://127.0.0.1 --mqtt-password-file " + empty:                     "is empty",
		"mqtt://127.0.0.1 --mqtt-ca " + password:                             "mqtts://",
		"mqtts://127.0.0.1 --mqtt-ca " + password:                            "no PEM certificate",
		"mqtts://127.0.0.1 --mqtt-key " + password:                           "go together",
		"mqtts://127.0.0.1 --mqtt-cert " + empty + " --mqtt-key " + password: "cannot use --mqtt-cert",
	} {
		s, err := parse(strings.Fields("--mqtt " + line)...)
		must(t, err)
		_, err = s.Broker(document.Decoder{})
		// This is what ROS shows as the parameter.
		shown := fmt.Sprint(err, s.BrokerGroup()[0].Get())
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(shown, want) || strings.Contains(shown, "hunter2") {
			t.Errorf("%s: got %s, want %s", line, shown, want)
		}
	}
}
