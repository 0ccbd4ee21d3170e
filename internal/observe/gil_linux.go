package observe

import (
	"libpythread/internal/record"
	"libpythread/internal/recorder"
)

// tellGIL logs a step on a GIL. Only Releasing needs a stack: a thread's frames stay as they are
// until it has the GIL again, so that is also where it waits.
func tellGIL(step Step, gil uintptr) {
	if step == Releasing && !recorder.WantsEvents() {
		return
	}
	thread := recorder.Self()
	if thread == nil {
		return
	}
	thread.Enter()
	var stack record.Ref
	switch step {
	case GaveUp:
		// Waiting would not do. A thread that leaves the GIL to sleep on something else notes that
		// too, if it was being asked to let go just then.
		thread.AwaitsGIL(gil)
	case Acquired:
		thread.AwaitsGIL(0)
	case Releasing:
		stack = recorder.PythonHere()
	}
	thread.Log(uint8(step), uint8(GIL), gil, stack, true)
}
