//go:build browser

package browser

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/taktsim/takt/test/must"
)

func TestAHangShowsWhoWaitsAndStepsByKeyboard(t *testing.T) {
	page := report(t, "takt", "check", "examples/rounded-60hz.yaml")
	page.shows("#verdict", "violated")
	page.shows("svg.waits text", "|core|", "|camera|")
	page.shows(".ending", "core waits for camera", "cure: give core a max_delay of 49999 us")
	page.shows(".list", "222254445 us", "222231111 us")
	page.look("hang")
	for _, c := range [][2]string{{"", "20,002"}, {kb.ArrowLeft, "20,001"}, {kb.PageUp, "19,901"}, {kb.Home, "0"}, {kb.ArrowRight, "1"}} {
		page.press(c[0])
		page.shows("#position", "step "+c[1]+" of 20,002")
	}
	page.shows(".list", "core16667 us", "camera0 us")
}

func TestLightAndDarkDiffer(t *testing.T) {
	page := report(t, "takt", "check", "examples/federates.yaml")
	page.shows(".list", "◆ hub", "◆ site-b", "○ gripper")
	page.look("federates")
	const colour = "getComputedStyle(document.body).backgroundColor"
	light := page.eval(colour)
	if page.scheme("dark"); page.eval(colour) == light {
		t.Errorf("both are %s", light)
	}
}

func TestAViolationIsMarkedOutsideTheBand(t *testing.T) {
	page := report(t, "takt", "check", "examples/findings/shipped-guard.yaml")
	page.shows("svg.staircases text.alarm", "behind")
	page.look("violation")
	if page.press(kb.Home); page.eval(`document.querySelectorAll("svg.staircases .alarm").length`) != "0" {
		t.Error("the first state is marked too")
	}
}

func TestALargeRunDrawsLittleAtOnce(t *testing.T) {
	crowd := file(t, "crowd.yaml", "{protocol: countup, jitter: 50%, core: {step: 10ms, interval: 1ms, max_delay: 40ms, assets: [{name: drone, step: 10ms, count: 200}]}}")
	flows := "protocol: dsaam\nflows:\n"
	for i := range 200 {
		flows += fmt.Sprintf("  - {from: n%d, to: n%d, period: %d}\n", i, (i+1)%200, 2+i%3)
	}
	for name, args := range map[string][]string{"crowd": {crowd, "--until", "1s"}, "ring": {file(t, "ring.yaml", flows), "--until", "150"}} {
		page := report(t, "takt", append([]string{"run"}, args...)...)
		if steps := must.Get(strconv.Atoi(page.eval("player.story.steps.length"))); steps < 19_000 {
			t.Fatalf("%s has only %d steps", name, steps)
		}
		page.press(kb.PageUp)
		page.look(name)
		for zoom := range 12 {
			if elements := must.Get(strconv.Atoi(page.eval(`document.querySelectorAll("*").length`))); elements > 10_000 {
				t.Errorf("%s has %d elements at zoom %d", name, elements, zoom)
			}
			t.Log(name, zoom, page.eval("(start => (player.seek(player.cursor - 1), document.body.offsetHeight, performance.now() - start))(performance.now()).toFixed(1)"), "ms a step")
			page.press("-")
		}
	}
}

func TestMessagesAndBuffers(t *testing.T) {
	page := report(t, "takt", "run", "examples/dsaam/robot.yaml", "--until", "200ms")
	page.shows("svg.space-time text", "|physics|", "pose 180 ms")
	page.press(kb.Home + kb.ArrowRight)
	page.shows(".list", "pose at camera0 ms■□")
	page.press(kb.End)
	page.look("messages")

	page = report(t, "takt", "check", "examples/dsaam/observation-circuit-hangs.yaml")
	page.shows("svg.space-time text.alarm", "waits")
	page.shows("svg.waits")
	page.look("circuit")
}

