//go:build linux

package main

import (
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

var shells = []string{"bash", "zsh", "fish"}

func init() {
	addCommand(&cobra.Command{
		Use:   "completion SHELL",
		Short: "Print the script with which a shell completes this command",
		Long: `Prints the script with which bash, zsh or fish completes pythread's commands and options. Load it
from the shell's start-up file. In bash it needs the package bash-completion.`,
		Example: `  source <(pythread completion bash)
  source <(pythread completion zsh)
  pythread completion fish | source`,
		ValidArgs: shells,
	}, completion)
}

func completion(args []string) (ending, error) {
	// A full description would crowd the screen, and has markup that is meant for --help.
	const withDescriptions = false
	switch strings.Join(args, " ") {
	case "bash":
		return ending{}, root.GenBashCompletionV2(os.Stdout, withDescriptions)
	case "zsh":
		return ending{}, root.GenZshCompletionNoDesc(os.Stdout)
	case "fish":
		return ending{}, root.GenFishCompletion(os.Stdout, withDescriptions)
	default:
		return ending{}, errors.New("completion takes the name of one shell: " + strings.Join(shells, ", "))
	}
}
