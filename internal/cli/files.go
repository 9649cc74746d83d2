package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/taktsim/takt/impl/atomicfile"
	"github.com/taktsim/takt/spec"
)

// ReadInput parses a file, or standard input for "-".
func ReadInput[T any](p *Program, path string, parse func(name string, r io.Reader) (T, error)) (T, error) {
	if path == "-" {
		return parse(InputName(path), p.Stdin)
	}
	var none T
	f, err := OpenInput(path)
	if err != nil {
		return none, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return none, &spec.InputError{File: path, Cause: "this is a directory, not a file"}
	}
	return parse(path, f)
}

// OpenInput opens a file for reading. Its error is worded like any other about an input.
func OpenInput(path string) (*os.File, error) {
	f, err := os.Open(path)
	if pathErr, isPathErr := errors.AsType[*fs.PathError](err); isPathErr {
		return nil, &spec.InputError{File: path, Cause: pathErr.Err.Error()}
	}
	return f, err
}

// InputName is what messages call the input at path.
func InputName(path string) string {
	if path == "-" {
		return "<stdin>"
	}
	return path
}

// ValidateOutputs refuses outputs that cannot be written, that are inputs, or that share a path.
// Commands call it before any long work. Empty paths do not count.
func ValidateOutputs(inputs []string, outputs ...string) error {
	seen := map[string]bool{}
	for _, path := range outputs {
		if path == "" {
			continue
		}
		absolute, _ := filepath.Abs(path)
		if seen[absolute] {
			return fmt.Errorf("two outputs are both named %s", path)
		}
		seen[absolute] = true
		if err := validateOutput(path, inputs); err != nil {
			return err
		}
	}
	return nil
}

func validateOutput(path string, inputs []string) error {
	if path == "-" {
		return errors.New("standard output is for the result; name a file")
	}
	dir := filepath.Dir(path)
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no directory %s", path, dir)
	}
	existing, err := os.Stat(path)
	if err == nil && existing.IsDir() {
		return fmt.Errorf("cannot write %s: it is a directory", path)
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(info, existing) {
			return fmt.Errorf("cannot write %s: it is the input", path)
		}
	}
	return nil
}

// WriteFile replaces a file, wholly or not at all, with what fill writes.
func WriteFile(path string, fill func(io.Writer) error) error {
	if err := atomicfile.Write(path, fill); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

// WriteText is [WriteFile] for a text that is at hand.
func WriteText(path, text string) error {
	return WriteFile(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
