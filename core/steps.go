package core

// A wait at a condition or a barrier has parts that only its caller can do, such as releasing a
// lock of Python's or running an action. So each protocol is one function, Advance, which its
// caller drives: it is told the step just done and how that went, and returns the next step or
// the wait's result. None of these values reaches a user.
//
//	step         the caller must                and report
//	Begin        do nothing                     OK
//	ReleaseLock  release the condition's lock   OK or Failed
//	Pending      call Await, once or many times the last result, or Failed
//	AcquireLock  take the lock again            OK or Failed
//	RunAction    run the barrier's action       OK or Failed
const (
	Pending Status = 100 + iota
	RunAction
	Begin
	ReleaseLock
	AcquireLock
)

// Failed reports that the caller has an error of its own to raise, and so will not act on the
// wait's result. Advance still ends the wait in good order, and its result is then Failed.
const Failed = Pending - 1
