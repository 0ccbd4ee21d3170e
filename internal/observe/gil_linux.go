package observe

import "libpythread/internal/recorder"

func tellGIL(step Step, gil uintptr) {
	if thread := recorder.Self(); thread != nil && step == Unseen {
		thread.Enter()
		thread.Log(uint8(step), uint8(GIL), gil, 0, false)
	}
}
