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

// Trying notes [Trying]. state is the interpreter's state for the thread.
func (c PythonLockCall) Trying(state uintptr) {
	if c.goesStraightToRecord() && caller.Python.Minor != 0 {
		if top := caller.Python.Top(state); top != 0 {
			thread := recorder.OwnerOf(c.Page)
			thread.Enter()
			thread.TriesFrom(top, c.Lock)
			return
		}
	}
	tell(Trying, c.Kind, c.Lock)
}

// Acquired notes [Acquired], for a call that has noted Trying.
func (c PythonLockCall) Acquired() {
	thread := recorder.OwnerOf(c.Page)
	if !c.goesStraightToRecord() || thread.Waiting {
		tell(Acquired, c.Kind, c.Lock)
		return
	}
	stack := thread.Place(c.Lock)
	thread.Holds(c.Lock, stack)
	thread.Log(uint8(Acquired), uint8(c.Kind), c.Lock, stack, false)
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
	thread.Log(uint8(Releasing), uint8(c.Kind), c.Lock, thread.Place(c.Lock), thread.Waiting)
}
