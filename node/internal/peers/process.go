// Package peers starts, for a test, the real programs that CREST talks to: mosquitto, etcd and virtual VDA 5050
// vehicles. They listen on loopback alone and end with the test. A test skips if its program is not installed, unless
// CI is true.
package peers

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// patience is how long a program may take to come up on a busy machine.
const patience = time.Minute

// Missing skips the test, or fails it where everything should have been installed.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing; .ci/install installs it", what)
	}
	t.Skipf("%s is missing; .ci/install installs it", what)
}

// tool finds a program. Debian keeps some where only root's PATH looks.
func tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Missing(t, name)
	return ""
}

// FreeAddress returns a loopback address that stays this test's own, even while its server restarts.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for range 1000 {
		// The kernel gives outgoing connections higher ports. Tests claim one among themselves by its UDP twin.
		address := fmt.Sprintf("127.0.0.1:%d", 20000+rand.IntN(12000))
		claim, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = claim.Close() })
		if isFree(address) {
			return address
		}
	}
	t.Fatal("no port is free")
	return ""
}

func isFree(address string) bool {
	// In a child that another test forked just now, the listener would live on for a moment and pass for the server.
	// On other systems Listen may take this lock itself.
	if runtime.GOOS == "linux" {
		syscall.ForkLock.RLock()
		defer syscall.ForkLock.RUnlock()
	}
	listener, err := net.Listen("tcp", address)
	return err == nil && listener.Close() == nil
}

// A Process is a running program.
type Process struct {
	t      testing.TB
	cmd    *exec.Cmd
	log    string
	ended  chan struct{}
	frozen bool
}

// Start runs cmd until the test ends. It adds the program's standard error to the file log, and also its standard
// output unless cmd takes that.
func Start(t testing.TB, cmd *exec.Cmd, log string) *Process {
	t.Helper()
	file, err := os.OpenFile(log, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(t, err)
	defer func() { _ = file.Close() }()
	cmd.Stderr = file
	if cmd.Stdout == nil {
		cmd.Stdout = file
	}
	cmd.SysProcAttr = diesWithParent()
	must(t, cmd.Start())
	p := &Process{t: t, cmd: cmd, log: log, ended: make(chan struct{})}
	go func() {
		_ = cmd.Wait()
		close(p.ended)
	}()
	t.Cleanup(p.Kill)
	return p
}

// Kill ends the program with SIGKILL, and waits until it is gone.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// Stop ends the program with SIGTERM, and returns its exit status.
func (p *Process) Stop() int {
	p.t.Helper()
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatalf("%s ignores SIGTERM:\n%s", p.name(), p.Tail())
	}
	return p.cmd.ProcessState.ExitCode()
}

// Freeze stops the program where it is, with its connections open.
func (p *Process) Freeze() {
	must(p.t, p.cmd.Process.Signal(syscall.SIGSTOP))
	p.frozen = true
}

// Thaw lets a frozen program go on.
func (p *Process) Thaw() {
	must(p.t, p.cmd.Process.Signal(syscall.SIGCONT))
	p.frozen = false
}

// Ended tells whether the program is gone.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Log returns all that the program has logged.
func (p *Process) Log() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

// Tail returns the last lines of the log.
func (p *Process) Tail() string {
	lines := strings.Split(p.Log(), "\n")
	return strings.Join(lines[max(0, len(lines)-30):], "\n")
}

// Await waits until ready holds, and fails the test if the program ends or takes too long.
func (p *Process) Await(ready func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !ready(); time.Sleep(20 * time.Millisecond) {
		if p.Ended() || time.Now().After(deadline) {
			p.t.Fatalf("%s did not come up:\n%s", p.name(), p.Tail())
		}
	}
}

func (p *Process) name() string { return filepath.Base(p.cmd.Path) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, folder, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(folder, name)
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return content
}
