package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/impl/atomicfile"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
)

// traceFiles are where to save a trace. An empty path means not in that form.
type traceFiles struct{ trace, itf string }

func (t *traceFiles) addITFTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&t.itf, "itf", "", "save the counterexample to this `file` as ITF, for Apalache and Quint tools")
}

// validate refuses, before any long work, a path that cannot or must not be written.
func (t *traceFiles) validate(inputs []string) error {
	if t.trace != "" && filepath.Clean(t.trace) == filepath.Clean(t.itf) {
		return errors.New("--trace and --itf name the same file")
	}
	return errors.Join(validateOutput(t.trace, inputs), validateOutput(t.itf, inputs))
}

func validateOutput(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if path == "-" {
		return errors.New("standard output is for the result; name a file for the trace")
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no directory %s", path, filepath.Dir(path))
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

func (p *Program) save(files traceFiles, s subject.Subject, trace *spec.Trace) error {
	write := func(path string, as func(context.Context, io.Writer, *spec.Trace) error) error {
		switch {
		case path == "":
		case trace == nil:
			p.say("there is no counterexample, so %s was not written", path)
		default:
			if err := atomicfile.Write(path, func(w io.Writer) error { return as(context.Background(), w, trace) }); err != nil {
				return fmt.Errorf("cannot write %s: %w", path, err)
			}
			p.say("wrote the trace for %s to %s", trace.Property, path)
		}
		return nil
	}
	return errors.Join(write(files.trace, s.WriteTrace), write(files.itf, s.WriteITF))
}
