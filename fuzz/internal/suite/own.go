package suite

import (
	"strings"

	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec/scenario"
	"github.com/taktsim/takt/spec/setups"
)

// This file has what the adapters of takt's own implementations share.

// ReadSetup returns the set-up in the scenario of an init. It is nil if that is not of the type T.
func ReadSetup[T setups.Setup](text string) (T, error) {
	var setup T
	sc, err := scenario.Read("init", strings.NewReader(text))
	if err != nil {
		return setup, err
	}

	setup, _ = sc.Setup.(T)
	return setup, nil
}

// ThroughSnapshot returns a copy of a state that has been saved and restored.
func ThroughSnapshot[T any](state T) (T, error) {
	var restored T
	data, err := snapshot.Marshal(&state)
	if err != nil {
		return restored, err
	}

	err = snapshot.Unmarshal(data, &restored)
	return restored, err
}
