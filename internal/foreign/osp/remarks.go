package osp

import (
	"fmt"
	"strings"

	"github.com/taktsim/takt/spec"
)

// place is a line of a file, or the whole file if line is 0.
type place struct {
	file string
	line int
}

func (p place) String() string {
	if p.line == 0 {
		return p.file
	}
	return fmt.Sprintf("%s:%d", p.file, p.line)
}

func (p place) errorf(format string, args ...any) error {
	return &spec.InputError{File: p.file, Line: p.line, Cause: fmt.Sprintf(format, args...)}
}

// mostOfAKind keeps a large set-up from burying its report under one remark.
const mostOfAKind = 20

// remarks is one list of an origin. Remarks that have the same format are of one kind.
type remarks struct {
	kinds  []*remarkKind
	byForm map[string]*remarkKind
}

type remarkKind struct {
	texts []string
	count int
}

func (r *remarks) add(at place, format string, args ...any) {
	kind := r.byForm[format]
	if kind == nil {
		if r.byForm == nil {
			r.byForm = map[string]*remarkKind{}
		}
		kind = &remarkKind{}
		r.byForm[format] = kind
		r.kinds = append(r.kinds, kind)
	}
	kind.count++
	if kind.count <= mostOfAKind {
		kind.texts = append(kind.texts, at.String()+": "+fmt.Sprintf(format, args...))
	}
}

func (r *remarks) texts() []string {
	var texts []string
	for _, kind := range r.kinds {
		texts = append(texts, kind.texts...)
		if more := kind.count - len(kind.texts); more > 0 {
			texts = append(texts, fmt.Sprintf("and %d more like the last", more))
		}
	}
	return texts
}

// listed joins the first few names, with a word such as "and" before the last.
func listed(names []string, word string) string {
	const mostShown = 5
	if len(names) > mostShown {
		return fmt.Sprintf("%s %s %d more", strings.Join(names[:mostShown], ", "), word, len(names)-mostShown)
	}
	if len(names) <= 1 {
		return strings.Join(names, "")
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " " + word + " " + names[last]
}
