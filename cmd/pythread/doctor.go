//go:build linux

package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"libpythread/cmd/pythread/internal/launch"
	"libpythread/cmd/pythread/internal/place"
)

func init() {
	addCommand(&cobra.Command{
		Use:   "doctor [PYTHON]",
		Short: "Show which waits of an interpreter reach the library",
		Long: `Runs PYTHON (by default python3), uses each kind of lock in it, and says which of the calls
reached the library. The status is 1 if its locks cannot be replaced at all.`,
		Example: `  pythread doctor
  pythread doctor .venv/bin/python`,
	}, doctor)
	addCommand(&cobra.Command{Use: "_examine", Hidden: true}, func(args []string) (ending, error) {
		return ending{}, examine(args)
	})
}

func doctor(args []string) (ending, error) {
	if len(args) > 1 {
		return ending{}, errors.New("doctor takes one interpreter; see pythread doctor --help")
	}
	python, err := launch.LookPath(append(args, "python3")[0])
	if err != nil {
		return ending{}, startError{err}
	}
	kit, err := launch.NewKit()
	if err != nil {
		return ending{}, err
	}
	defer kit.Remove()
	found, err := kit.Examine(python, true)
	if err != nil {
		return ending{}, err
	}

	fmt.Printf("%s\nlibrary: %s\n\n", found, place.Printable(kit.Library))
	printTrials(found)
	fmt.Println()
	printVerdict("preloading", found.Obstacle,
		"the interpreter calls its thread layer through the dynamic linker")
	printVerdict("pythread.install()", found.InstallFailure, "threading hands out the library's primitives")
	if found.Mode == launch.Stock {
		fmt.Println("mode: none")
		return ending{status: 1}, nil
	}
	if !found.HasPlaces {
		fmt.Println("The library cannot read this Python's stacks, so reports will lack lines.")
	}
	fmt.Printf("mode: %s\n", found.Mode)
	return ending{}, nil
}

func printTrials(found *launch.Interpreter) {
	const row = "%-28s %-10s %s\n"
	fmt.Printf(row, "calls reach the library from", "preloaded", "installed")
	names := found.Preloaded
	if len(names) == 0 {
		names = found.Installed
	}
	for _, trial := range names {
		fmt.Printf(row, trial.Name, reached(found.Preloaded, trial.Name), reached(found.Installed, trial.Name))
	}
}

func reached(trials []launch.Trial, name string) string {
	if slices.ContainsFunc(trials, func(t launch.Trial) bool { return t.Name == name && t.Reached }) {
		return "yes"
	}
	return "no"
}

func printVerdict(mode, obstacle, otherwise string) {
	if obstacle != "" {
		fmt.Printf("%s does not work: %s\n", mode, obstacle)
	} else {
		fmt.Printf("%s works: %s\n", mode, otherwise)
	}
}

// examine serves sitecustomize.py, in a Python that the tool has not met. It takes a kit and that Python.
func examine(args []string) error {
	if len(args) != 2 {
		return errors.New("_examine is for the tool's own use")
	}
	kit, err := launch.OpenKit(args[0])
	if err != nil {
		return err
	}
	found, err := kit.Examine(args[1], false)
	if err != nil {
		return err
	}
	first, err := kit.Remember(found)
	if first {
		say("%s", found.Summary())
	}
	return err
}
