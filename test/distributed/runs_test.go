//go:build unix

package distributed

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/taktsim/takt/test/must"
)

var digest = regexp.MustCompile(`digest \w{32}`)

func TestTheDigestOverNATSIsThatOfOneProcess(t *testing.T) {
	for _, c := range []struct {
		file, until string
		parts       []string
	}{
		{"nbody.yaml", "8000", []string{"sun", "inner middle", "outer"}},
		{"dsaam/request-response.yaml", "100s", []string{"robot", "planner", "logger"}},
		{"dsaam/robot.yaml", "60s", []string{"physics", "camera", "controller"}},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			n, args := newNetwork(t), []string{"run", "examples/" + c.file, "--until", c.until, "--seed", "5"}
			want := digest.FindString(start(t, args...).exits(0))
			parts, audit := []*process{start(t, append(args, "--transport", "nats")...)}, []string{"audit", args[1]}
			for _, names := range c.parts {
				log := filepath.Join(t.TempDir(), "log")
				parts = append(parts, n.start(append(args, strings.Fields("--peer-timeout 30s --log "+log+" --part "+strings.ReplaceAll(names, " ", " --part "))...)...))
				audit = append(audit, log)
			}
			n.disturb()
			for _, p := range parts {
				if got := digest.FindString(p.exits(0)); got != want || want == "" {
					t.Errorf("%s, want %s", p, want)
				}
			}
			start(t, audit...).exits(0)
		})
	}
}

func TestTheLogsOfThreeTiersPassTheAudit(t *testing.T) {
	for _, options := range []string{"", "report: tail\nadvance: catch-up\n"} {
		t.Run(options, func(t *testing.T) {
			t.Parallel()
			n, dir := newNetwork(t), t.TempDir()
			file := filepath.Join(t.TempDir(), "tree.yaml")
			must.Do(os.WriteFile(file, append([]byte(options), must.Get(os.ReadFile("examples/federates.yaml"))...), 0o600))
			var parts []*process
			for i, part := range []string{"--part gripper", "--part cell", "--federate site-b", "--federate hub"} {
				parts = append(parts, n.start(append([]string{"run", file, "--until", "20s", "--peer-timeout", "30s", "--log", filepath.Join(dir, fmt.Sprint(i, ".jsonl"))}, strings.Fields(part)...)...))
			}
			n.disturb()
			for _, p := range parts {
				p.says("gripper  20000 ms").exits(0)
			}
			start(t, "audit", file, dir).says("holds (12").exits(0)
		})
	}
}

func endless(n *network, flags ...string) (core, camera *process) {
	args := append([]string{"run", "examples/exact-60hz.yaml", "--until", "1000h", "--peer-timeout", "2s"}, flags...)
	core, camera = n.start(append(args, "--part", "core")...), n.start(append(args, "--part", "camera")...)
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

func TestAnAssetInPythonJoins(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs Python")
	}
	t.Parallel()
	n := newNetwork(t)
	core := n.start("run", "examples/paced.yaml", "--until", "10s", "--run", "a b", "--part", "core", "--part", "physics", "--part", "network")
	asset := func(step string) *process {
		return start(t, "python3", "examples/nats/asset.py", strings.TrimPrefix(n.url, "nats://"), "a b", "renderer", step, "core")
	}
	asset("25").says("a step of 20 ticks, not 25").exits(1)
	asset("20").says("renderer ended at 10000").exits(0)
	core.says("renderer  10000 ms").exits(0)
}

func TestCredentialsAndTLS(t *testing.T) {
	t.Parallel()
	start(t, "serve", "--listen", "0.0.0.0:0").says("needs credentials").exits(2)
	start(t, "serve", "--listen", ":0").says("needs credentials").exits(2)

	// This certificate is for 127.0.0.1, and signs itself.
	web, dir := httptest.NewTLSServer(nil), t.TempDir()
	web.Close()
	cert, key := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	must.Do(os.WriteFile(cert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: web.Certificate().Raw}), 0o600))
	must.Do(os.WriteFile(key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must.Get(x509.MarshalPKCS8PrivateKey(web.TLS.Certificates[0].PrivateKey))}), 0o600))
	url := strings.TrimSpace(start(t, "NATS_TOKEN=sesame", "serve", "--listen", "127.0.0.1:0", "--tls-cert", cert, "--tls-key", key).says("\n").stdout.String())
	run := []string{"run", "examples/paced.yaml", "--until", "1s", "--server"}
	start(t, append(append([]string{"NATS_TOKEN=sesame"}, run...), url, "--tls-ca", cert)...).exits(0)
	start(t, append(append([]string{"NATS_TOKEN=sesame"}, run...), url)...).says("certificate").exits(2)
	wrong := start(t, append(run, strings.Replace(url, "//", "//barley@", 1), "--tls-ca", cert)...)
	if wrong.says("Authorization").exits(2); strings.Contains(wrong.stderr.String(), "barley") {
		t.Errorf("the error has the token: %s", &wrong.stderr)
	}
	start(t, "serve", "--listen", strings.TrimPrefix(url, "tls://")).says("already in use").exits(2)
}

func TestTheLogOfAStaleCatchUpPassesWithDelayedLinks(t *testing.T) {
	t.Parallel()
	const tree = "protocol: countup\nadvance: catch-up\ncore: {step: 1, max_delay: 4, assets: [{name: a, step: 3}]}\n"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"instant": tree, "delayed": "links: delayed\n" + tree,
		"log": `{"member":"core","time":1}` + "\n" + `{"member":"core","time":2}` + "\n" + `{"member":"a","time":1}` + "\n",
	} {
		must.Do(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	instant, delayed, log := filepath.Join(dir, "instant"), filepath.Join(dir, "delayed"), filepath.Join(dir, "log")
	start(t, "audit", instant, log).exits(1)
	start(t, "audit", delayed, log).exits(0)
	start(t, "run", instant, "--transport", "nats", "--until", "2000", "--log", log).says(`"links: delayed"`).exits(0)
	start(t, "audit", delayed, log).exits(0)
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
			n, dir, args := newNetwork(t), t.TempDir(), []string{"run", "examples/" + file, "--until", c.until}
			want, parts := digest.FindString(start(t, append(args, "--transport", "nats")...).exits(0)), make([]*process, len(c.parts))
			launch := func(i int) {
				log := filepath.Join(dir, fmt.Sprint(i, ".jsonl"))
				parts[i] = n.start(append(args, strings.Fields("--on-lost wait --peer-timeout 2s --log "+log+" "+c.parts[i])...)...)
			}
			for i := range parts {
				launch(i)
			}
			for i := range 2 {
				n.carries(200_000)
				parts[i].kill()
				launch(i)
				eventually(t, parts[2].String, func() bool { return strings.Count(parts[2].stderr.String(), "as a new process") > i })
			}
			for _, p := range parts {
				if got := digest.FindString(p.exits(0)); got != want || want == "" {
					t.Errorf("%s, want %s", p, want)
				}
			}
			start(t, "audit", args[1], dir).exits(0)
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
	if n.carries(200_000); core.ended.Load() || successor.ended.Load() {
		t.Errorf("the run has stopped: %s%s", core, successor)
	}
}
