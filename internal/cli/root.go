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
	const statuses = "Exit status: 0 holds or done, 1 violated, 2 bad input or usage, 3 inconclusive."
	root := &cobra.Command{
		Use:           p.Source.Name,
		Short:         p.Source.About,
		Long:          p.Source.About + "\n\n" + statuses,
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
	for _, group := range groups {
		if group.Title != "" {
			root.AddGroup(&cobra.Group{ID: group.Title, Title: group.Title})
		}
		for _, cmd := range group.Commands {
			cmd.GroupID = group.Title
			cmd.Flags().SortFlags = false
			root.AddCommand(cmd)
		}
	}
	addCompletion(root)
	return root
}

// addCompletion adds cobra's own command. Left as it is, that would answer an unknown shell with its
// help, and succeed.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	cmd, _, _ := root.Find([]string{"completion"})
	cmd.Short = "Print a script that completes commands in bash, zsh, fish or powershell"
	cmd.Long = cmd.Short + ".\nThe one for bash needs the package bash-completion."
	cmd.Example = fmt.Sprintf(`  source <(%[1]s completion bash)
  %[1]s completion fish > ~/.config/fish/completions/%[1]s.fish`, root.Name())
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		err := fmt.Errorf("name one of bash, zsh, fish and powershell, as in: %s completion bash", root.Name())
		return UsageError(cmd, err)
	}
}
