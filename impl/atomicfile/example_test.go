package atomicfile_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/taktsim/takt/impl/atomicfile"
)

// A write that fails halfway leaves the old file as it was.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "report.txt")

	err = atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "the first report")
		return err
	})
	fmt.Println(err)

	err = atomicfile.Write(path, func(w io.Writer) error {
		fmt.Fprint(w, "half of the sec")
		return errors.New("the simulation failed")
	})
	fmt.Println(err)

	text, err := os.ReadFile(path)
	fmt.Println(string(text), err)
	// Output:
	// <nil>
	// the simulation failed
	// the first report <nil>
}
