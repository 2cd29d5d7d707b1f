package web

import (
	"bufio"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"crest/planner/warehouse"
)

func TestAnUnsafeConfigurationIsRefused(t *testing.T) {
	for _, test := range []struct {
		config Config
		cause  string
	}{
		{Config{Address: "0.0.0.0:0"}, "without a token"},
		{Config{Address: ":0"}, "without a token"},
		{Config{Address: "[::]:0"}, "without a token"},
		{Config{Address: "127.0.0.1:0", Token: "short"}, "at least 16"},
		{Config{Address: "127.0.0.1:0", Token: "two words, and long enough"}, "one word"},
		{Config{Address: "8080"}, "HOST:PORT"},
		{Config{Address: "127.0.0.1:0", CertificateFile: "c.pem"}, "both"},
		{Config{Address: "127.0.0.1:0", CertificateFile: "absent.pem", KeyFile: "absent.key"}, "absent.pem"},
	} {
		server, err := Listen(test.config)
		if err == nil {
			server.Close()
		}
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(input.Reason, test.cause) {
			t.Errorf("%+v: got %v, want a refusal with %q", test.config, err, test.cause)
		}
	}
	if _, err := (Config{Address: "0.0.0.0:0", Token: testToken}).check(); err != nil {
		t.Errorf("with a token any address should do: %v", err)
	}
}

func TestAnotherSitesPageCannotCommandTheFleet(t *testing.T) {
	n := startFleet(t).serve(Config{})
	for _, headers := range [][]string{
		{"Origin", "http://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"}, {"Origin", n.url + ".other.example"},
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "document"},
	} {
		n.call("POST", "/api/v1/pause", "", headers...).want(403, `"cross_origin"`)
	}
	n.call("GET", "/api/v1/events", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "empty").want(403, `"cross_origin"`)
	if n.view().Paused {
		t.Error("the fleet was paused")
	}
	page := n.call("GET", "/", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document").want(200)
	if !strings.Contains(page.Header.Get("Content-Security-Policy"), "frame-ancestors 'none'") {
		t.Error("another page may frame the dashboard")
	}
	n.call("POST", "/api/v1/pause", "", "Origin", n.url, "Sec-Fetch-Site", "same-origin").want(204)
}

func TestTheNodeAnswersOnlyToItsOwnNames(t *testing.T) {
	n := startFleet(t)
	for _, test := range []struct {
		config           Config
		allowed, refused []string
	}{
		{Config{}, []string{"localhost:1", "LOCALHOST.", "[::1]:1", "127.0.0.2"}, []string{"other.example", "localhost.other.example", "192.0.2.1"}},
		{Config{AllowedHosts: []string{"Fleet.example"}}, []string{"fleet.example:443"}, []string{"other.example"}},
		{Config{Token: testToken}, []string{"crest:8080", "192.0.2.1"}, nil},
		{Config{Token: testToken, AllowedHosts: []string{"crest"}}, []string{"crest:8080", "192.0.2.1"}, []string{"other.example"}},
	} {
		n.serve(test.config)
		for _, host := range test.allowed {
			n.call("POST", "/api/v1/resume", "", "Host", host, "Origin", "http://"+host).want(204)
		}
		for _, host := range test.refused {
			n.call("POST", "/api/v1/resume", "", "Host", host, "Origin", "http://"+host).want(403, `"wrong_host"`)
		}
	}
}

