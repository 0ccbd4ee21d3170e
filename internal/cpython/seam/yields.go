//go:build direct && linux

package seam

// #include "seam.h"
import "C"

import "libpythread/internal/cpython/caller"

//export go_gil_yields
func go_gil_yields(thread *C.gil_thread) { threadOf(thread).Yields() }

//export go_learn_frames
func go_learn_frames() { caller.Learn() }

// go_skips_yields is for a free-threaded build. That yields 40 times before it sleeps on a PyMutex,
// and up to 3.14 never looks at the mutex in between. The delay pays for a contended mutex, whose
// holder then runs undisturbed. But the threading module builds every hand-off from mutexes, and
// there it only makes each one late.
//
//export go_skips_yields
func go_skips_yields(thread *C.gil_thread) C.bool {
	top := caller.Top(true)
	if top == 0 || !caller.Python.IsInThreading(top) {
		return false
	}
	return C.bool(threadOf(thread).PrefersPolling(caller.Python.IsInWait(top)))
}
