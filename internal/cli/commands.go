package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"
)

// Group is commands that the help lists under one title, or without one at its end.
type Group struct {
	Title    string
	Commands []*cobra.Command
}

// Root returns the program's commands. Check, replay and explore join the first group.
func (p *Program) Root() *cobra.Command {
	root := &cobra.Command{
		Use:   p.Source.Name,
		Short: p.Source.About,
		Long: p.Source.About + `

Exit status: 0 holds or done, 1 violated, 2 bad input or usage, 3 inconclusive.`,
		Example:       cmp.Or(p.Source.Example, "  "+p.Source.Name+" check"),
		Version:       p.Source.Version,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetOut(p.Stdout)
	root.SetErr(p.Stderr)
	root.SetFlagErrorFunc(UsageError)
	groups := []Group{{}}
	if p.Source.Groups != nil {
		groups = p.Source.Groups(p)
	}
	groups[0].Commands = append(groups[0].Commands, p.checkCommand(), p.replayCommand(), p.exploreCommand())
	for _, g := range groups {
		if g.Title != "" {
			root.AddGroup(&cobra.Group{ID: g.Title, Title: g.Title})
		}
		for _, cmd := range g.Commands {
			cmd.GroupID, cmd.Flags().SortFlags = g.Title, false
			root.AddCommand(cmd)
		}
	}
	addCompletion(root)
	return root
}

// addCompletion is cobra's command, which would otherwise answer an unknown shell with its help and success.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	cmd, _, _ := root.Find([]string{"completion"})
	cmd.Short, cmd.Args = "Print a script that completes commands in bash, zsh, fish or powershell", cobra.ArbitraryArgs
	cmd.Long = cmd.Short + ".\nThe one for bash needs the package bash-completion."
	cmd.Example = fmt.Sprintf("  source <(%[1]s completion bash)\n  %[1]s completion fish > ~/.config/fish/completions/%[1]s.fish", root.Name())
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return UsageError(cmd, fmt.Errorf("name one of bash, zsh, fish and powershell, as in: %s completion bash", root.Name()))
	}
}

// FirstOf completes a first argument from these words, and others as files.
func FirstOf(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}

// Offer completes a flag's value from these words.
func Offer(cmd *cobra.Command, flag string, words ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}
