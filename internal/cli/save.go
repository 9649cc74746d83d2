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
	"github.com/taktsim/takt/internal/page"
	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/internal/subject"
	"github.com/taktsim/takt/spec"
)

// traceFiles are where to save a trace. An empty path means not in that form.
type traceFiles struct{ trace, itf string }

func (t *traceFiles) addITFTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&t.itf, "itf", "", "save the counterexample to this `file` as ITF, for Apalache and Quint tools")
}

// ValidateOutputs refuses, before any long work, outputs that cannot be written,
// that are inputs, or that have one path. Empty paths do not count.
func ValidateOutputs(inputs []string, outputs ...string) error {
	seen := map[string]bool{}
	for _, path := range outputs {
		absolute, _ := filepath.Abs(path)
		if path != "" && seen[absolute] {
			return fmt.Errorf("two outputs are both named %s", path)
		}
		if err := validateOutput(path, inputs); err != nil {
			return err
		}
		seen[absolute] = true
	}
	return nil
}

func validateOutput(path string, inputs []string) error {
	if path == "" {
		return nil
	}
	if path == "-" {
		return errors.New("standard output is for the result; name a file")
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
			p.Say("there is no counterexample, so %s was not written", path)
		default:
			if err := WriteFile(path, func(w io.Writer) error { return as(context.Background(), w, trace) }); err != nil {
				return err
			}
			p.Say("wrote the trace for %s to %s", trace.Property, path)
		}
		return nil
	}
	return errors.Join(write(files.trace, s.WriteTrace), write(files.itf, s.WriteITF))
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

// pageOf returns the builder of a page whose traces s draws.
func pageOf(s subject.Subject, build func(report.Illustrator) (*page.Page, error)) func() (*page.Page, error) {
	return func() (*page.Page, error) {
		return build(func(t *spec.Trace) (*page.Story, error) { return s.Illustrate(context.Background(), t) })
	}
}
