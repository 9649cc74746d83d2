//go:build unix

package distributed

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/taktsim/takt/test/must"
)

var digest = regexp.MustCompile(`digest \w{32}`)

// requireDigest waits for parts to succeed, each with this digest.
func requireDigest(t *testing.T, parts []*process, want string) {
	t.Helper()
	for _, p := range parts {
		if got := digest.FindString(p.exits(0)); got != want || want == "" {
			t.Errorf("%s, want %s", p, want)
		}
	}
}

// endless starts the two parts of a run that outlasts any test, and waits until it is under way.
func endless(n *network, flags ...string) (core, camera *process) {
	args := append([]string{"run", "examples/exact-60hz.yaml", "--until", "1000h", "--peer-timeout", "2s"}, flags...)
	core = n.start(with(args, "--part", "core")...)
	camera = n.start(with(args, "--part", "camera")...)
	n.carries(50_000)
	return core, camera
}

func TestAKilledPartIsNamed(t *testing.T) {
	t.Parallel()
	core, camera := endless(newNetwork(t))
	camera.kill()
	core.says(`"camera" has been silent for 2s`).exits(3)
}

func TestALostServerIsNamed(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	core, _ := endless(n)
	n.server.kill()
	core.says("the NATS server has been out of reach for 2s").exits(3)
}

func TestARunCanWaitForAPartToReturn(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	core, camera := endless(n, "--on-lost", "wait")
	must.Do(camera.Process.Signal(syscall.SIGSTOP))
	core.says(`"camera" has been silent for 2s; waiting`)
	n.start("run", "examples/exact-60hz.yaml", "--until", "1000h", "--part", "camera").says("already claimed").exits(2)
	must.Do(camera.Process.Signal(syscall.SIGCONT))
	core.says(`"camera" is back`)
	n.carries(100_000)
	must.Do(camera.Process.Signal(os.Interrupt))
	core.says(`"camera" stopped`).exits(3)
}

func TestADeadlockAcrossPartsIsReported(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		"findings/any-schedule-hangs.yaml":     `"asset-3" at 14 and "core" wait for each other`,
		"findings/tail-hangs.yaml":             `and "core" wait for each other`,
		"dsaam/observation-circuit-hangs.yaml": `each of "a", "b" waits`,
	} {
		start(t, "run", "examples/"+file, "--transport", "nats").says(want).exits(1)
	}
}

// writeCertificate writes a certificate for 127.0.0.1 that signs itself, and returns the paths.
func writeCertificate(t *testing.T) (cert, key string) {
	web := httptest.NewTLSServer(nil)
	web.Close()

	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		must.Do(os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	cert = write("CERTIFICATE", web.Certificate().Raw)
	key = write("PRIVATE KEY", must.Get(x509.MarshalPKCS8PrivateKey(web.TLS.Certificates[0].PrivateKey)))
	return cert, key
}

func TestCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	start(t, "serve", "--listen", "0.0.0.0:0").says("needs credentials").exits(2)
	start(t, "serve", "--listen", ":0").says("needs credentials").exits(2)

	cert, key := writeCertificate(t)
	server := start(t, "NATS_TOKEN=sesame", "serve", "--listen", "127.0.0.1:0", "--tls-cert", cert, "--tls-key", key)
	url := strings.TrimSpace(server.says("\n").stdout.String())

	run := []string{"run", "examples/paced.yaml", "--until", "1s", "--server"}
	runWithToken := append([]string{"NATS_TOKEN=sesame"}, run...)
	start(t, with(runWithToken, url, "--tls-ca", cert)...).exits(0)
	start(t, with(runWithToken, url)...).says("certificate").exits(2)

	wrong := start(t, with(run, strings.Replace(url, "//", "//barley@", 1), "--tls-ca", cert)...)
	wrong.says("Authorization").exits(2)
	if strings.Contains(wrong.stderr.String(), "barley") {
		t.Errorf("the error has the token: %s", &wrong.stderr)
	}
	start(t, "serve", "--listen", strings.TrimPrefix(url, "tls://")).says("already in use").exits(2)
}

func TestKilledPartsThatAreStartedAgainChangeNoResult(t *testing.T) {
	for file, c := range map[string]struct {
		until string
		parts []string
	}{
		"nbody.yaml":                  {"6000", []string{"--part sun", "--part inner --part middle", "--part outer"}},
		"dsaam/request-response.yaml": {"100s", []string{"--part robot", "--part planner", "--part logger"}},
		"federates.yaml":              {"20s", []string{"--federate site-b", "--federate hub", "--federate cell"}},
	} {
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			n := newNetwork(t)
			logs := t.TempDir()
			run := []string{"run", "examples/" + file, "--until", c.until}
			want := digest.FindString(start(t, with(run, "--transport", "nats")...).exits(0))

			parts := make([]*process, len(c.parts))
			launch := func(i int) {
				log := filepath.Join(logs, fmt.Sprint(i, ".jsonl"))
				args := with(run, "--on-lost", "wait", "--peer-timeout", "2s", "--log", log)
				parts[i] = n.start(with(args, strings.Fields(c.parts[i])...)...)
			}
			for i := range parts {
				launch(i)
			}

			witness := parts[2]
			for i := range 2 {
				n.carries(200_000)
				parts[i].kill()
				launch(i)
				eventually(t, witness.String, func() bool {
					return strings.Count(witness.stderr.String(), "as a new process") > i
				})
			}
			requireDigest(t, parts, want)
			start(t, "audit", "examples/"+file, logs).exits(0)
		})
	}
}

func TestAPausedPartYieldsToTheOneThatTookItsPlace(t *testing.T) {
	t.Parallel()
	n := newNetwork(t)
	core, camera := endless(n, "--on-lost", "wait")
	start(t, camera.Args[1:]...).says("already claimed").exits(2)
	must.Do(camera.Process.Signal(syscall.SIGSTOP))
	successor := start(t, camera.Args[1:]...)
	core.says("as a new process")
	must.Do(camera.Process.Signal(syscall.SIGCONT))
	camera.says("already claimed").exits(2)
	n.carries(200_000)
	if core.ended.Load() || successor.ended.Load() {
		t.Errorf("the run has stopped: %s%s", core, successor)
	}
}
