//go:build browser

package browser

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/taktsim/takt/test/must"
)

var (
	screenshots = flag.String("screenshots", "", "save a screenshot of each page to this `directory`")
	binaries    string
	chromium    context.Context
)

// A test waits for a page by polling it.
const (
	mostPolls    = 400
	pollInterval = 50 * time.Millisecond
)

func TestMain(m *testing.M) { os.Exit(withBrowser(m)) }

func withBrowser(m *testing.M) int {
	binaries = must.Get(os.MkdirTemp("", "takt-browser-"))
	defer os.RemoveAll(binaries)
	must.Do(os.Chdir("../.."))
	build := exec.Command("go", "build", "-o", binaries, "./cmd/takt", "./examples/mutex", "./examples/fifo")
	if output, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprint(err, string(output)))
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), chromedp.DefaultExecAllocatorOptions[:]...)
	defer stop()
	var quit func()
	chromium, quit = chromedp.NewContext(allocator)
	defer quit()
	must.Do(chromedp.Do(chromium))
	return m.Run()
}

// file writes a temporary file, and returns its path.
func file(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	must.Do(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// tab is an open page. An exception, a dialog, a blocked script or a request to
// anywhere but the page's own address fails its test.
type tab struct {
	*testing.T
	ctx context.Context
}

func open(t *testing.T, address string) tab {
	ctx, closeTab := chromedp.NewContext(chromium)
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	var mu sync.Mutex
	var faults []string
	t.Cleanup(func() {
		closeTab()
		cancel()
		mu.Lock()
		defer mu.Unlock()
		if faults != nil {
			t.Errorf("the page had faults: %q", faults)
		}
	})
	listen := func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			faults = append(faults, e.ExceptionDetails.Exception.Description)
		case *log.EventEntryAdded:
			if e.Entry.Level == log.EntryLevelError && e.Entry.Source != log.EntrySourceNetwork {
				faults = append(faults, e.Entry.Text)
			}
		case *network.EventRequestWillBeSent:
			url := e.Request.URL
			isInMemory := strings.HasPrefix(url, "data:") || strings.HasPrefix(url, "blob:")
			if !isInMemory && !strings.HasPrefix(url, address) {
				faults = append(faults, "a request to "+url)
			}
		}
	}
	must.Do(chromedp.Listen(ctx, listen))
	page := tab{t, ctx}
	page.do(chromedp.EmulateViewport(1200, 700), chromedp.Navigate(address))
	return page
}

// command runs one of the programs that the tests have built.
func command(t *testing.T, program string, args []string) *exec.Cmd {
	return exec.CommandContext(t.Context(), filepath.Join(binaries, program), args...)
}

// report runs a command with --html, and opens the page.
func report(t *testing.T, program string, args ...string) tab {
	path := filepath.Join(t.TempDir(), "page.html")
	cmd := command(t, program, append([]string{args[0], "--html", path}, args[1:]...))
	if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() > 1 {
		t.Fatalf("%v: %s", args, output)
	}
	return open(t, "file://"+path)
}

// explorer starts a server, and returns its address.
func explorer(t *testing.T, program string, args ...string) string {
	cmd := command(t, program, append([]string{"explore"}, args...))
	cmd.Stderr = t.Output()
	cmd.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
	stdout := must.Get(cmd.StdoutPipe())
	must.Do(cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	return strings.TrimSpace(must.Get(bufio.NewReader(stdout).ReadString('\n')))
}

func (p tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

func (p tab) click(selector string) {
	p.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p tab) press(keys string) { p.do(chromedp.KeyEvent(keys)) }

func (p tab) eval(expression string) string {
	return must.Get(chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+expression+")")))
}

// count returns how many elements a selector finds.
func (p tab) count(selector string) int {
	return must.Get(strconv.Atoi(p.eval(fmt.Sprintf("document.querySelectorAll(%q).length", selector))))
}

// visibleText returns the texts of the visible elements that a selector finds, as in "|one|two|".
func (p tab) visibleText(selector string) string {
	const texts = `[...document.querySelectorAll(%q)]
		.filter(e => e.checkVisibility())
		.map(e => "|" + e.textContent)
		.join("") + "|"`
	return p.eval(fmt.Sprintf(texts, selector))
}

// shows waits until the elements that a selector finds have all of these texts.
func (p tab) shows(selector string, wants ...string) {
	p.Helper()
	for _, want := range wants {
		for tries := 0; ; tries++ {
			got := p.visibleText(selector)
			if strings.Contains(got, want) && got != "|" {
				break
			}
			if tries == mostPolls {
				p.Fatalf("%s shows %.600q, not %q", selector, got, want)
			}
			time.Sleep(pollInterval)
		}
	}
}

func (p tab) scheme(name string) {
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: name}}
	must.Get(chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}))
}

// look saves the page in light and dark, for a person to judge.
func (p tab) look(name string) {
	for _, scheme := range []string{"dark", "light"} {
		p.scheme(scheme)
		if *screenshots != "" {
			png := must.Get(chromedp.Run(p.ctx, chromedp.FullScreenshot(100)))
			must.Do(os.WriteFile(filepath.Join(*screenshots, name+"-"+scheme+".png"), png, 0o600))
		}
	}
}
