package core

// Status is the result of an operation, with the values of pythread_status. An error is
// negative and means that nothing changed.
type Status int32

// The outcomes.
const (
	OK Status = iota
	TimedOut
	Interrupted
	Broken
)

// The errors.
const (
	ErrNull Status = -1 - iota
	ErrNotLocked
	ErrNotOwner
	ErrLockNotHeld
	ErrBound
	ErrOverflow
	ErrInvalid
	ErrDeadlock
	ErrSystem
)
