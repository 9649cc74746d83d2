//go:build browser

package browser

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func TestAgesAreDrawnWithTheStaleConnectionFirst(t *testing.T) {
	scenario := file(t, "ages.yaml", `protocol: dsaam
flows:
  - {from: camera, to: [planner], period: 33ms, max_age: 20ms}
  - {from: planner, to: [plant], period: 100ms}
  - {from: plant, to: [planner, "<b>log</b>"], period: 10ms}
`)
	page := report(t, "takt", "check", scenario)
	page.shows(".edge.stale.chosen text", "✗ 1 to 33 ms")
	page.shows(".edge text", "|10 to 100 ms|", "|10 ms|")
	page.shows(".ages svg text", "|<b>log</b>|")
	page.shows("#connection-text.bad", "camera -> planner: every 33 ms")
	page.look("ages")

	page.eval(`document.getElementById("connection").focus()`)
	page.press(kb.ArrowDown)
	page.shows("#connection-text", "planner -> plant: every 100 ms")
	// Four periods of the planner, and the plant reads ten times in each.
	if reads := page.count(".reading"); reads != 40 {
		t.Errorf("the timeline has %d reads", reads)
	}
}

func TestALargeNetShowsOnlyItsOldestData(t *testing.T) {
	var scenario strings.Builder
	scenario.WriteString("protocol: dsaam\nflows:\n")
	for i := range 100 {
		fmt.Fprintf(&scenario, "  - {from: node%d, to: node%d, period: %dms}\n", i, (i+1)%100, i+1)
	}
	page := report(t, "takt", "check", file(t, "ring.yaml", scenario.String()))
	page.shows("#connection-text", "node99 -> node0")
	page.shows(".ages .faint", "Not drawn: 87 more connections")
	page.look("ages-large")
}
