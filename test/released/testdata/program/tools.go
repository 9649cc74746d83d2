package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/taktsim/takt/impl/atomicfile"
	"github.com/taktsim/takt/impl/batchmeans"
	"github.com/taktsim/takt/impl/snapshot"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/splitmix"
	"github.com/taktsim/takt/spec/textfile"
)

func init() {
	parts["tools"] = func() {
		folder := must(os.MkdirTemp("", "released"))
		defer os.RemoveAll(folder)
		writeAndReadText(filepath.Join(folder, "text"))
		saveAndLoadRing(filepath.Join(folder, "snapshot"))
		estimateMean()
	}
}

func writeAndReadText(path string) {
	stopOn(atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "caf\xe9\r\n")
		return err
	}))

	file := must(os.Open(path))
	defer file.Close()
	text, guessed, err := textfile.Read(file, 100)
	fmt.Printf("text: %q %s %v\n", text, guessed, err)
}

func saveAndLoadRing(path string) {
	type robot struct {
		name    string
		follows *robot
	}
	leader := &robot{name: "a"}
	leader.follows = &robot{name: "b", follows: leader}
	stopOn(snapshot.Save(path, &leader))

	var restored *robot
	stopOn(snapshot.Load(path, &restored))
	fmt.Println("ring:", restored.follows.name, restored.follows.follows == restored)

	cut := must(os.ReadFile(path))[:30]
	fmt.Println("truncated:", errors.Is(snapshot.Unmarshal(cut, &restored), snapshot.ErrTruncated))
}

func estimateMean() {
	random := splitmix.For(1, 2, 3)
	series := batchmeans.Series{Size: 100}
	for at := range spec.Ticks(1000) {
		series.Add(at, float64(random.Uint64()%10))
	}
	estimate := batchmeans.Of(series.Batches, 0.9)
	fmt.Printf("mean: %.3f within %.3f, of %d batches\n", estimate.Mean, estimate.HalfWidth, estimate.Batches)
}