func TestEveryCommandHasAPage(t *testing.T) {
	trace := filepath.Join(t.TempDir(), "trace.json")
	page := report(t, "takt", "fuzz", "countup", "--trace", trace, "--", "python3", "examples/adapters/countup.py", "--hakoniwa")
	page.shows("svg.staircases text.alarm", "behind")
	page.look("fuzz")
	report(t, "takt", "replay", trace).shows("svg.staircases text.alarm", "behind")

	log := file(t, "camera-measure.csv", "real-time, core-time, asset-time\n1, 33334, 33333\n2, 83335, 66666\n")
	page = report(t, "takt", "audit", "examples/rounded-60hz.yaml", log)
	page.shows(".ending", "too far ahead of camera")
	page.look("audit")

	page = report(t, "fifo", "check", "--naive")
	page.shows("svg.space-time")
	page.look("own-model")

	page = report(t, "takt", "sweep", "examples/ten-assets.yaml", "--vary", "asset.step=4..16ms:2", "--vary", "max_delay=10..30ms:2", "--runs", "1")
	page.shows(".heat td.hanging", "X")
	page.shows(".legend", "live by (e.1)")
	page.look("sweep")
}

func TestNamesStayText(t *testing.T) {
	const script = "<script>"
	tree := file(t, "<b>.yaml", `{protocol: countup, core: {name: "<img src=x>", step: 4, max_delay: 7,
  assets: [{name: <script>, step: 6}, {name: =1+1, step: 1}, {name: '"; --', step: 1}, {name: </script>, step: 1}]}}`)
	net := file(t, "net.yaml", `{protocol: dsaam, flows: [{name: =1+1, from: <script>, to: ['"; --', </script>, <img src=x>], period: 2}]}`)
	explored := open(t, explorer(t, "takt", tree))
	explored.click("#start")
	for _, page := range []tab{
		explored, report(t, "takt", "check", tree), report(t, "takt", "run", tree), report(t, "takt", "check", net), report(t, "takt", "run", net, "--until", "9"),
	} {
		page.shows("main", script, "=1+1", `"; --`, "</script>", "<img src=x>")
		page.requireNoMarkup()
	}
	page := report(t, "takt", "sweep", tree, "--vary", script+".step=1..8", "--vary", "=1+1.step=1,2")
	page.shows(".heat th", script, "=1+1")
	page.requireNoMarkup()
}

func (p tab) requireNoMarkup() {
	p.Helper()
	if got := p.eval(`[document.images.length, document.querySelectorAll("script:not([type]), h1 b").length]`); got != "0,1" {
		p.Errorf("a name became markup: %s", got)
	}
}

var pictures = flag.String("pictures", "", "write the manual's pictures to this `directory`")

func TestPictures(t *testing.T) {
	if *pictures == "" {
		t.Skip("only for make pictures")
	}
	const ten = "examples/ten-assets.yaml"
	for _, picture := range []struct {
		name, selector, keys string
		args                 []string
	}{
		{"hang", "#story", "", []string{"check", "examples/rounded-60hz.yaml"}},
		{"field", "#story", "", []string{"run", "examples/grid-partition.yaml"}},
		{"ten-assets", "svg.staircases", "--", []string{"run", ten, "--until", "200ms"}},
	} {
		page := report(t, "takt", picture.args...)
		page.press(picture.keys)
		png := must.Get(chromedp.Run(page.ctx, chromedp.Screenshot(chromedp.CSS(picture.selector))))
		must.Do(os.WriteFile(filepath.Join(*pictures, picture.name+".png"), png, 0o644))
	}
}

func TestAFieldPlaysWithItsMarks(t *testing.T) {
	page := report(t, "takt", "run", "examples/grid-partition.yaml")
	count := func(selector string) string { return page.eval(`document.querySelectorAll("` + selector + `").length`) }
	page.shows("#position", "step 22 of 60")
	page.shows(".list", "marked cells576 of 864")
	if page.look("field"); count(".marked") != "576" || page.eval(`document.querySelector(".cut").getAttribute("d").split("M").length`) != "3" {
		t.Errorf("%s cells are drawn as marked, or the cut is not two sides", count(".marked"))
	}
	if page.press(kb.ArrowRight); count(".marked") != "0" {
		t.Error("marks outlast the partition")
	}
	page.click("#play")
	page.shows("#play", "Pause")
	page.shows("#position", "step 30 of 60")
}