func TestTLS(t *testing.T) {
	// httptest has a certificate for loopback, and a client that trusts it.
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	config := Config{Token: testToken, CertificateFile: filepath.Join(t.TempDir(), "c.pem"), KeyFile: filepath.Join(t.TempDir(), "k.pem")}
	writeFile(t, config.CertificateFile, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	writeFile(t, config.KeyFile, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))

	n := startFleet(t).serve(config)
	n.client = lender.Client()
	if n.call("GET", "/api/v1/state", "").want(200).TLS == nil {
		t.Errorf("%s was served in the clear", n.url)
	}
	if answer := n.answerTo("GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"); !strings.Contains(answer, "400 Bad Request") {
		t.Errorf("plain HTTP got %q", answer)
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// dial connects and sends text, which need not be a whole request.
func (n *testNode) dial(text string) net.Conn {
	n.t.Helper()
	connection, err := net.Dial("tcp", n.address())
	if err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(func() { _ = connection.Close() })
	_, err = io.WriteString(connection, text)
	if err := errors.Join(err, connection.SetDeadline(time.Now().Add(patience))); err != nil {
		n.t.Fatal(err)
	}
	return connection
}

// answerTo returns all that the server sends before it hangs up.
func (n *testNode) answerTo(text string) string {
	n.t.Helper()
	answer, err := io.ReadAll(n.dial(text))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		n.t.Fatalf("the server never hung up after %.60q", text)
	}
	return string(answer)
}

func postHead(path string, length int64) string {
	return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n", apiRoot+path, length)
}

func TestLargeRequestsAreRefused(t *testing.T) {
	n, most := startFleet(t).serve(Config{}), defaultLimits()
	for text, status := range map[string]string{
		postHead("/jobs", most.jobBytes+1):         "413",
		postHead("/cells/close", most.bodyBytes+1): "413",
		"GET / HTTP/1.1\r\nHost: localhost\r\nX: " + strings.Repeat("x", 2*most.headerBytes) + "\r\n\r\n": "431",
	} {
		if answer := n.answerTo(text); !strings.HasPrefix(answer, "HTTP/1.1 "+status) {
			t.Errorf("%.60q got %.60q, want %s", text, answer, status)
		}
	}
	unannounced := io.MultiReader(strings.NewReader(strings.Repeat(" ", int(most.bodyBytes)+1)))
	n.read(n.open("POST", "/api/v1/cells/close", unannounced)).want(413, `"too_large"`)
}

func TestSlowAndIdleClientsAreDropped(t *testing.T) {
	const brief = 200 * time.Millisecond
	n := startFleet(t).serve(Config{}, func(l *limits) { l.headerTime, l.requestTime = brief, time.Hour })
	n.answerTo("GET / HTTP/1.1\r\nHost: loc")

	n.serve(Config{}, func(l *limits) { l.idleTime, l.requestTime = brief, time.Hour })
	if answer := n.answerTo("GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"); !strings.HasSuffix(answer, "ok\n") {
		t.Errorf("a client that then stayed idle got %q", answer)
	}

	n.serve(Config{}, func(l *limits) { l.requestTime, l.uploads = brief, 1 })
	if answer := n.answerTo(postHead("/jobs", 100) + "{"); !strings.Contains(answer, `"too_slow"`) {
		t.Errorf("half a body got %q", answer)
	}
	n.call("POST", "/api/v1/jobs", moveS).want(201)
}

func TestAStreamOutlastsTheLimitOnRequests(t *testing.T) {
	n := startFleet(t).serve(Config{}, func(l *limits) { l.requestTime, l.answerTime = framePeriod, framePeriod })
	frames := bufio.NewScanner(n.open("GET", "/frames", nil).Body)
	for count := range 8 {
		if !frames.Scan() {
			t.Fatalf("the stream ended after %d frames: %v", count, frames.Err())
		}
	}
}

func TestStreamsAreLimitedAndLeaveRoomForCommands(t *testing.T) {
	n := startFleet(t).serve(Config{}, func(l *limits) { l.streams = 1 })
	first := n.open("GET", "/frames", nil)
	n.call("GET", "/api/v1/events", "").want(503, `"busy"`)
	n.call("POST", "/api/v1/pause", "").want(204)
	_ = first.Body.Close()
	eventually(t, "the stream's place is free", func() bool { return n.call("HEAD", "/frames", "").StatusCode == http.StatusOK })
}

func TestAStreamThatIsNotReadIsDropped(t *testing.T) {
	short := defaultLimits()
	short.writeTime = 100 * time.Millisecond
	ended := make(chan error, 1)
	server := httptest.NewServer(newAPI(t.Context(), nil, Config{}, short).stream("text/plain", func(_ *http.Request, send sender) (err error) {
		// This is far more than the sockets' buffers hold.
		for chunk, sent := make([]byte, 1<<20), 0; err == nil && sent < 256; sent++ {
			err = send(chunk)
		}
		ended <- err
		return err
	}))
	t.Cleanup(server.Close)
	(&testNode{t: t, url: server.URL}).dial("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
	select {
	case err := <-ended:
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("the stream ended with %v", err)
		}
	case <-time.After(patience):
		t.Error("the stream still waits for its reader")
	}
}
