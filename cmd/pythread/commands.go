//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var root = &cobra.Command{
	Use: "pythread",
	Long: `pythread runs a Python program unchanged, with its locks and its GIL scheduled by libpythread.
It makes threads faster, explains why they wait or hang, and finds their races.`,
	Example: `  pythread run -- python app.py
  pythread run --deadlock -- python -m pytest
  pythread run --profile locks.pprof --trace trace.json -- python app.py
  pythread compare --runs 10 -- python app.py
  pythread doctor /usr/bin/python3`,
	SuggestionsMinimumDistance: 2,
	CompletionOptions:          cobra.CompletionOptions{DisableDefaultCmd: true},
	SilenceErrors:              true,
	SilenceUsage:               true,
}

// outcome is how the subcommand that ran wants the tool to end.
var outcome ending

// addCommand adds a subcommand. Its action gets the words that are not options. An error from it
// is printed, and ends the tool with statusFailure.
func addCommand(command *cobra.Command, action func(args []string) (ending, error)) {
	command.DisableFlagsInUseLine = true
	command.Flags().SortFlags = false
	command.RunE = func(_ *cobra.Command, args []string) (err error) {
		outcome, err = action(args)
		return err
	}
	root.AddCommand(command)
}

// addLauncher adds a subcommand whose options are followed by the user's command, with or without
// a -- between them.
func addLauncher(command *cobra.Command, action func(args []string) (ending, error)) {
	command.Flags().SetInterspersed(false)
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return fmt.Errorf("no command to run; for example: pythread %s -- python app.py", command.Name())
		}
		return nil
	}
	addCommand(command, action)
}

func execute(args []string) (ending, error) {
	root.SetFlagErrorFunc(explainOptionError)
	root.SetUsageFunc(printUsage)
	root.Version = version
	root.PersistentFlags().BoolP("help", "h", false, "print this help")
	root.Flags().Bool("version", false, "print the version")
	root.InitDefaultHelpCmd()
	if len(args) == 0 {
		root.SetOut(os.Stderr)
		return ending{status: statusFailure}, root.Help()
	}
	if len(args) > 1 && args[0] == "help" {
		args = append(slices.Clone(args[1:]), "--help")
	}
	command, _, err := root.Find(args[:1])
	if err != nil && !strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		return ending{}, unknownCommand(args[0])
	}
	root.SetArgs(withTwoDashes(command, args))
	err = root.Execute()
	return outcome, err
}

func unknownCommand(name string) error {
	if similar := root.SuggestionsFor(name); len(similar) > 0 {
		return fmt.Errorf("there is no command %q; did you mean %s?", name, strings.Join(similar, " or "))
	}
	return fmt.Errorf("there is no command %q; see pythread --help", name)
}

// withTwoDashes respells an option such as -policy as --policy, since both are accepted. It leaves
// the options' values and the user's command alone.
func withTwoDashes(command *cobra.Command, args []string) []string {
	args = slices.Clone(args)
	first := 1 // after the subcommand's name
	if command == root {
		first = 0
	}
	for i := first; i < len(args) && strings.HasPrefix(args[i], "-"); i++ {
		spelled := strings.TrimPrefix(args[i][1:], "-")
		name, _, hasValue := strings.Cut(spelled, "=")
		if name == "" {
			break
		} else if name == "h" {
			spelled = "help"
		}
		args[i] = "--" + spelled
		if option := command.Flags().Lookup(name); option != nil && option.NoOptDefVal == "" && !hasValue {
			i++ // its value is the next word
		}
	}
	return args
}

func explainOptionError(command *cobra.Command, err error) error {
	var (
		unknown *pflag.NotExistError
		lacking *pflag.ValueRequiredError
		invalid *pflag.InvalidValueError
	)
	switch {
	case errors.As(err, &unknown):
		err = fmt.Errorf("there is no option --%s", unknown.GetSpecifiedName())
	case errors.As(err, &lacking):
		err = fmt.Errorf("a value must follow --%s", lacking.GetSpecifiedName())
	case errors.As(err, &invalid):
		err = fmt.Errorf("invalid value %q for --%s: %w", invalid.GetValue(), invalid.GetFlag().Name, invalid.Unwrap())
	}
	return fmt.Errorf("%w; see %s --help", err, command.CommandPath())
}

// printUsage writes the part of a command's help that follows its description.
func printUsage(command *cobra.Command) error {
	const width = 100
	var text strings.Builder
	if command.HasAvailableSubCommands() {
		fmt.Fprintf(&text, "Usage: %s COMMAND\n\nCommands, each with a --help of its own:\n", command.CommandPath())
		for _, each := range command.Commands() {
			if each.IsAvailableCommand() {
				fmt.Fprintf(&text, "  %-11s %s\n", each.Name(), each.Short)
			}
		}
	} else {
		fmt.Fprintf(&text, "Usage: %s\n", command.UseLine())
	}
	fmt.Fprintf(&text, "\nOptions:\n%s", command.Flags().FlagUsagesWrapped(width))
	if command.HasExample() {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", command.Example)
	}
	_, err := fmt.Fprint(command.OutOrStderr(), text.String())
	return err
}
