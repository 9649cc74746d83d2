// This program was written against commit 1ddac9f of takt, and uses each package that was public
// then. It stands for the programs of takt's users, so neither it nor its output may be changed
// to suit a later takt.
//
// Its argument names a part. The output of the part NAME is recorded in NAME.out.
package main

import (
	"context"
	"log"
	"os"
)

// parts is filled by the files that have them.
var parts = map[string]func(){}

var ctx = context.Background()

func main() {
	if len(os.Args) != 2 || parts[os.Args[1]] == nil {
		log.Fatal("give the name of one part")
	}
	parts[os.Args[1]]()
}

func must[T any](value T, err error) T {
	stopOn(err)
	return value
}

func stopOn(err error) {
	if err != nil {
		panic(err)
	}
}
