// Package cli is the command line, of takt itself and of users' own models.
package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/taktsim/takt/internal/report"
	"github.com/taktsim/takt/spec"
)

// The exit statuses.
const (
	exitHolds        = 0
	exitViolated     = 1
	exitBadInput     = 2
	exitInconclusive = 3
)

// Program is one run of the command line.
type Program struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// Source supplies what the commands work on.
	Source Source

	status int
}

// Main runs the process's command line on source, and exits.
func Main(source Source) {
	p := Program{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Source: source}
	os.Exit(p.Run(os.Args[1:]))
}

// Run executes one command, and returns its exit status.
func (p *Program) Run(args []string) int {
	root := &cobra.Command{
		Use:   p.Source.Name,
		Short: p.Source.About,
		Long: p.Source.About + `

Exit status: 0 holds or done, 1 violated, 2 bad input or usage, 3 inconclusive.`,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(p.checkCommand(), p.replayCommand())
	if p.Source.ReadsScenarios {
		root.AddCommand(p.exportCommand(), p.schemaCommand())
	}
	root.SetArgs(append([]string{}, args...))
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	root.SetFlagErrorFunc(usageError)

	var err error
	if panicked := spec.Protect(func() { err = root.Execute() }); panicked != nil || err != nil {
		p.say("%v", errors.Join(panicked, err))
		return exitBadInput
	}
	return p.status
}

// say writes a message that is not part of the result.
func (p *Program) say(format string, args ...any) {
	_, _ = fmt.Fprintf(p.Stderr, "%s: %s\n", p.Source.Name, report.Printable(fmt.Sprintf(format, args...)))
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s (see --help)", err, cmd.UseLine())
}

// takes requires exactly these arguments.
func takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usageError(cmd, fmt.Errorf("missing %s", names[len(args)]))
		case len(args) > len(names):
			return usageError(cmd, fmt.Errorf("unexpected argument %q", args[len(names)]))
		}
		return nil
	}
}

// readInput parses a file, or standard input for "-".
func readInput[T any](p *Program, path string, parse func(name string, r io.Reader) (T, error)) (T, error) {
	if path == "-" {
		return parse(inputName(path), p.Stdin)
	}
	var none T
	f, err := os.Open(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return none, &spec.InputError{File: path, Cause: cause.Err.Error()}
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return none, &spec.InputError{File: path, Cause: "this is a directory, not a file"}
	}
	return parse(path, f)
}

func inputName(path string) string {
	if path == "-" {
		return "<stdin>"
	}
	return path
}

// outputFlags choose the form of a result.
type outputFlags struct{ json, full bool }

func (o *outputFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&o.full, "full", false, "fold nothing: show every step, and advisory counterexamples")
}

type outcome interface {
	WriteText(io.Writer, report.Style) error
	WriteJSON(io.Writer) error
}

// conclude prints a result, and makes its verdict the exit status.
func (p *Program) conclude(o outcome, verdict spec.Status, flags outputFlags) error {
	p.status = map[spec.Status]int{spec.Holds: exitHolds, spec.Violated: exitViolated, spec.Inconclusive: exitInconclusive}[verdict]
	if flags.json {
		return o.WriteJSON(p.Stdout)
	}
	return o.WriteText(p.Stdout, report.Style{Full: flags.full, Color: isTerminal(p.Stdout) && os.Getenv("NO_COLOR") == ""})
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}
