//go:build browser

package browser

import (
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func TestAFieldPlaysWithItsMarks(t *testing.T) {
	page := report(t, "takt", "run", "examples/grid-partition.yaml")
	page.shows("#position", "step 22 of 60")
	page.shows(".list", "marked cells576 of 864")
	page.look("field")
	if marked := page.count(".marked"); marked != 576 {
		t.Errorf("%d cells are drawn as marked", marked)
	}
	if sides := page.eval(`document.querySelector(".cut").getAttribute("d").split("M").length - 1`); sides != "2" {
		t.Errorf("the cut has %s sides, not two", sides)
	}

	page.press(kb.ArrowRight)
	if page.count(".marked") != 0 {
		t.Error("marks outlast the partition")
	}

	page.click("#play")
	page.shows("#play", "Pause")
	page.shows("#position", "step 30 of 60")
}

func TestPicturesOfTheGrid(t *testing.T) {
	skipUnlessDrawingPictures(t)
	report(t, "takt", "run", "examples/grid-partition.yaml").savePicture("field", "#story")
}
