package hakoniwa_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/taktsim/takt/internal/foreign/hakoniwa"
)

func TestARowIsReadByItsHeader(t *testing.T) {
	const header = "real-time, core-time, asset-time"
	for _, c := range [][3]string{
		{header, "7, 20, 10", "{20 10 7} <nil>"},
		{header, "7.0, 20.0, +10", "{20 10 7} <nil>"},
		{header, "1.7E+15, 20, 10", "{20 10 -1} <nil>"},
		{`"Asset Time (us)";note;CORE-TIME`, `"10";"a;b";20;;`, "{20 10 -1} <nil>"},
		{header, "7, 20", "the row has 2 cells"},
		{header, "7, 2E+01, 10", "scientific notation"},
		{header, ",,", "blank"},
	} {
		var table hakoniwa.MeasureTable
		if found, err := table.ReadHeader([]byte(c[0])); !found || err != nil {
			t.Fatal(c[0], found, err)
		}
		if got := fmt.Sprint(table.ParseRow([]byte(c[1]))); !strings.Contains(got, c[2]) {
			t.Errorf("%q gives %s, want %s", c[1], got, c[2])
		}
	}
}
