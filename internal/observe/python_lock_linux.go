package observe

import (
	"libpythread/internal/cpython/caller"
	"libpythread/internal/recorder"
)

// PythonLockCall is a call of a method of a threading.Lock or RLock, by a thread that has the GIL.
// Its methods do what [Note] does, at a third of the cost, because the caller brings what Note
// would have to look up. A watched program makes these three notes for every with statement.
type PythonLockCall struct {
	// Page is the thread's page of package perthread, or 0.
	Page uintptr
	Lock uintptr
	Kind Kind
}

func (c PythonLockCall) goesStraightToRecord() bool { return onlyRecording && c.Page != 0 }

// Taken notes [Trying] and [Acquired], for a call that did not have to wait. state is the
// interpreter's state for the thread.
func (c PythonLockCall) Taken(state uintptr) {
	thread := recorder.OwnerOf(c.Page)
	if c.goesStraightToRecord() && caller.Python.Minor != 0 && !thread.Waiting {
		if top := caller.Python.Top(state); top != 0 {
			thread.Enter()
			stack := thread.TriesFrom(top, c.Lock)
			thread.Holds(c.Lock, stack)
			if recorder.WantsEvents() {
				thread.Log(uint8(Acquired), uint8(c.Kind), c.Lock, stack, false)
			}
			return
		}
	}
	tell(Trying, c.Kind, c.Lock)
	tell(Acquired, c.Kind, c.Lock)
}

// Releasing notes [Releasing].
func (c PythonLockCall) Releasing() {
	if !c.goesStraightToRecord() {
		tell(Releasing, c.Kind, c.Lock)
		return
	}
	thread := recorder.OwnerOf(c.Page)
	thread.Enter()
	thread.Releases(c.Lock)
	if recorder.WantsEvents() {
		thread.Log(uint8(Releasing), uint8(c.Kind), c.Lock, thread.Place(c.Lock), thread.Waiting)
	}
}
