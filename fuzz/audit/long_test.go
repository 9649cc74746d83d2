package audit_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/taktsim/takt/fuzz/audit"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/test/must"
)

// formats has a scenario, a header, and the lines for one time and the next.
var formats = map[string][3]string{
	"hakoniwa": {pair, header, "1797729557482075, %[1]d, %[1]d\n"},
	"countup": {
		pair, "",
		`{"member":"core","time":%[1]d,"wall":1.5}` + "\n" + `{"member":"a","time":%[1]d,"wall":1.5}` + "\n",
	},
	// In these two, time passes and the asset waits, so that there are stalls to look for.
	"hakoniwa-polling": {pair, header, "%[1]d000, %[1]d, %[1]d\n%[1]d500, %[1]d, %[1]d\n"},
	"countup-waiting": {
		pair, "",
		`{"member":"core","time":%[1]d,"wall":%[1]d000}` + "\n" +
			strings.Repeat(`{"member":"a","time":%[1]d,"wall":%[1]d500}`+"\n", 2),
	},
	"dsaam": {
		"{protocol: dsaam, flows: [{name: pose, from: a, to: b, period: 10, start: 10}]}", "",
		`{"node":"a","did":"emit","flow":"pose","time":%d,"next":%d}` + "\n" +
			`{"node":"b","did":"consume","flow":"pose","time":%[1]d}` + "\n",
	},
}

func longLog(format string, times int) []byte {
	log := []byte(formats[format][1])
	for i := 1; i <= times; i++ {
		log = fmt.Appendf(log, formats[format][2], 10*i, 10*i+10)
	}
	return log
}

func auditLong(tb testing.TB, format string, log []byte) int64 {
	logs := []audit.Log{{Name: "a-measure.csv", Reader: bytes.NewReader(log)}}
	r := must.Get(audit.Run(tb.Context(), setupOf(formats[format][0]), logs, audit.Options{}))
	if r.Verdict != spec.Holds {
		tb.Fatal(brief(r, nil))
	}
	return r.Rows
}

func TestMemoryDoesNotGrowWithTheLog(t *testing.T) {
	for format := range formats {
		allocations := func(times int) float64 {
			log := longLog(format, times)
			return testing.AllocsPerRun(1, func() { auditLong(t, format, log) })
		}
		if extra := allocations(20_000) - allocations(100); extra > 100 {
			t.Errorf("%s: %v more allocations", format, extra)
		}
	}
}

func BenchmarkAudit(b *testing.B) {
	for _, format := range []string{"hakoniwa", "hakoniwa-polling", "countup", "countup-waiting", "dsaam"} {
		log := longLog(format, 500_000)
		b.Run(format, func(b *testing.B) {
			var rows int64
			for b.Loop() {
				rows += auditLong(b, format, log)
			}
			b.ReportMetric(float64(rows)/1e6/b.Elapsed().Seconds(), "Mrows/s")
		})
	}
}

func FuzzRun(f *testing.F) {
	f.Add(header + "1, 10, 10\n2, 40, 2")
	f.Add(`{"member":"core","time":10,"wall":1.5}` + "\n" + `{"member": "a", "time": 30}`)
	f.Fuzz(func(t *testing.T, log string) { brief(run(t, pair, "a-measure.csv", log)) })
}
