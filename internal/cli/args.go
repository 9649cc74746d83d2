package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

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

// SplitCommand separates a command's own arguments, which must be those named, from the words after
// "--". Without that, the command is nil.
func SplitCommand(cmd *cobra.Command, args []string, names ...string) (own, command []string, err error) {
	own = args
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		own, command = args[:dash], args[dash:]
		if len(command) == 0 {
			return nil, nil, UsageError(cmd, errors.New("missing COMMAND after --"))
		}
	}
	return own, command, Takes(names...)(cmd, own)
}

// CompleteFirst has the shell complete a first argument from these words, and others as files.
func CompleteFirst(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}
