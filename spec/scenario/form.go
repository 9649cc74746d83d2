package scenario

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// form reads a document whose mappings mirror the structs of a set-up, key by key, straight into
// their fields. A reader opens each mapping as a [section], and reads its keys:
//
//	s := f.open(node, "a box", box, "width", "height")
//	s.require("width")
//	s.readInt("width", &box.Width)
//	s.readInt("height", &box.Height)
//
// A key that is absent leaves its field alone, so a reader sets the defaults first. The form keeps
// the first error, and reads nothing after it, so a reader need not check each call. It ends with
// [form.resolveTimes], if it has read times, and [form.validate].
//
// The form checks only that a value is of the right kind. Ranges are stated once, in the set-up's
// Validate method, whose error points to the field at fault. The form remembers by its address
// where each field came from, and so can give that error a line and a column. Hence a struct must
// not be copied or moved once it has been read.
type form struct {
	root yamldoc.Node
	err  error
	// places has the node that each struct and field was read from, by a pointer to it.
	places map[any]yamldoc.Node

	times timeTable
	// timeFields are the fields that wait for the tick, and the time that each is to get.
	timeFields map[*spec.Ticks]*writtenTime
}

func newForm(root yamldoc.Node) *form {
	return &form{
		root:       root,
		places:     map[any]yamldoc.Node{},
		timeFields: map[*spec.Ticks]*writtenTime{},
	}
}

// keepFirst records err, unless it is nil or there has been an error already.
func (f *form) keepFirst(err error) {
	if f.err == nil {
		f.err = err
	}
}

// open starts to read the mapping n, which may have only these keys, into the struct that target
// points to. Errors call the mapping what.
func (f *form) open(n yamldoc.Node, what string, target any, keys ...string) section {
	m, err := n.Mapping(what, keys...)
	f.keepFirst(err)
	f.places[target] = n
	return section{form: f, mapping: m}
}

// resolveTimes fills in the fields that are times, and returns their timebase.
func (f *form) resolveTimes() spec.Timebase {
	if f.err != nil {
		return spec.Timebase{}
	}
	base, err := f.times.resolve()
	f.keepFirst(err)
	for field, written := range f.timeFields {
		*field = written.ticks()
	}
	return base
}

// validate returns the first error in reading or, if there was none, the set-up's own. That one
// gets the place of the field at fault, or of the whole document if the field has its default.
func (f *form) validate(setup Setup) error {
	if f.err != nil {
		return f.err
	}

	err := setup.Validate()
	wrong, ok := errors.AsType[*wellformed.FieldError](err)
	if !ok {
		return err
	}
	place, wasRead := f.places[wrong.Field]
	if !wasRead {
		place = f.root
	}
	return place.Errorf("%s", wrong.Cause)
}

// readScalar parses the single value n into field. If that fails, the error says that what must
// be as expected.
func readScalar[T any](f *form, n yamldoc.Node, what, expected string, field *T, parse func(string) (T, error)) {
	text, err := n.Text(what)
	if err != nil {
		f.keepFirst(err)
		return
	}
	value, err := parse(strings.TrimSpace(text))
	if err != nil {
		f.keepFirst(n.Errorf("%s must be %s, not %.40q", what, expected, text))
		return
	}
	*field = value
	f.places[field] = n
}

// section is one mapping of a form.
type section struct {
	*form
	mapping yamldoc.Mapping
}

// require fails unless the mapping has all these keys.
func (s section) require(keys ...string) {
	s.keepFirst(s.mapping.Require(keys...))
}

// lookUp returns the value of a key, and whether to read it: it is there, and no error has been.
func (s section) lookUp(key string) (yamldoc.Node, bool) {
	return s.mapping.Get(key), s.err == nil && s.mapping.Has(key)
}

func (s section) readInt(key string, field *int) {
	if n, ok := s.lookUp(key); ok {
		readScalar(s.form, n, key, "a whole number", field, parseInt)
	}
}

// readInts reads a list of whole numbers. A single number is a list of one.
func (s section) readInts(key string, field *[]int) {
	n, ok := s.lookUp(key)
	if !ok {
		return
	}

	items := n.Items()
	numbers := make([]int, len(items))
	for i := 0; i < len(items) && s.err == nil; i++ {
		readScalar(s.form, items[i], "each of "+key, "a whole number", &numbers[i], parseInt)
	}
	*field = numbers
	s.places[field] = n
}

func (s section) readFraction(key string, field *float64) {
	if n, ok := s.lookUp(key); ok {
		readScalar(s.form, n, key, "a fraction such as 0.2 or 20%", field, parseFraction)
	}
}

// parseFraction reads "0.2" or "20%".
func parseFraction(text string) (float64, error) {
	if percent, ok := strings.CutSuffix(text, "%"); ok {
		// Moving the point gives the very number that the decimal would. Dividing rounds twice.
		text = strings.TrimSpace(percent) + "e-2"
	}
	fraction, err := strconv.ParseFloat(text, 64)
	if math.IsNaN(fraction) {
		return 0, errors.New("not a number")
	}
	return fraction, err
}

// readTime reads a time that may be zero. The field gets its value in [form.resolveTimes].
func (s section) readTime(key string, field *spec.Ticks) {
	n, ok := s.lookUp(key)
	if !ok {
		return
	}
	written, err := s.times.readNonNegative(n, key)
	s.keepFirst(err)
	s.timeFields[field] = written
	s.places[field] = n
}

// readFlag reads a key that has one of two words, which stand for false and true.
func (s section) readFlag(key string, field *bool, ifFalse, ifTrue string) {
	n, ok := s.lookUp(key)
	if !ok {
		return
	}
	words := []string{ifFalse, ifTrue}
	chosen, err := n.Choice(key, words...)
	s.keepFirst(err)
	*field = words[chosen] == ifTrue
}

// The rest would be methods of section, if methods could have type parameters.

// readChoice reads a key that has the name of one of these values.
func readChoice[T fmt.Stringer](s section, key string, field *T, values ...T) {
	if n, ok := s.lookUp(key); ok {
		s.keepFirst(readEnum(s.mapping, key, field, values...))
		s.places[field] = n
	}
}

// readOptional reads the mapping under a key into a new struct. It returns nil if the key is absent.
func readOptional[T any](s section, key string, read func(*form, yamldoc.Node, *T)) *T {
	n, ok := s.lookUp(key)
	if !ok {
		return nil
	}
	target := new(T)
	read(s.form, n, target)
	return target
}

// readList reads the list of mappings under a key. It returns nil if there are none.
func readList[T any](s section, key string, read func(*form, yamldoc.Node, *T)) []T {
	n, ok := s.lookUp(key)
	if !ok {
		return nil
	}
	items, err := n.List(key)
	s.keepFirst(err)
	if len(items) == 0 {
		return nil
	}

	targets := make([]T, len(items))
	for i := 0; i < len(items) && s.err == nil; i++ {
		read(s.form, items[i], &targets[i])
	}
	return targets
}
