package observe

import "libpythread/internal/recorder"

func startRecord() bool { return recorder.Start() }

// HasHolder reports whether one thread at a time holds an object of this kind.
func (k Kind) HasHolder() bool { return k == Lock || k == RLock || k == WriteLock }

func tellRecord(step Step, kind Kind, object uintptr) {
	thread := recorder.Self()
	if thread == nil {
		return
	}
	thread.Enter()
	stack, wasWaiting := thread.Place(object), thread.Waiting
	switch step {
	case Trying:
		thread.Tries(object)
		return
	case Created:
		stack = recorder.Here()
		if kind.HasHolder() {
			thread.Made(object, stack)
		}
	case Destroyed:
		thread.Destroys(object)
	case Waiting, WaitingTimed:
		thread.Waiting = true
		if kind == Parked {
			stack = thread.Parks(object)
		}
		if kind.HasHolder() {
			thread.Awaits(object)
		}
		thread.Blocks(uint8(kind), object, stack, step == WaitingTimed)
	case Acquired, GaveUp:
		thread.Waiting = false
		thread.Unblocks()
		if kind == Condition {
			thread.Resumes()
		} else if step == Acquired && kind.HasHolder() {
			thread.Holds(object, stack)
		}
	case Releasing:
		if kind.HasHolder() {
			thread.Releases(object)
		}
	}
	thread.Log(uint8(step), uint8(kind), object, stack, wasWaiting || thread.Waiting)
}
