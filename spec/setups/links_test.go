package setups_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

func TestNoReaderOfFilesIsLinked(t *testing.T) {
	linked := string(must.Get(exec.Command("go", "list", "-deps", ".").Output()))
	for _, unwanted := range []string{"yaml", "textfile"} {
		if strings.Contains(linked, unwanted) {
			t.Errorf("the package links %s:\n%s", unwanted, linked)
		}
	}
}
