package textfile_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/taktsim/takt/spec/textfile"
)

func Example() {
	// An old Windows editor saved this, with its own code page and line ends.
	file := strings.NewReader("name: cam\xe9ra\r\nstep: 10ms\r\n")

	text, guessed, err := textfile.Read(file, 1<<20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q, read as %s\n", text, guessed)
	// Output: "name: caméra\nstep: 10ms\n", read as Windows-1252
}
