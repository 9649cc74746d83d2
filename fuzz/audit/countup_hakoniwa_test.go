package audit_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/taktsim/takt/test/must"
)

func TestRealLogs(t *testing.T) {
	for name, wants := range map[string][]string{
		"equal":   {"holds lag 10000 [] []"},
		"polling": {"holds lag 20000 [p-measure.csv ends with p at 4280000 us"},
		"killed":  {"holds lag 20000", "a-measure.csv:592: the last line is torn"},
		"coarse-core": {
			"violated lag 28000 c.3 a-measure.csv:21 after 20 guard: current",
			"40000 - 19000 = 21000 > 20000 us",
		},
		"stuck": {"violated lag 10000 deadlock-free b-measure.csv:1", "core at 10000 us and b at 0 us"},
	} {
		var logs []string
		for _, path := range must.Get(filepath.Glob("testdata/hakoniwa-logs/" + name + "/*.csv")) {
			logs = append(logs, filepath.Base(path), text(path))
		}
		r, err := run(t, text("testdata/hakoniwa-logs/"+name+"/scenario.yaml"), logs...)
		requireBrief(t, name, brief(r, err), wants...)
		if name == "coarse-core" {
			requireTraceReplays(t, r)
		}
	}
}

func TestRows(t *testing.T) {
	for rows, want := range map[string]string{
		"":                                  "inconclusive",
		"9, 10, 10\n5, 10, 10\n5, 30, 20\n": "holds lag 20",
		// The row's own difference is 20, but the core had seen the asset at 10.
		"1, 10, 10\n2, 40, 20\n":                       "violated lag 30 c.3 a-measure.csv:3 after 2  [",
		"1, 10, 10\n2, 10, 20\n":                       "c.3 a-measure.csv:3 after 2  [a is ahead of core",
		"1, 15, 10\n":                                  "b.1 a-measure.csv:2",
		"1, 20, 10\n2, 30, 20\n3, 20, 20\n":            "b.1 a-measure.csv:4",
		"1, 20, 10\n2, 30, 20\n3, 20, 10\n4, 30, 20\n": "holds lag 20 [a-measure.csv:4: the clocks start over",
		"1, 20, 10\n2, 30, 20\n3, 30, 10\n":            "violated lag 30 c.3 a-measure.csv:4",
		"1, 20, 10\n2, 30, 2":                          "holds lag 20 [a-measure.csv:3: the last line is torn",
		"1, 20, 10\n2, 3\x00\x00\x00":                  "holds lag 20 [a-measure.csv:3: the last line is torn",
		"1, 20, 10\n2, 40, 2":                          "violated lag 30",
		"1, 20, 10\n2, 30, 20":                         "holds lag 20 [] []",
		"1, 20, 10\n2, 30, 50":                         "violated",

		"1, 20, 10\n2, 3\n3, 30, 20\n": "error: a-measure.csv:3: the row has 2 cells",
		"1, 20, 10\n2, 30, x\n":        `error: a-measure.csv:3: asset-time "x" is not a whole number`,
		"1, -10, 0\n":                  "is not a whole number",
		"1, 2E+01, 10\n":               "scientific notation",
		"1, \"20,000\", 10\n":          "could group digits or mark decimals",
		"1, 20.000, 10\n":              "could group digits or mark decimals",
		"1, 20,000, 10\n":              "the row has 4 cells",

		"1, 20, 20\n": "a.1 a-measure.csv:2 after 0  [a goes from 0 to 20 us, but its step is 10 us",

		"1, 20, 10\n3000001, 30, 20\n": "[a-measure.csv:3: a took no step for 3s; core had to wait for it]",
		"1, 10, 10\n3000001, 20, 20\n": "core was not waiting for it",
	} {
		r, err := run(t, pair, "a-measure.csv", header+rows)
		requireBrief(t, rows, brief(r, err), want)
		if err == nil && r.Offence != nil {
			requireTraceReplays(t, r)
		}
	}
}

func inShiftJIS(text string) string { return must.Get(japanese.ShiftJIS.NewEncoder().String(text)) }

