// Package driver carries the Python that `pythread explore` puts at the front of a program's
// PYTHONPATH. It is the other half of internal/explore.
package driver

import "embed"

// Site holds the folder site.
//
//go:embed site/*.py
var Site embed.FS

// A run's orders, in schedule.Plan.Orders. The low 32 bits seed the module random.
const (
	// Survey asks which modules the program imports, and whether it needs the interpreter's own end.
	Survey uint64 = 1 << (32 + iota)
	// EndEarly lets a run that has passed skip the teardown of the interpreter.
	EndEarly
	// AllowDebugger keeps the other threads still while a debugger prompts.
	AllowDebugger
	// Debug opens pdb at each switch and at the failure.
	Debug
)
