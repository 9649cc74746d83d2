package spec

// Status is what is known of a claim. Its zero value is Inconclusive, so that
// nothing holds by default.
type Status int

// The statuses.
const (
	Inconclusive Status = iota
	Holds
	Violated
)

func (s Status) String() string {
	switch s {
	case Holds:
		return "holds"
	case Violated:
		return "violated"
	default:
		return "inconclusive"
	}
}

// Result is an engine's answer.
type Result struct {
	Engine string
	// Findings and Readings follow the model's Properties and Measures.
	Findings []Finding
	Readings []Reading

	// States counts the states stored, Transitions the steps taken, and Depth
	// the steps to the farthest state. Walks counts random walks.
	States, Transitions, Depth, Walks int64
	// Incomplete says why something was left undecided.
	Incomplete string
}

// Finding is the answer for one property.
type Finding struct {
	Name     string
	Status   Status
	Advisory bool
	// Engine is the one that decided, and Reason its argument, where the
	// argument is neither a search nor a trace.
	Engine, Reason string
	// Trace is the counterexample, or the witness of a Sometimes property.
	Trace *Trace
	// Shortest reports that no shorter Trace exists.
	Shortest bool
}

// Reading is the answer for one measure: a value that some run reaches.
type Reading struct {
	Name  string
	Value Ticks
	// Exact reports that no run exceeds Value.
	Exact bool
}

// Verdict is Violated if any property that counts is, Holds if all that count
// hold, and otherwise Inconclusive. Advisory properties do not count.
func (r *Result) Verdict() Status {
	verdict := Inconclusive
	open := false
	for _, f := range r.Findings {
		switch {
		case f.Advisory:
		case f.Status == Violated:
			return Violated
		case f.Status == Holds:
			verdict = Holds
		default:
			open = true
		}
	}
	if open {
		return Inconclusive
	}
	return verdict
}

// Finding returns the finding for the named property, or nil.
func (r *Result) Finding(name string) *Finding {
	for i := range r.Findings {
		if r.Findings[i].Name == name {
			return &r.Findings[i]
		}
	}
	return nil
}
