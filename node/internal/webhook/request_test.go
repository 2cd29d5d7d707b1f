package webhook

import (
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"crest/node/fleet"
)

// exampleSecret is that of the test vector which the Standard Webhooks libraries share.
const exampleSecret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"

func endpointAt(t *testing.T, address, secrets string) endpoint {
	t.Helper()
	t.Setenv(SecretVariable, secrets)
	config, err := Settings{Entries: []string{"a.url=" + address}}.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return config.endpoints[0]
}

func TestEachSecretSignsAsTheStandardDoes(t *testing.T) {
	e := endpointAt(t, "http://127.0.0.1", "\uFEFF"+base64.StdEncoding.EncodeToString(make([]byte, 32))+"\r\n"+exampleSecret+"\n")
	got := strings.Fields(sign(e.keys, "msg_p5jXN8AQM9LWM0D4loKWxJek", "1614265330", []byte(`{"test": 2432232314}`)))
	if len(got) != 2 || got[0] == got[1] || got[1] != "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=" {
		t.Errorf("the signatures are %v", got)
	}
}

func misbehave(w http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body)
	if _, password, _ := r.BasicAuth(); password != "hush" {
		w.WriteHeader(http.StatusUnauthorized)
	}
	switch r.URL.Path {
	case "/moved":
		http.Redirect(w, r, "/well?hush", http.StatusTemporaryRedirect)
	case "/broken":
		http.Error(w, "hush", http.StatusInternalServerError)
	case "/slow":
		<-r.Context().Done()
	case "/headers":
		w.Header().Set("Long", strings.Repeat("hush", largestAnswer))
	case "/endless":
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 4096))
		}
	case "/echo":
		connection, _, _ := http.NewResponseController(w).Hijack()
		_, _ = fmt.Fprintf(connection, "POST %s HTTP/1.1\r\n\r\n", r.URL)
		_ = connection.Close()
	}
}

func TestOnlyA2xxAcknowledgesAndNoCauseHasCredentials(t *testing.T) {
	plain, untrusted := httptest.NewServer(http.HandlerFunc(misbehave)), httptest.NewUnstartedServer(nil)
	defer plain.Close()
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer untrusted.Close()
	gone := httptest.NewServer(nil)
	gone.Close()
	for address, want := range map[string]string{
		plain.URL + "/well": "acknowledged", plain.URL + "/endless": "acknowledged", plain.URL + "/moved": "307, and no redirect",
		plain.URL + "/broken": "status 500", plain.URL + "/slow": "within 50ms", plain.URL + "/headers": "not usable", plain.URL + "/echo": "not usable",
		untrusted.URL: "certificate", gone.URL: "refused", "https" + plain.URL[4:]: "speaks http",
	} {
		client, got := newClient(time.Minute), "acknowledged"
		if strings.HasSuffix(address, "slow") {
			client.Timeout = 50 * time.Millisecond
		}
		e := endpointAt(t, strings.Replace(address, "//", "//hush:hush@", 1)+"?token=hush", exampleSecret)
		if failed := e.post(t.Context(), client, batch{events: []fleet.EventRecord{{ID: 1}}}); failed != nil {
			got = failed.cause
		}
		if client.CloseIdleConnections(); !strings.Contains(got, want) || strings.Contains(got, "hush") {
			t.Errorf("%s: got %q, want %q", address, got, want)
		}
	}
}

func TestBadSettingsAreNamedAndNotQuoted(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv(SecretVariable, "")
	if err := os.WriteFile("short", []byte("whsec_hush"), 0o600); err != nil {
		t.Fatal(err)
	}
	const good = "a.url=http://u:hush@127.0.0.1 "
	for entries, want := range map[string]string{
		"http://u:hush@127.0.0.1/a.b?c=hush":    "webhooks: entry 1 is not",
		"a.url=http://u:hush%@127.0.0.1":        "webhooks.a: it needs a url",
		"a.url=ftp://u:hush@127.0.0.1":          "webhooks.a: it needs a url",
		"a.secret_env=hush":                     "webhooks.a: it needs a url",
		good:                                    "no secret in $CREST_WEBHOOK_SECRET",
		good + good:                             "url is given twice",
		good + "a.secret=hush":                  `unknown key "secret"`,
		good + "a.secret-env=hush":              "no secret in the variable",
		good + "a.secret_file=hush":             "cannot be read: no such file",
		good + "a.secret_file=short":            "24 to 64 bytes",
		good + "a.secret_file=x a.secret_env=y": "not both",
	} {
		_, err := Settings{Entries: strings.Fields(entries)}.Resolve()
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: got %v, want %q", entries, err, want)
		}
	}
}
