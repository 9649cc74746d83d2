package spec

// Status is what is known of a claim. Its zero value is Inconclusive, so that nothing holds by
// default.
type Status int

const (
	// Inconclusive means that the claim was neither proved nor refuted.
	Inconclusive Status = iota
	// Holds means that the claim was proved.
	Holds
	// Violated means that the claim was refuted.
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
	// Findings has an entry for each of the model's Properties, in their order.
	Findings []Finding
	// Readings has an entry for each of the model's Measures, in their order.
	Readings []Reading

	// States counts the states that were stored.
	States int64
	// Transitions counts the steps that were taken.
	Transitions int64
	// Depth is the number of steps to the farthest state.
	Depth int64
	// Walks counts the random walks.
	Walks int64
	// Incomplete says why something was left undecided.
	Incomplete string
}

// Finding is the answer for one property.
type Finding struct {
	Name     string
	Status   Status
	Advisory bool
	// Engine is the one that decided the property.
	Engine string
	// Reason is the engine's argument, where that is neither a search nor a trace.
	Reason string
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

// Verdict sums up the properties that are not advisory. It is Violated if any of them is, Holds if
// there are some and they all hold, and otherwise Inconclusive.
func (r *Result) Verdict() Status {
	var anyHolds, anyOpen bool
	for _, f := range r.Findings {
		if f.Advisory {
			continue
		}
		switch f.Status {
		case Violated:
			return Violated
		case Holds:
			anyHolds = true
		default:
			anyOpen = true
		}
	}

	if anyHolds && !anyOpen {
		return Holds
	}
	return Inconclusive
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
