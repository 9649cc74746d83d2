package tla_test

import (
	"fmt"
	"log"
	"maps"
	"slices"

	"github.com/taktsim/takt/spec/setups"
	"github.com/taktsim/takt/tla"
)

func ExampleCountup() {
	setup := &setups.Countup{Members: []setups.Member{
		{Name: "core", Step: 10, MaxDelay: 20, Parent: -1},
		{Name: "drone", Step: 1, Parent: 0},
		{Name: "camera", Step: 20, Parent: 0},
	}}

	files, err := tla.Countup(setup)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(slices.Sorted(maps.Keys(files)))
	fmt.Print(files["MC.tla"])
	// Output:
	// [Countup.tla CountupRules.tla MC.cfg MC.tla]
	// ---- MODULE MC ----
	// \* A scenario, exported by takt. Run it with: java -cp tla2tools.jar tlc2.TLC MC
	// EXTENDS Countup, TLC
	//
	// MCGuard == "projected"
	// MCAdvance == "fixed"
	// MCAssets == {"drone", "camera"}
	// MCStep == ("drone" :> 1)
	//     @@ ("camera" :> 20)
	// MCCoreStep == 10
	// MCMaxDelay == 20
	// ====
}
