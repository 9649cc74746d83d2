package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
)

// writer builds a scenario file. It leaves out what has its default value.
type writer struct {
	strings.Builder
	base spec.Timebase
}

func (w *writer) printf(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

func (w *writer) time(t spec.Ticks) string { return strings.ReplaceAll(w.base.Format(t), " ", "") }

var (
	plainName = regexp.MustCompile(`^[A-Za-z][\w-]*$`)
	// keyword is what some reader of YAML takes for no string.
	keyword = regexp.MustCompile(`^(?i:null|true|false|yes|no|on|off)$`)
)

func listOf(numbers []int) string { return strings.ReplaceAll(fmt.Sprint(numbers), " ", ", ") }

func quoted(name string) string {
	if plainName.MatchString(name) && !keyword.MatchString(name) {
		return name
	}
	return strconv.Quote(name)
}

// YAML implements [Setup].
func (c *Countup) YAML() string {
	w := &writer{base: c.Time}
	w.printf("protocol: countup\n")
	if c.Guard != Projected {
		w.printf("guard: %s\n", c.Guard)
	}
	if c.Advance != Fixed {
		w.printf("advance: %s\n", c.Advance)
	}
	if c.Report != Clock {
		w.printf("report: %s\n", c.Report)
	}
	if c.Links != Instant {
		w.printf("links: %s\n", c.Links)
	}
	if c.CPUs != 0 {
		w.printf("cpus: %s\n", strconv.FormatFloat(c.CPUs, 'f', -1, 64))
	}
	w.printf("core:\n  ")
	w.core(c, c.Children(), 0, "  ")
	return w.String()
}

func (w *writer) core(c *Countup, children [][]int, i int, indent string) {
	w.printf("%s\n", strings.Join(w.settings(c.Members[i]), "\n"+indent))
	for _, key := range []string{"assets", "federates"} {
		heading := indent + key + ":\n"
		for _, m := range children[i] {
			if c.Members[m].IsCore() != (key == "federates") {
				continue
			}
			w.printf("%s%s  - ", heading, indent)
			if heading = ""; c.Members[m].IsCore() {
				w.core(c, children, m, indent+"    ")
			} else {
				w.printf("{%s}\n", strings.Join(w.settings(c.Members[m]), ", "))
			}
		}
	}
}

func (w *writer) settings(m Member) []string {
	settings := []string{"name: " + quoted(m.Name), "step: " + w.time(m.Step)}
	if m.IsCore() {
		settings = append(settings, "max_delay: "+w.time(m.MaxDelay))
	}
	if m.Interval != 0 {
		settings = append(settings, "interval: "+w.time(m.Interval))
	}
	if m.Jitter != 0 {
		settings = append(settings, fmt.Sprint("jitter: ", m.Jitter))
	}
	return settings
}

// YAML implements [Setup].
func (d *DSAAM) YAML() string {
	w := &writer{base: d.Time}
	w.printf("protocol: dsaam\n")
	if d.Workload != Mix {
		w.printf("workload: %s\n", d.Workload)
	}
	w.printf("flows:\n")
	for _, f := range d.Flows {
		var sinks, periods []string
		for _, sink := range f.To {
			sinks = append(sinks, quoted(d.Nodes[sink]))
		}
		for _, period := range f.Periods {
			periods = append(periods, w.time(period))
		}
		w.printf("  - {name: %s, from: %s, to: [%s]", quoted(f.Name), quoted(d.Nodes[f.From]), strings.Join(sinks, ", "))
		if f.Kind != State {
			w.printf(", kind: %s", f.Kind)
		}
		switch len(periods) {
		case 0:
			w.printf(", lookahead: %s", w.time(f.Lookahead))
		case 1:
			w.printf(", period: %s", periods[0])
		default:
			w.printf(", period: [%s]", strings.Join(periods, ", "))
		}
		if f.Start != 0 {
			w.printf(", start: %s", w.time(f.Start))
		}
		if f.Buffer != 1 {
			w.printf(", buffer: %d", f.Buffer)
		}
		if f.Cost != 0 {
			w.printf(", cost: %s", w.time(f.Cost))
		}
		w.printf("}\n")
	}
	return w.String()
}
