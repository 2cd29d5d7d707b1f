package peers

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// A Cluster is the running members of one etcd.
type Cluster struct {
	Endpoints []string // HOST:PORT of each member

	t         testing.TB
	security  security
	folder    string
	peerURLs  []string
	processes []*Process
	client    *http.Client
}

// Etcd starts a cluster, and waits until it has a leader. The user of a Password may do everything.
func Etcd(t testing.TB, members int, options ...Option) *Cluster {
	t.Helper()
	c := &Cluster{t: t, security: secure(options), folder: t.TempDir(), processes: make([]*Process, members)}
	transport := &http.Transport{DisableKeepAlives: true}
	if c.security.certificates != nil {
		transport.TLSClientConfig = c.security.certificates.Client(t)
	}
	c.client = &http.Client{Transport: transport, Timeout: 10 * time.Second}
	for range members {
		c.Endpoints = append(c.Endpoints, FreeAddress(t))
		c.peerURLs = append(c.peerURLs, "http://"+FreeAddress(t))
	}
	for i := range members {
		c.launch(i)
	}
	for i := range members {
		c.await(i)
	}
	if c.security.user != "" {
		c.admitOnly(c.security.user, c.security.password)
	}
	return c
}

// URL returns the address of a store in this cluster, as --store takes it.
func (c *Cluster) URL(prefix string) string {
	return "etcd://" + strings.Join(c.Endpoints, ",") + "/" + prefix
}

// Kill ends a member with SIGKILL. Its data stays.
func (c *Cluster) Kill(i int) { c.processes[i].Kill() }

// Freeze stops a member where it is, with its connections open.
func (c *Cluster) Freeze(i int) { c.processes[i].Freeze() }

// Start brings back a member that was killed or frozen. If most members are then running, it waits until this one serves.
func (c *Cluster) Start(i int) {
	c.t.Helper()
	if c.processes[i].Ended() {
		c.launch(i)
	} else {
		c.processes[i].Thaw()
	}
	running := 0
	for _, p := range c.processes {
		if !p.Ended() && !p.frozen {
			running++
		}
	}
	if 2*running > len(c.processes) {
		c.await(i)
	}
}

// Leader returns the member that leads etcd itself, or -1 during an election.
func (c *Cluster) Leader() int {
	for i, p := range c.processes {
		if !p.Ended() && !p.frozen && strings.Contains(c.get(i, "/metrics"), "\netcd_server_is_leader 1\n") {
			return i
		}
	}
	return -1
}

func (c *Cluster) launch(i int) {
	c.t.Helper()
	var all []string
	for j, url := range c.peerURLs {
		all = append(all, fmt.Sprintf("m%d=%s", j, url))
	}
	name := fmt.Sprint("m", i)
	cmd := exec.Command(tool(c.t, "etcd"), "--name", name, "--data-dir", filepath.Join(c.folder, name),
		"--listen-client-urls", c.clientURL(i), "--advertise-client-urls", c.clientURL(i),
		"--listen-peer-urls", c.peerURLs[i], "--initial-advertise-peer-urls", c.peerURLs[i],
		"--initial-cluster", strings.Join(all, ","), "--logger", "zap", "--bcrypt-cost", "4")
	if certs := c.security.certificates; certs != nil {
		cmd.Args = append(cmd.Args, "--cert-file", certs.ServerCert, "--key-file", certs.ServerKey)
		if c.security.mutual {
			cmd.Args = append(cmd.Args, "--client-cert-auth", "--trusted-ca-file", certs.CA)
		}
	}
	// etcd takes settings from the environment too, so it gets none of the user's.
	cmd.Env = []string{"ETCD_UNSUPPORTED_ARCH=" + runtime.GOARCH}
	c.processes[i] = Start(c.t, cmd, filepath.Join(c.folder, name+".log"))
}

func (c *Cluster) await(i int) {
	c.t.Helper()
	c.processes[i].Await(func() bool { return strings.Contains(c.get(i, "/metrics"), "\netcd_server_has_leader 1\n") })
}

func (c *Cluster) clientURL(i int) string {
	if c.security.certificates != nil {
		return "https://" + c.Endpoints[i]
	}
	return "http://" + c.Endpoints[i]
}

// get returns a member's page, or nothing if the member does not answer.
func (c *Cluster) get(i int, path string) string {
	response, err := c.client.Get(c.clientURL(i) + path)
	if err != nil {
		return ""
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func (c *Cluster) admitOnly(user, password string) {
	c.t.Helper()
	c.post("role/add", map[string]string{"name": "root"})
	// etcd insists on a user named root.
	for name := range map[string]bool{"root": true, user: true} {
		c.post("user/add", map[string]string{"name": name, "password": password})
		c.post("user/grant", map[string]string{"user": name, "role": "root"})
	}
	c.post("enable", map[string]string{})
}

func (c *Cluster) post(path string, fields map[string]string) {
	c.t.Helper()
	body, err := json.Marshal(fields)
	must(c.t, err)
	response, err := c.client.Post(c.clientURL(0)+"/v3/auth/"+path, "application/json", bytes.NewReader(body))
	must(c.t, err)
	defer func() { _ = response.Body.Close() }()
	if answer, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK {
		c.t.Fatalf("etcd refuses %s: %s", path, answer)
	}
}
