// Package api_test compares the exported names of takt's public packages with api/go.txt.
package api_test

import (
	"go/types"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/taktsim/takt/test/promise"
)

const (
	module   = "github.com/taktsim/takt"
	checkout = "../.."
)

func TestTheGoAPIIsAsRecorded(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles every package")
	}
	promise.DependOnSources(t, checkout)

	config := &packages.Config{Dir: checkout, Mode: packages.NeedName | packages.NeedTypes}
	loaded, err := packages.Load(config, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("cannot load the packages", err)
	}

	var all []*types.Package
	for _, p := range loaded {
		all = append(all, p.Types)
	}
	promise.KeepCanonical(t, checkout+"/api/go.txt", describePublic(all), findAliases(all).canonical)
}
