//go:build unix

package distributed

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/taktsim/takt/test/must"
)

var binary string

func TestMain(m *testing.M) {
	flag.Parse()
	if testing.Short() {
		return
	}
	dir := must.Get(os.MkdirTemp("", "takt-distributed-"))
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "takt")
	must.Do(os.Chdir("../.."))
	if output, err := exec.Command("go", "build", "-o", binary, "./cmd/takt").CombinedOutput(); err != nil {
		panic(fmt.Sprint(err, string(output)))
	}
	m.Run()
}

// eventually waits for a condition. Its limit only keeps a failing test from hanging.
func eventually(t *testing.T, what func() string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Since(start) > 90*time.Second {
			t.Fatalf("still waiting for %s", what())
		}
	}
}

type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

type process struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr output
	ended          atomic.Bool
}

// start runs takt. Leading arguments of the form NAME=value go to its environment.
func start(t *testing.T, args ...string) *process {
	env := append(os.Environ(), "TMPDIR="+t.TempDir(), "NATS_TOKEN=")
	for ; strings.Contains(args[0], "="); args = args[1:] {
		env = append(env, args[0])
	}
	if args[0] != "python3" {
		args = append([]string{binary}, args...)
	}
	p := &process{Cmd: exec.Command(args[0], args[1:]...), t: t}
	p.Stdout = &p.stdout
	p.Stderr = &p.stderr
	p.Env = env
	p.WaitDelay = time.Second
	must.Do(p.Start())
	go func() {
		_ = p.Wait()
		p.ended.Store(true)
	}()
	t.Cleanup(p.kill)
	return p
}

func (p *process) String() string { return fmt.Sprint(p.Args[1:], ":\n", &p.stdout, &p.stderr) }

func (p *process) kill() {
	_ = p.Process.Kill()
	eventually(p.t, p.String, p.ended.Load)
}

func (p *process) says(text string) *process {
	p.t.Helper()
	eventually(p.t, func() string { return text + " from " + p.String() }, func() bool {
		ended := p.ended.Load()
		said := strings.Contains(p.stdout.String()+p.stderr.String(), text)
		if ended && !said {
			p.t.Fatalf("no %q from %s", text, p)
		}
		return said
	})
	return p
}

// exits waits for an exit status, and returns the standard output.
func (p *process) exits(status int) string {
	p.t.Helper()
	eventually(p.t, p.String, p.ended.Load)
	if p.ProcessState.ExitCode() != status {
		p.t.Fatalf("status %d, not %d, from %s", p.ProcessState.ExitCode(), status, p)
	}
	return p.stdout.String()
}

// network is a server behind a relay that can cut every connection.
type network struct {
	t      *testing.T
	server *process
	url    string
	// carried counts the bytes from the clients.
	carried atomic.Int64

	mu          sync.Mutex
	target      string
	connections []net.Conn
}

func newNetwork(t *testing.T) *network {
	listener := must.Get(net.Listen("tcp", "127.0.0.1:0"))
	n := &network{t: t, url: "nats://" + listener.Addr().String()}
	n.restart()
	t.Cleanup(func() { _ = listener.Close(); n.cut() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			n.relay(client)
		}
	}()
	return n
}

func (n *network) Write(p []byte) (int, error) {
	n.carried.Add(int64(len(p)))
	return len(p), nil
}

func (n *network) relay(client net.Conn) {
	n.mu.Lock()
	defer n.mu.Unlock()
	server, err := net.Dial("tcp", n.target)
	if err != nil {
		_ = client.Close()
		return
	}
	n.connections = append(n.connections, client, server)
	go func() { _, _ = io.Copy(server, io.TeeReader(client, n)); _ = server.Close() }()
	go func() { _, _ = io.Copy(client, server); _ = client.Close() }()
}

func (n *network) cut() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, c := range n.connections {
		_ = c.Close()
	}
	n.connections = nil
}

// restart kills the server, and starts one that remembers nothing.
func (n *network) restart() {
	if n.server != nil {
		n.server.kill()
	}
	n.server = start(n.t, "serve", "--listen", "127.0.0.1:0").says("\n")
	n.mu.Lock()
	defer n.mu.Unlock()
	n.target = strings.TrimPrefix(strings.TrimSpace(n.server.stdout.String()), "nats://")
}

// carries waits until this much more has been sent, which shows that a run is under way.
func (n *network) carries(more int64) {
	n.t.Helper()
	goal := n.carried.Load() + more
	eventually(n.t, func() string { return "traffic" }, func() bool { return n.carried.Load() >= goal })
}

// disturb cuts the connections twice and restarts the server, each in the midst of traffic.
func (n *network) disturb() {
	n.t.Helper()
	for _, fault := range []func(){n.cut, n.restart, n.cut} {
		n.carries(100_000)
		fault()
	}
	n.carries(100_000)
}

// start runs a command of takt that uses this network's server.
func (n *network) start(args ...string) *process {
	return start(n.t, append([]string{args[0], "--server", n.url}, args[1:]...)...)
}

// with returns a new command line, which has more arguments at its end.
func with(args []string, more ...string) []string { return slices.Concat(args, more) }
