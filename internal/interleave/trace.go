package interleave

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// Logf adds a line about the calling thread to the trace of a failure.
func Logf(format string, arguments ...any) {
	if active.tracing {
		active.log(fmt.Sprintf(format, arguments...))
	}
}

func (e *execution) log(text string) {
	line := fmt.Sprintf("%-10s %-62s %s", e.current.name, text, callers())
	e.trace = append(e.trace, strings.TrimSpace(line))
}

func (m *memory) describe(address uintptr) string {
	i := m.regionAt(address)
	if i == noRegion {
		return "a global"
	}
	return fmt.Sprintf("%s+%d", &m.regions[i], address-m.regions[i].start())
}

// callers names the innermost frames of the code under test.
func callers() string {
	const shown = 3
	var counters [32]uintptr
	var places []string
	frames := runtime.CallersFrames(counters[:runtime.Callers(0, counters[:])])
	for more := true; more && len(places) < shown; {
		var frame runtime.Frame
		if frame, more = frames.Next(); strings.HasPrefix(frame.Function, "libpythread/core.") {
			places = append(places, fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line))
		}
	}
	return strings.Join(places, " < ")
}
