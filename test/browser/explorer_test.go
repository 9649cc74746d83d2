//go:build browser

package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/taktsim/takt/test/must"
)

func TestStepUndoJumpSaveAndReload(t *testing.T) {
	page := open(t, explorer(t, "takt", "examples/rounded-60hz.yaml"))
	page.shows("#settings", "Seed")
	page.look("explorer-settings")
	page.click("#start")
	page.shows(".actor", "camera blocked", "waits for core")
	page.click(`[data-action="core"]`)
	page.shows("#counter", "|1 event")
	page.press(kb.ArrowRight + kb.ArrowRight + kb.ArrowRight)
	page.shows("#counter", "|4 events")
	page.look("explorer")
	page.press(kb.ArrowLeft)
	page.shows("#counter", "|3 events")
	page.do(chromedp.Reload())
	page.shows("#counter", "|3 events")

	page.click(`[data-property="deadlock-free"]`)
	page.shows("#counter", "|20,002 events")
	page.shows("#properties", "deadlock-free is violated here")
	page.look("explorer-hang")
	saved := filepath.Join(t.TempDir(), "trace.json")
	must.Get(chromedp.CallBrowser(page.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior:     browser.SetDownloadBehaviorBehaviorAllow,
		DownloadPath: filepath.Dir(saved),
	}))
	page.click("#save")
	for range mostPolls {
		if _, err := os.Stat(saved); err == nil {
			break
		}
		time.Sleep(pollInterval)
	}
	page.click("#restart")
	page.shows("#counter", "|0 events")
	page.do(chromedp.SetUploadFiles(chromedp.CSS("#load"), []string{saved}))
	page.shows("#counter", "|20,002 events")
	page.do(chromedp.SetUploadFiles(chromedp.CSS("#load"), []string{file(t, "junk.json", "{")}))
	page.shows("#error", "the file")
	page.shows("#counter", "|20,002 events")
	open(t, explorer(t, "takt", saved)).shows("#counter", "|20,002 events")
}

func TestPlayStopsAtAHang(t *testing.T) {
	page := open(t, explorer(t, "takt", "examples/rounded-60hz.yaml"))
	page.click("#start")
	page.shows("#counter", "|0 events")
	page.do(chromedp.SetValue(chromedp.CSS("#pace"), "100000"))
	page.click("#play")
	page.shows("#remark", "No step is enabled")
	page.shows("#counter", "|20,002 events")
	page.shows("#play", "Play")
}

func TestAnOwnModelHasItsSettingsOnOneScreen(t *testing.T) {
	page := open(t, explorer(t, "mutex"))
	page.shows("#fields", "coterie", "processes", "crashes", "fifo", "delay")
	page.look("mutex-settings")
	page.do(chromedp.SetValue(chromedp.CSS(`[name="coterie"]`), "halves"))
	page.click("#start")
	page.click(`[data-property="exclusive"]`)
	page.shows("#properties", "exclusive is violated here")
	page.look("mutex")
	const colours = `[...document.querySelectorAll(".actor")].map(e => getComputedStyle(e).borderLeftColor)`
	if page.eval("new Set("+colours+").size") == "1" {
		t.Error("all states have one colour")
	}
}

func TestAnotherOriginCannotDriveIt(t *testing.T) {
	address := explorer(t, "takt", "examples/federates.yaml")
	page := open(t, address)
	page.click("#start")
	page.shows("#counter", "|0 events")

	const otherPage = `<!doctype html><p></p><script>
		fetch(%q, {method: "POST", mode: "no-cors", body: '{"steps": 5}'})
			.finally(() => document.querySelector("p").append("sent"))
	</script>`
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, otherPage, address+"api/play")
	}))
	defer other.Close()
	ctx, closeTab := chromedp.NewContext(chromium)
	defer closeTab()
	stranger := tab{t, ctx}
	stranger.do(chromedp.Navigate(other.URL))
	stranger.shows("p", "sent")
	page.do(chromedp.Reload())
	page.shows("#counter", "|0 events")
}

func TestUndoKeepsARunThatATheoremReached(t *testing.T) {
	const late = "{protocol: countup, core: {step: 16666667ns, max_delay: 40ms, assets: [{step: 33333333ns}]}}"
	page := open(t, explorer(t, "takt", file(t, "late.yaml", late)))
	page.click("#start")
	page.click(`[data-property="deadlock-free"]`)
	page.shows("#counter", "|20,000,002 events")
	page.click("#undo")
	page.shows("#error", "reached by a theorem")
	page.click("#restart")
	page.shows("#counter", "|0 events")
}
