package scenario

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/taktsim/takt/spec/internal/wellformed"
	"github.com/taktsim/takt/spec/internal/yamldoc"
)

// parseInt reads a whole number, which may be written as "1_000" or "5.0".
func parseInt(text string) (int, error) {
	digits := strings.ReplaceAll(text, "_", "")
	return strconv.Atoi(strings.TrimSuffix(digits, ".0"))
}

// readCount reads a whole number from 1 to limit.
func readCount(n yamldoc.Node, key string, limit int) (int, error) {
	text, err := n.Text(key)
	if err != nil {
		return 0, err
	}
	count, err := parseInt(text)
	if err != nil || count < 1 || count > limit {
		return 0, n.Errorf("%s must be a whole number from 1 to the limit of %d, not %.40s",
			key, limit, strconv.Quote(text))
	}
	return count, nil
}

func readName(n yamldoc.Node, key string) (string, error) {
	name, err := n.Text(key)
	if err != nil {
		return "", err
	}
	if n.IsNull() {
		return "", n.Errorf("%s has no value: a name that is spelled %s needs quotes", key, name)
	}
	if err := wellformed.CheckName(name); err != nil {
		return "", n.Errorf("%v", err)
	}
	return name, nil
}

// readEnum sets target to the one of the values whose name a key has. If the key is absent, it
// leaves target alone.
func readEnum[T fmt.Stringer](m yamldoc.Mapping, key string, target *T, values ...T) error {
	if !m.Has(key) {
		return nil
	}

	names := make([]string, len(values))
	for i, value := range values {
		names[i] = value.String()
	}
	chosen, err := m.Get(key).Choice(key, names...)
	if err != nil {
		return err
	}
	*target = values[chosen]
	return nil
}

// readEach reads each item of the list under a key, up to the first error.
func readEach(m yamldoc.Mapping, key string, read func(item yamldoc.Node) error) error {
	items, err := m.Get(key).List(key)
	if err != nil {
		return err
	}
	for _, item := range items {
		if err := read(item); err != nil {
			return err
		}
	}
	return nil
}

// validateItems validates a set-up that is mainly a list. An error about one item gets the place
// of that item in the file.
func validateItems(setup Setup, placeOf func(index int) yamldoc.Node) error {
	err := setup.Validate()
	if wrong, ok := errors.AsType[*wellformed.ItemError](err); ok {
		return placeOf(wrong.Index).Errorf("%s", wrong.Cause)
	}
	return err
}
