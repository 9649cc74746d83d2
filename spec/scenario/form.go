package scenario

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// form reads values straight into the fields of a set-up, and keeps the first error. It
// remembers where each field came from, so that ranges are stated once, in Validate.
type form struct {
	err     error
	times   times
	written map[*spec.Ticks]timeID
	places  map[any]yamldoc.Node
}

func newForm() *form {
	return &form{written: map[*spec.Ticks]timeID{}, places: map[any]yamldoc.Node{}}
}

// section is a mapping of a form.
type section struct {
	*form
	yamldoc.Mapping
}

func (f *form) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// open reads a mapping into what target points to. A key that ends in ! is required.
func (f *form) open(n yamldoc.Node, what string, target any, keys string) section {
	m, err := n.Mapping(what, strings.Fields(strings.ReplaceAll(keys, "!", ""))...)
	for key := range strings.FieldsSeq(keys) {
		if key, required := strings.CutSuffix(key, "!"); required && err == nil {
			err = m.Require(key)
		}
	}
	f.fail(err)
	f.places[target] = n
	return section{f, m}
}

func (s section) has(key string) bool { return s.err == nil && !s.Get(key).IsAbsent() }

// scalar parses the text of a value, which is otherwise described as it should be.
func (f *form) scalar(n yamldoc.Node, what, otherwise string, target any, parse func(text string) error) {
	if f.err != nil || n.IsAbsent() {
		return
	}
	text, err := n.Text(what)
	if f.places[target] = n; err == nil && parse(strings.TrimSpace(text)) != nil {
		err = n.Errorf("%s must be %s, not %.40q", what, otherwise, text)
	}
	f.fail(err)
}

func (f *form) whole(n yamldoc.Node, what string, target *int) {
	f.scalar(n, what, "a whole number", target, func(text string) (err error) {
		*target, err = strconv.Atoi(strings.TrimSuffix(strings.ReplaceAll(text, "_", ""), ".0"))
		return err
	})
}

func (s section) count(key string, target *int) { s.whole(s.Get(key), key, target) }

// numbers reads a list of whole numbers, or a single one.
func (s section) numbers(key string) []int {
	if !s.has(key) {
		return nil
	}
	items := s.Get(key).Items()
	numbers := make([]int, len(items))
	for i, item := range items {
		s.whole(item, "each of "+key, &numbers[i])
	}
	return numbers
}

// is reports whether a key has the second of its two values.
func (s section) is(key, usual, other string) bool {
	var choice int
	choose(s, key, []string{usual, other}, &choice)
	return choice == 1
}

// fraction reads "0.2" or "20%".
func (s section) fraction(key string, target *float64) {
	s.scalar(s.Get(key), key, "a fraction such as 0.2 or 20%", target, func(text string) (err error) {
		if number, percent := strings.CutSuffix(text, "%"); percent {
			text = strings.TrimSpace(number) + "e-2"
		}
		if *target, err = strconv.ParseFloat(text, 64); math.IsNaN(*target) {
			return errors.ErrUnsupported
		}
		return err
	})
}

func (s section) time(key string, target *spec.Ticks) {
	if s.has(key) {
		id, err := s.times.offset(s.Get(key), key)
		s.written[target], s.places[target] = id, s.Get(key)
		s.fail(err)
	}
}

func choose[T ~int](s section, key string, names []string, target *T) {
	if s.has(key) {
		s.places[target] = s.Get(key)
		s.fail(readChoice(s.Mapping, key, names, target))
	}
}

// optional reads a nested mapping, if it is there, into a copy of its defaults.
func optional[T any](s section, key string, defaults T, keys string, read func(section, *T)) *T {
	if !s.has(key) {
		return nil
	}
	read(s.open(s.Get(key), key, &defaults, keys), &defaults)
	return &defaults
}

// list reads a list of mappings.
func list[T any](s section, key, what, keys string, read func(section, *T)) []T {
	if !s.has(key) {
		return nil
	}
	nodes, err := s.Get(key).List(key)
	if s.fail(err); len(nodes) == 0 {
		return nil
	}
	items := make([]T, len(nodes))
	for i := 0; i < len(nodes) && s.err == nil; i++ {
		read(s.open(nodes[i], what, &items[i], keys), &items[i])
	}
	return items
}

// resolve fills in the times, now that the tick is known.
func (f *form) resolve() spec.Timebase {
	if f.err != nil {
		return spec.Timebase{}
	}
	base, ticks, err := f.times.resolve()
	if f.err = err; err == nil {
		for target, id := range f.written {
			*target = ticks[id]
		}
	}
	return base
}

// validate returns the form's error, or else the set-up's at the place of its field.
func (f *form) validate(setup Setup, root yamldoc.Node) error {
	if f.err != nil {
		return f.err
	}
	wrong, isWrong := errors.AsType[*wellformed.FieldError](setup.Validate())
	if !isWrong {
		return nil
	}
	if n, known := f.places[wrong.Field]; known {
		root = n
	}
	return root.Errorf("%s", wrong.Cause)
}
