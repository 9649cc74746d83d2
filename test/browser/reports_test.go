//go:build browser

package browser

import (
	"fmt"
	"path/filepath"
	"strconv"
	"testing"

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
	for _, move := range []struct{ key, step string }{
		{"", "20,002"},
		{kb.ArrowLeft, "20,001"},
		{kb.PageUp, "19,901"},
		{kb.Home, "0"},
		{kb.ArrowRight, "1"},
	} {
		page.press(move.key)
		page.shows("#position", "step "+move.step+" of 20,002")
	}
	page.shows(".list", "core16667 us", "camera0 us")
}

func TestAPageOpensOnTheViolationThatCounts(t *testing.T) {
	page := report(t, "takt", "check", "examples/hakoniwa/camera.yaml")
	page.shows(".ending", "hangs at 111.118889 s")
	page.shows("#tabs button", "c.3")
}

func TestLightAndDarkDiffer(t *testing.T) {
	page := report(t, "takt", "check", "examples/federates.yaml")
	page.shows(".list", "◆ hub", "◆ site-b", "○ gripper")
	page.look("federates")
	const colour = "getComputedStyle(document.body).backgroundColor"
	light := page.eval(colour)
	page.scheme("dark")
	if page.eval(colour) == light {
		t.Errorf("both are %s", light)
	}
}

func TestAViolationIsMarkedOutsideTheBand(t *testing.T) {
	page := report(t, "takt", "check", "examples/findings/shipped-guard.yaml")
	page.shows("svg.staircases text.alarm", "behind")
	page.look("violation")
	page.press(kb.Home)
	if page.count("svg.staircases .alarm") != 0 {
		t.Error("the first state is marked too")
	}
}

func TestALargeRunDrawsLittleAtOnce(t *testing.T) {
	crowd := file(t, "crowd.yaml", `{protocol: countup, jitter: 50%,
  core: {step: 10ms, interval: 1ms, max_delay: 40ms, assets: [{name: drone, step: 10ms, count: 200}]}}`)
	flows := "protocol: dsaam\nflows:\n"
	for i := range 200 {
		flows += fmt.Sprintf("  - {from: n%d, to: n%d, period: %d}\n", i, (i+1)%200, 2+i%3)
	}
	ring := file(t, "ring.yaml", flows)

	const timeOneStep = `(() => {
		const start = performance.now();
		player.seek(player.cursor - 1);
		document.body.offsetHeight; // Reading it forces the layout.
		return (performance.now() - start).toFixed(1);
	})()`
	for name, args := range map[string][]string{
		"crowd": {crowd, "--until", "1s"},
		"ring":  {ring, "--until", "150"},
	} {
		page := report(t, "takt", append([]string{"run"}, args...)...)
		if steps := must.Get(strconv.Atoi(page.eval("player.story.steps.length"))); steps < 19_000 {
			t.Fatalf("%s has only %d steps", name, steps)
		}
		page.press(kb.PageUp)
		page.look(name)
		for zoom := range 12 {
			if elements := page.count("*"); elements > 10_000 {
				t.Errorf("%s has %d elements at zoom %d", name, elements, zoom)
			}
			t.Log(name, zoom, page.eval(timeOneStep), "ms a step")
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
	page := report(t, "takt", "fuzz", "countup", "--trace", trace,
		"--", "python3", "examples/adapters/countup.py", "--hakoniwa")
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

	page = report(t, "takt", "sweep", "examples/ten-assets.yaml",
		"--vary", "asset.step=4..16ms:2", "--vary", "max_delay=10..30ms:2", "--runs", "1")
	page.shows(".heat td.hanging", "X")
	page.shows(".legend", "live by (e.1)")
	page.look("sweep")
}

func TestNamesStayText(t *testing.T) {
	const script = "<script>"
	tree := file(t, "<b>.yaml", `{protocol: countup, core: {name: "<img src=x>", step: 4, max_delay: 7,
  assets: [{name: <script>, step: 6}, {name: =1+1, step: 1}, {name: '"; --', step: 1}, {name: </script>, step: 1}]}}`)
	net := file(t, "net.yaml", `{protocol: dsaam,
  flows: [{name: =1+1, from: <script>, to: ['"; --', </script>, <img src=x>], period: 2}]}`)
	explored := open(t, explorer(t, "takt", tree))
	explored.click("#start")
	for _, page := range []tab{
		explored,
		report(t, "takt", "check", tree),
		report(t, "takt", "run", tree),
		report(t, "takt", "check", net),
		report(t, "takt", "run", net, "--until", "9"),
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
	images := p.count("img")
	scriptsAndBold := p.count("script:not([type]), h1 b")
	if images != 0 || scriptsAndBold != 1 {
		p.Errorf("a name became markup: %d images, and %d scripts or bold titles", images, scriptsAndBold)
	}
}
