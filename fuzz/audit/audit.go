package audit

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/taktsim/takt/fuzz"
	"github.com/taktsim/takt/fuzz/internal/logs"
	"github.com/taktsim/takt/fuzz/internal/suites"
	"github.com/taktsim/takt/spec"
	"github.com/taktsim/takt/spec/setups"
)

// Log is one file of a run.
type Log struct {
	Name   string
	Reader io.Reader
	// Asset says whose Hakoniwa log this is. By default its Name does.
	Asset string
}

// Options tune an audit. The zero value is ready to use.
type Options struct {
	// KeepTrace keeps up to 200,000 events, for [Report.WriteTrace].
	KeepTrace bool
	// Observe, if set, is shown each step up to the first offence, as the call that would have made
	// it. Each Hakoniwa log is a run of its own, and is named. Their steps come interleaved.
	Observe func(log string, step fuzz.Call)
	// Progress, if set, is called from time to time.
	Progress func(rows int64)
	// Stall is the wall time for which an actor that is free to step may keep others waiting. The
	// default is 10 seconds.
	Stall time.Duration
}

const defaultStall = 10 * time.Second

// Run audits logs, which must all be of one kind. When ctx ends, the report says what was covered.
func Run(ctx context.Context, setup setups.Setup, files []Log, opts Options) (*Report, error) {
	if err := setup.Validate(); err != nil {
		return nil, err
	}
	if opts.Stall < 0 {
		return nil, fmt.Errorf("the limit on a stall is negative: %v", opts.Stall)
	}
	protocol := suites.Of(setup)
	if protocol == nil || protocol.Logs == nil {
		return nil, fmt.Errorf("only %s runs have logs to audit", auditedProtocols())
	}

	audit := &logs.Audit{
		KeepTrace:  opts.KeepTrace,
		Observe:    opts.Observe,
		Progress:   opts.Progress,
		StallLimit: cmp.Or(opts.Stall, defaultStall),
	}
	eventLogs, foreignLogs, err := openLogs(audit, files)
	if err != nil {
		return nil, err
	}

	switch support := protocol.Logs; {
	case len(foreignLogs) > 0 && (len(eventLogs) > 0 || support.Foreign == nil):
		return nil, foreignLogs[0].Errorf("this is no event log, whose lines are JSON objects%s", foreignFormats())
	case len(foreignLogs) > 0:
		err = support.Foreign.Audit(ctx, audit, setup, foreignLogs)
	case len(eventLogs) > 0:
		err = audit.Events(ctx, support, setup, eventLogs, len(files) == 1)
	}
	return conclude(ctx, newReport(protocol, audit), err)
}

// openLogs tells event logs from others by their first line, and leaves out those that are empty.
func openLogs(audit *logs.Audit, files []Log) (eventLogs, foreignLogs []*logs.Lines, err error) {
	for _, file := range files {
		lines, err := logs.Open(logs.Log(file))
		if err != nil {
			return nil, nil, err
		}
		hasLine := lines.Peek()
		if err := lines.Err(); err != nil {
			return nil, nil, err
		}

		switch {
		case !hasLine:
			audit.Notef("%s is empty", file.Name)
		case lines.Text[0] == '{':
			eventLogs = append(eventLogs, lines)
		default:
			foreignLogs = append(foreignLogs, lines)
		}
	}
	return eventLogs, foreignLogs, nil
}

// conclude gives a report its verdict. readErr is why the logs were not read to their end, if so.
func conclude(ctx context.Context, r *Report, readErr error) (*Report, error) {
	switch {
	case r.Offence != nil:
		// An offence stands whatever comes after it. A variant is a claim about every row.
		r.Verdict = spec.Violated
		if readErr != nil || r.Stall != nil {
			r.Variant = ""
		}
		if readErr != nil {
			r.Incomplete = fmt.Sprint("the rest was not read: ", readErr)
		}
	case ctx.Err() != nil:
		r.Incomplete = context.Cause(ctx).Error()
	case readErr != nil:
		return nil, readErr
	case r.Rows == 0:
		r.Incomplete = "the logs hold no row, so they prove nothing"
	case r.Incomplete == "":
		r.Verdict = spec.Holds
	}
	return r, nil
}

// auditedProtocols names those whose logs can be audited, for a message.
func auditedProtocols() string {
	var names []string
	for _, p := range suites.All {
		if p.Logs != nil {
			names = append(names, p.Name)
		}
	}
	return strings.Join(names, " and ")
}

// foreignFormats says what each kind of log needs that is no event log, as clauses to end a message.
func foreignFormats() string {
	var clauses strings.Builder
	for _, p := range suites.All {
		if p.Logs != nil && p.Logs.Foreign != nil {
			fmt.Fprintf(&clauses, "; a %s log needs a %s scenario, and only its like beside it",
				p.Logs.Foreign.Tool, p.Name)
		}
	}
	return clauses.String()
}
