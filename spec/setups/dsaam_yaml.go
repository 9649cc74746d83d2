package setups

// YAML implements [Setup]. It leaves out what has its default value.
func (d *DSAAM) YAML() string {
	w := &yamlWriter{base: d.Time}
	w.printf("protocol: dsaam\n")
	if d.Workload != Mix {
		w.printf("workload: %s\n", d.Workload)
	}

	w.printf("flows:\n")
	for i := range d.Flows {
		d.Flows[i].writeYAML(w, d.Nodes)
	}

	if len(d.Readers) > 0 {
		w.printf("nodes:\n")
	}
	for _, r := range d.Readers {
		r.writeYAML(w, d.Nodes)
	}
	return w.String()
}

func (r Reader) writeYAML(w *yamlWriter, nodes []string) {
	w.printf("  - {name: %s, step: %s", yamlString(nodes[r.Node]), w.time(r.Step))
	if r.Start != 0 {
		w.printf(", start: %s", w.time(r.Start))
	}
	if r.Earlier {
		w.printf(", reads: earlier")
	}
	w.printf("}\n")
}

func (f *Flow) writeYAML(w *yamlWriter, nodes []string) {
	var sinks []string
	for _, sink := range f.To {
		sinks = append(sinks, yamlString(nodes[sink]))
	}
	w.printf("  - {name: %s, from: %s, to: %s", yamlString(f.Name), yamlString(nodes[f.From]), yamlList(sinks))
	if f.Kind != State {
		w.printf(", kind: %s", f.Kind)
	}

	var periods []string
	for _, period := range f.Periods {
		periods = append(periods, w.time(period))
	}
	switch len(periods) {
	case 0:
		w.printf(", lookahead: %s", w.time(f.Lookahead))
	case 1:
		w.printf(", period: %s", periods[0])
	default:
		w.printf(", period: %s", yamlList(periods))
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
	if f.PolledEvery != 0 {
		w.printf(", polled_every: %s", w.time(f.PolledEvery))
	}
	if f.MaxAge != nil {
		w.printf(", max_age: %s", w.time(*f.MaxAge))
	}
	w.printf("}\n")
}
