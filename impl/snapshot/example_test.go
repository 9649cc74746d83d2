package snapshot_test

import (
	"fmt"
	"log"

	"github.com/taktsim/takt/impl/snapshot"
)

// Two robots that follow each other still do after a restore.
func Example() {
	type robot struct {
		name    string
		follows *robot
	}
	fleet := []*robot{{name: "a"}, {name: "b"}}
	fleet[0].follows, fleet[1].follows = fleet[1], fleet[0]

	data, err := snapshot.Marshal(&fleet)
	if err != nil {
		log.Fatal(err)
	}

	var restored []*robot
	if err := snapshot.Unmarshal(data, &restored); err != nil {
		log.Fatal(err)
	}
	fmt.Println(restored[0].follows.name, restored[1].follows == restored[0])
	// Output: b true
}
