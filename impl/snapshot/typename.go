package snapshot

import (
	"reflect"
	"strings"
)

// The set-up types are defined in one package and have aliases in another. Format version 1 knows
// them by the names of the aliases.
const (
	setupsPath   = "github.com/taktsim/takt/spec/setups"
	scenarioPath = "github.com/taktsim/takt/spec/scenario"
)

// storedName returns the name by which a snapshot knows a type. That is its name in Go, except
// that a set-up type is spelled as in package scenario, wherever in the type it stands.
func storedName(t reflect.Type) string {
	name := t.String()
	if !strings.Contains(name, "setups.") {
		return name
	}

	// Type arguments are spelled with their package's whole path, and other types without it.
	name = strings.ReplaceAll(name, setupsPath+".", scenarioPath+".")
	for _, part := range namedParts(t) {
		if part.PkgPath() == setupsPath {
			name = strings.ReplaceAll(name, part.String(), "scenario."+part.Name())
		}
	}
	return name
}

// namedParts returns t if it has a name, and otherwise the named types that it is built from.
func namedParts(t reflect.Type) []reflect.Type {
	if t.Name() != "" {
		return []reflect.Type{t}
	}

	var parts []reflect.Type
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		parts = namedParts(t.Elem())
	case reflect.Map:
		parts = append(namedParts(t.Key()), namedParts(t.Elem())...)
	case reflect.Struct:
		for field := range t.Fields() {
			parts = append(parts, namedParts(field.Type)...)
		}
	}
	return parts
}
