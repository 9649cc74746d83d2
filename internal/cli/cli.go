// Package cli is the command line, of takt itself and of users' own models. It has the commands that
// both share, which are check, replay and explore, and what further commands are built from.
package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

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
	Stdin  io.Reader
	Stdout io.Writer
	Stderr io.Writer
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
	// Cobra would take nil for the process's own arguments.
	root.SetArgs(append([]string{}, args...))

	var failed error
	panicked := spec.Protect(func() { failed = root.Execute() })
	if err := errors.Join(panicked, failed); err != nil {
		p.Say("%v", err)
		return exitBadInput
	}
	return p.status
}

// Say writes a message that is not part of the result.
func (p *Program) Say(format string, args ...any) {
	_, _ = fmt.Fprintf(p.Stderr, "%s: %s\n", p.Source.Name, report.Printable(fmt.Sprintf(format, args...)))
}

// Outcome is a result that can be printed.
type Outcome interface {
	WriteText(io.Writer, report.Style) error
	WriteJSON(io.Writer) error
}

// Conclude prints a result, and makes its verdict the exit status.
func (p *Program) Conclude(o Outcome, verdict spec.Status, flags CommonFlags) error {
	p.status = exitStatusOf(verdict)
	if flags.JSON {
		return o.WriteJSON(p.Stdout)
	}
	return o.WriteText(p.Stdout, p.Style(flags))
}

// Style returns how text is laid out on standard output.
func (p *Program) Style(flags CommonFlags) report.Style {
	return report.Style{Full: flags.Full, Color: isTerminal(p.Stdout) && os.Getenv("NO_COLOR") == ""}
}

// TerminalHeight returns the number of rows of standard output, or 0 if that is no terminal.
func (p *Program) TerminalHeight() int {
	if !isTerminal(p.Stdout) {
		return 0
	}
	const usualHeight = 24
	_, height, _ := term.GetSize(int(p.Stdout.(*os.File).Fd())) // A terminal that does not know says 0.
	return cmp.Or(max(height, 0), usualHeight)
}

func exitStatusOf(verdict spec.Status) int {
	switch verdict {
	case spec.Holds:
		return exitHolds
	case spec.Violated:
		return exitViolated
	default:
		return exitInconclusive
	}
}

// ConcludeWith is [Program.Conclude] for a summary. It also writes the page and the table, if the
// flags ask for them. One that cannot be written does not keep the others from it.
func (p *Program) ConcludeWith(s *report.Summary, flags CommonFlags) error {
	printErr := p.Conclude(s, s.Verdict, flags)
	pageErr := p.writePage(flags.HTML, s.Page)
	var tableErr error
	if flags.CSV != "" {
		tableErr = WriteFile(flags.CSV, s.WriteCSV)
	}
	return errors.Join(printErr, pageErr, tableErr)
}

// writePage builds and writes a page, unless the path is empty.
func (p *Program) writePage(path string, build func() (*page.Page, error)) error {
	if path == "" {
		return nil
	}
	built, err := build()
	if err != nil {
		return err
	}
	if err := WriteFile(path, built.Write); err != nil {
		return err
	}
	p.Say("wrote %s", path)
	return nil
}

func isTerminal(w io.Writer) bool {
	f, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}
