package setups

import (
	"fmt"
	"strconv"
	"strings"
)

// YAML implements [Setup]. It leaves out what has its default value.
func (c *Countup) YAML() string {
	w := &treeWriter{yamlWriter: yamlWriter{base: c.Time}, members: c.Members, children: c.Children()}
	w.printf("protocol: countup\n")
	if c.Implementation != Paper {
		// The implementation implies its guard.
		w.printf("implementation: %s\n", c.Implementation)
	} else if c.Guard != Projected {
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
	w.writeCore(0, "  ")
	return w.String()
}

// treeWriter writes a flat list of members as the nested mappings of a file.
type treeWriter struct {
	yamlWriter
	members  []Member
	children [][]int
}

// writeCore writes a core and all below it. The caller has already indented the first line.
func (w *treeWriter) writeCore(core int, indent string) {
	w.printf("%s\n", strings.Join(w.entries(core), "\n"+indent))

	var assets, federates []int
	for _, member := range w.children[core] {
		if w.members[member].IsCore() {
			federates = append(federates, member)
		} else {
			assets = append(assets, member)
		}
	}

	if len(assets) > 0 {
		w.printf("%sassets:\n", indent)
	}
	for _, asset := range assets {
		w.printf("%s  - {%s}\n", indent, strings.Join(w.entries(asset), ", "))
	}

	if len(federates) > 0 {
		w.printf("%sfederates:\n", indent)
	}
	for _, federate := range federates {
		w.printf("%s  - ", indent)
		w.writeCore(federate, indent+"    ")
	}
}

// entries returns a member's own values, each as "key: value".
func (w *treeWriter) entries(member int) []string {
	m := w.members[member]
	entries := []string{"name: " + yamlString(m.Name), "step: " + w.time(m.Step)}
	if m.IsCore() {
		entries = append(entries, "max_delay: "+w.time(m.MaxDelay))
	}
	if m.Interval != 0 {
		entries = append(entries, "interval: "+w.time(m.Interval))
	}
	if m.Jitter != 0 {
		entries = append(entries, fmt.Sprint("jitter: ", m.Jitter))
	}
	return entries
}
