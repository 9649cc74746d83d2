package cli

import (
	"time"

	"github.com/spf13/cobra"
)

// CommonFlags are those of every command that comes to a result: its form, and how long it may take.
type CommonFlags struct {
	JSON bool
	Full bool
	// HTML and CSV are where to write the page and the table, if anywhere.
	HTML string
	CSV  string
	// Timeout is 0 for no limit.
	Timeout time.Duration
}

// AddWithTable registers all the flags.
func (f *CommonFlags) AddWithTable(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.CSV, "csv", "", "save the table to this `file`")
	f.AddWithPage(cmd)
}

// AddWithPage registers all but --csv.
func (f *CommonFlags) AddWithPage(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.HTML, "html", "", "also write a page with pictures to this `file`")
	f.Add(cmd)
}

// Add registers all but --csv and --html.
func (f *CommonFlags) Add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.JSON, "json", false, "print one JSON object")
	cmd.Flags().BoolVar(&f.Full, "full", false, "show everything, with nothing folded")
	AddTimeout(cmd, &f.Timeout)
}

// AddThreads registers --workers, for a command that uses all cores unless it is told otherwise.
func AddThreads(cmd *cobra.Command, workers *int) {
	cmd.Flags().IntVar(workers, "workers", 0,
		"`number` of threads, which never changes the result (default: all cores)")
}

// AddSeed registers --seed. The help says that it is a number that does this.
func AddSeed(cmd *cobra.Command, seed *uint64, does string) {
	cmd.Flags().Uint64Var(seed, "seed", 1, "`number` that "+does)
}

// AddTimeout registers --timeout.
func AddTimeout(cmd *cobra.Command, timeout *time.Duration) {
	AddDuration(cmd, timeout, "timeout", "stop after this `time`, such as 30s or 5m")
}

// CompleteFlag has the shell complete a flag's value from these words.
func CompleteFlag(cmd *cobra.Command, flag string, words ...string) {
	// This fails only for a flag that is unknown, or that has a completion already.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}
