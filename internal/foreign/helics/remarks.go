package helics

import "fmt"

// weight is how far something that is not modelled bears on the verdict.
type weight int

const (
	// harmless cannot change the verdict.
	harmless weight = iota
	// assumed is taken for granted.
	assumed
	// open could hide a violation.
	open
	// fundamental puts the whole model in doubt, so that not even a violation would be certain.
	fundamental
)

// remark is a sentence for the origin of the scenario.
type remark struct {
	place
	weight weight
	text   string
}

func remarkf(w weight, at place, format string, args ...any) remark {
	return remark{at, w, fmt.Sprintf(format, args...)}
}

func otherTimingRemark(at place, option string) remark {
	return remarkf(fundamental, at, "%.60s chooses another way to keep time than the one that takt models", option)
}

func (f *federate) note(at place, format string, args ...any) {
	f.remarks = append(f.remarks, remarkf(harmless, at, format, args...))
}

func (f *federate) unmodelled(at place, format string, args ...any) {
	f.remarks = append(f.remarks, remarkf(open, at, format, args...))
}
