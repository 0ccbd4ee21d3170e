//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/probe"
	"libpythread/cmd/pythread/internal/style"
)

func init() {
	addCommand(&cobra.Command{
		Use:   "doctor [PYTHON]",
		Short: "Show which waits of an interpreter reach the library",
		Long: `Runs PYTHON (by default python3), makes a thread sleep in each kind of wait, and says which of
those waits reached the library. The status is 1 if none did.`,
		Example: `  pythread doctor
  pythread doctor .venv/bin/python`,
	}, doctor)
}

func doctor(args []string) (ending, error) {
	if len(args) > 1 {
		return ending{}, errors.New("doctor takes one interpreter; see pythread doctor --help")
	} else if len(args) == 0 {
		args = []string{"python3"}
	}
	plan, err := prepare(args)
	if err != nil {
		return ending{}, err
	}
	defer plan.Close()
	found, err := probe.Examine(plan.Command.Path, plan.Environment.With(gilPolicy.variable, gilPolicy.names[0]))
	if err != nil {
		return ending{}, err
	}

	fmt.Printf("Python %s (%s)\nlibrary: %s\n\n",
		place.Printable(found.Version), place.Printable(found.Executable), place.Printable(plan.Library))
	printFindings(found, style.For(os.Stdout))
	if !found.Any() {
		fmt.Println("mode: none")
		return ending{status: 1}, nil
	}
	fmt.Println("mode: preload")
	return ending{}, nil
}

func printFindings(found *probe.Findings, palette style.Palette) {
	const layout = "%-22s %s\n"
	row := func(name string, holds bool, otherwise string) {
		if holds {
			fmt.Printf(layout, name, palette.Good("yes"))
		} else {
			fmt.Printf(layout, name, palette.Bad("no")+"   "+otherwise)
		}
	}
	gilRow := func(name string, holds bool, otherwise string) {
		if found.HasGIL {
			row(name, holds, otherwise)
		} else {
			fmt.Printf(layout, name, "n/a  this interpreter runs without a GIL")
		}
	}
	fmt.Println(palette.Strong("A thread that waits here sleeps in the library:"))
	for _, wait := range found.Waits {
		row(wait.Name, wait.Reached, "it stays stock, and no report shows it")
	}
	gilRow("the GIL", found.ReachesGIL, "it stays stock, and no report shows it")
	fmt.Println("\n" + palette.Strong("The options work:"))
	row("--policy holds", found.PolicyHolds, "Lock and RLock keep the interpreter's own order")
	gilRow("--gil holds", found.GILPolicyHolds, "a thread that wakes still waits a whole switch interval")
	row("places in reports", found.HasPlaces, "reports will lack files and lines")
	fmt.Println()
	for _, complaint := range found.Complaints {
		fmt.Println(palette.Warning(complaint))
	}
	if !found.Any() && len(found.Complaints) == 0 {
		fmt.Println(palette.Warning("No wait reached the library, so it may not have been loaded: a statically linked or " +
			"setuid interpreter ignores LD_PRELOAD, and a wrapper script may drop it."))
	}
}
