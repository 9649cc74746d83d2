package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/taktsim/takt/internal/explore"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/textfile"
)

const exploreHelp = `Step through the model in a browser: take steps, undo them, play at random, or
jump to a counterexample. The page is served on this machine only, until Ctrl-C.`

func (p *Program) exploreCommand() *cobra.Command {
	var port uint16
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:     "explore [TRACE]",
		Short:   "Step through the model in a browser",
		Long:    exploreHelp,
		Example: "  " + p.Source.Name + " explore trace.json",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return p.explore(args, port, timeout) },
	}
	if p.Source.ReadsScenarios {
		cmd.Use = "explore FILE|TRACE"
		cmd.Args = Takes("FILE")
		cmd.Example = "  takt explore scenario.yaml\n" + cmd.Example
	}
	cmd.Flags().Uint16Var(&port, "port", 0, "`number` of the port (default: any free one)")
	AddTimeout(cmd, &timeout)
	p.Source.addSettingsTo(cmd)
	return cmd
}

func (p *Program) explore(args []string, port uint16, timeout time.Duration) error {
	title := p.Source.Name
	var text string
	var err error
	if len(args) > 0 {
		title = InputName(args[0])
		text, err = ReadInput(p, args[0], readText)
		if err != nil {
			return err
		}
	}

	ctx, stop := Interruptible(timeout)
	defer stop()
	source := &exploredSource{source: p.Source}
	server := explore.NewServer(title, source)
	defer server.Close()
	// A program with a built-in model takes no other file than a trace.
	if len(args) > 0 && (looksLikeTrace(text) || !p.Source.ReadsScenarios) {
		err = server.Load(ctx, title, strings.NewReader(text))
	} else {
		_, err = source.build(title, text)
	}
	if err != nil {
		return err
	}
	return p.serve(ctx, server, port)
}

func readText(name string, r io.Reader) (string, error) {
	const largestFile = 256 << 20
	text, _, err := textfile.Read(r, largestFile)
	if err != nil {
		return "", &spec.InputError{File: name, Cause: err.Error()}
	}
	return text, nil
}

// looksLikeTrace tells a trace from a scenario, which may be JSON too.
func looksLikeTrace(text string) bool {
	return strings.HasPrefix(strings.TrimSpace(text), "{") && strings.Contains(text, `"takt-trace"`)
}

// serve prints the explorer's address on loopback, and answers there until ctx ends.
func (p *Program) serve(ctx context.Context, server *explore.Server, port uint16) error {
	address := net.JoinHostPort("127.0.0.1", strconv.Itoa(int(port)))
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(p.Stdout, "http://%s%s\n", listener.Addr(), server.Path())
	p.Say("open that address in a browser; Ctrl-C ends it")

	web := &http.Server{
		Handler:           server.Handler(),
		ReadHeaderTimeout: 10 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return ctx },
	}
	stopWatching := context.AfterFunc(ctx, func() { _ = web.Close() })
	defer stopWatching()
	if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
