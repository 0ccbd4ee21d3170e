//go:build linux

package place

import "fmt"

// Thread names a thread: by the name that the program gave it, if that is not just its process's,
// and else by the function that it runs.
func Thread(pid, tid uint32, name, processName, routine string) string {
	switch {
	case pid == tid:
		name = "main"
	case name == processName || name == "":
		name = routine
	}
	if name == "" {
		return fmt.Sprintf("thread %d", tid)
	}
	return fmt.Sprintf("thread %d (%s)", tid, Printable(name))
}
