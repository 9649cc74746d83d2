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

	"github.com/taktsim/takt/internal/page"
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
	root := p.Root()
	root.SetArgs(append([]string{}, args...))
	var err error
	if panicked := spec.Protect(func() { err = root.Execute() }); panicked != nil || err != nil {
		p.Say("%v", errors.Join(panicked, err))
		return exitBadInput
	}
	return p.status
}

// Say writes a message that is not part of the result.
func (p *Program) Say(format string, args ...any) {
	_, _ = fmt.Fprintf(p.Stderr, "%s: %s\n", p.Source.Name, report.Printable(fmt.Sprintf(format, args...)))
}

// UsageError adds to err how the command is used.
func UsageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s (see --help)", err, cmd.UseLine())
}

// Takes requires exactly these arguments.
func Takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return UsageError(cmd, fmt.Errorf("missing %s", names[len(args)]))
		case len(args) > len(names):
			return UsageError(cmd, fmt.Errorf("unexpected argument %q", args[len(names)]))
		}
		return nil
	}
}

// ReadInput parses a file, or standard input for "-".
func ReadInput[T any](p *Program, path string, parse func(name string, r io.Reader) (T, error)) (T, error) {
	if path == "-" {
		return parse(InputName(path), p.Stdin)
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

// InputName is what messages call the input at path.
func InputName(path string) string {
	if path == "-" {
		return "<stdin>"
	}
	return path
}

// OutputFlags choose the form of a result.
type OutputFlags struct {
	JSON, Full bool
	// HTML is where to write the page, if anywhere.
	HTML string
}

// AddTo registers the flags.
func (o *OutputFlags) AddTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.HTML, "html", "", "also write a page with pictures to this `file`")
	o.AddPrintingTo(cmd)
}

// AddPrintingTo registers all but --html, for a command that has no page.
func (o *OutputFlags) AddPrintingTo(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.JSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&o.Full, "full", false, "show everything, with nothing folded")
}

// Outcome is a result that can be printed.
type Outcome interface {
	WriteText(io.Writer, report.Style) error
	WriteJSON(io.Writer) error
}

// Conclude prints a result, and makes its verdict the exit status.
func (p *Program) Conclude(o Outcome, verdict spec.Status, flags OutputFlags) error {
	p.status = map[spec.Status]int{spec.Holds: exitHolds, spec.Violated: exitViolated, spec.Inconclusive: exitInconclusive}[verdict]
	if flags.JSON {
		return o.WriteJSON(p.Stdout)
	}
	return o.WriteText(p.Stdout, report.Style{Full: flags.Full, Color: isTerminal(p.Stdout) && os.Getenv("NO_COLOR") == ""})
}

// WritePage writes the page that --html asks for, if it does.
func (p *Program) WritePage(flags OutputFlags, build func() (*page.Page, error)) error {
	if flags.HTML == "" {
		return nil
	}
	built, err := build()
	if err == nil {
		err = WriteFile(flags.HTML, built.Write)
	}
	if err == nil {
		p.Say("wrote %s", flags.HTML)
	}
	return err
}

// ConcludeWith is [Program.Conclude] for a summary, with its page.
func (p *Program) ConcludeWith(s *report.Summary, flags OutputFlags) error {
	return errors.Join(p.Conclude(s, s.Verdict, flags), p.WritePage(flags, s.Page))
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}