func TestUnitsAndNames(t *testing.T) {
	const two = `{protocol: countup,
		core: {step: 10ms, max_delay: 20ms, assets: [{name: ドローン, step: 10ms}, {name: Café, step: 10ms}]}}`
	const rows = header + "1, 20000, 10000\n"
	drone := inShiftJIS("ドローン-measure.csv")
	requireBrief(t, "legacy", brief(run(t, two, drone, rows, "logs/caf\xe9-MEASURE (1).csv.gz", rows)),
		"holds lag 20 [] []")
	requireBrief(t, "one missing", brief(run(t, two, "Cafe\u0301-measure.csv", rows)), "holds", "no log of ドローン")
	requireBrief(t, "unknown", brief(run(t, pair, "b-measure.csv", rows)),
		"error: b-measure.csv: its name is not ASSET-measure.csv")
	requireBrief(t, "headless", brief(run(t, pair, "a.csv", "1, 90, 10\n"+header+"1, 10, 10\n")),
		"error: a.csv:1: there is no header")
	const inMilliseconds = "real-time, core-time (ms), asset-time (ms)\n1, 10, 10\n"
	requireBrief(t, "other unit", brief(run(t, pair, "a.csv", inMilliseconds)), "there is no header")
	requireBrief(t, "empty", brief(run(t, pair, "a.csv", "")), "inconclusive")
}

func TestLogsAreReadHoweverTheyWereSaved(t *testing.T) {
	source := text("testdata/hakoniwa-logs/coarse-core/scenario.yaml")
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	clean := text("testdata/hakoniwa-logs/coarse-core/a-measure.csv")
	columns := func(order string) string {
		return regexp.MustCompile(`(?m)^(.*), (.*), (.*)$`).ReplaceAllString(clean, order)
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must.Get(io.WriteString(w, clean))
	must.Do(w.Close())
	for form, c := range map[string]struct {
		text string
		line int
	}{
		"BOM":          {"\ufeff" + clean, 21},
		"UTF-16":       {must.Get(utf16.String(columns("$1\t$2\t$3\r"))), 21},
		"CR":           {strings.ReplaceAll(clean, "\n", "\r"), 21},
		"semicolons":   {"sep=;\n" + columns("$1;$2;$3;;"), 22},
		"reordered":    {strings.ToUpper(columns(`"$3",x,"$1","$2"`)), 21},
		"no real-time": {columns("$2,$3"), 21},
		"title":        {inShiftJIS("計測 2024,,\n,,\n\n") + strings.Replace(clean, "\n", "\n,,\n", 1), 25},
		"rounded wall": {regexp.MustCompile(`(?m)^1\d+`).ReplaceAllString(clean, "1.79773E+15"), 21},
		"decimals":     {regexp.MustCompile(`(?m)0$`).ReplaceAllString(clean, "0.0"), 21},
		"joined":       {clean + clean, 21},
		"gzip":         {packed.String(), 21},
	} {
		want := fmt.Sprintf("violated lag 28000 c.3 a-measure.csv:%d after %d guard: current", c.line, c.line-1)
		requireBrief(t, form, brief(run(t, source, "a-measure.csv", c.text)), want)
	}

	lenient := strings.Replace(source, "20000us", "30000us", 1)
	half := packed.String()[:packed.Len()/2]
	requireBrief(t, "cut gzip", brief(run(t, lenient, "a-measure.csv", half)), "inconclusive", "cut short")
}

func TestDoubtfulLogsProveNothing(t *testing.T) {
	const two = `{protocol: countup,
		core: {step: 10, max_delay: 20, assets: [{name: a, step: 10}, {name: b, step: 10}]}}`
	const start = header + "1, 20, 10\n2, 20, 20\n"
	for _, c := range [][2]string{
		{start + "3, 20, 10\n", "inconclusive"},
		{start + "3, 900, ", "c.3 a-measure.csv:4"},
		{start + "3, 30, 30\n4, 10, 1", "holds"},
		{
			"real-time,asset-time,core-time\n1,10,20\n2,20,20\n3,30,3",
			"holds lag 20 [the scenario's ticks were taken to be microseconds, as in the logs " +
				"a-measure.csv:4: the last line is torn",
		},
	} {
		requireBrief(t, c[0], brief(run(t, two, "a-measure.csv", c[0])), c[1])
	}

	const ahead = start + "3, 40, 30\n"
	requireBrief(t, "no rows", brief(run(t, two, "a-measure.csv", ahead, "b-measure.csv", header)),
		"inconclusive", "ends with b at 0")
	requireBrief(t, "few rows", brief(run(t, two, "a-measure.csv", ahead, "b-measure.csv", header+"1, 10, 10\n")),
		"holds", "ends with b at 10")
}
