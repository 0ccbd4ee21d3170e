package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/direct"
	"libpythread/internal/observe"
	"libpythread/internal/process"
)

//export go_load
func go_load() {
	choosePolicy()
	observe.Start()
	if !observe.Watched {
		direct.EnableQuickPaths()
	}
}

func choosePolicy() {
	name := process.Getenv("PYTHREAD_POLICY\x00")
	if name == "" || core.ChoosePolicy(name) {
		return
	}
	process.Complain("libpythread: ignoring PYTHREAD_POLICY=")
	process.Complain(name)
	process.Complain("; the policies are:")
	for number := range core.PolicyCount {
		process.Complain(" ")
		process.Complain(core.PolicyName(number))
	}
	process.Complain("\n")
}

//export go_after_fork
func go_after_fork() { core.AfterFork() }
