//go:build browser

package browser

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/taktsim/takt/test/must"
)

// pictures is set by make pictures, which runs the tests whose names start with TestPictures.
var pictures = flag.String("pictures", "", "write the manual's pictures to this `directory`")

func skipUnlessDrawingPictures(t *testing.T) {
	if *pictures == "" {
		t.Skip("only for make pictures")
	}
}

// savePicture saves the element that a selector finds as a picture of the manual.
func (p tab) savePicture(name, selector string) {
	png := must.Get(chromedp.Run(p.ctx, chromedp.Screenshot(chromedp.CSS(selector))))
	must.Do(os.WriteFile(filepath.Join(*pictures, name+".png"), png, 0o644))
}

func TestPictures(t *testing.T) {
	skipUnlessDrawingPictures(t)
	report(t, "takt", "check", "examples/hakoniwa/camera.yaml").savePicture("hang", "#story")

	page := report(t, "takt", "run", "examples/ten-assets.yaml", "--until", "200ms")
	page.press("--") // Zooms out twice.
	page.savePicture("ten-assets", "svg.staircases")
}
