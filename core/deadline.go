package core

import "libpythread/internal/futex"

// Deadline is the end of a wait that its caller resumes, as after each signal handler.
type Deadline int64

// DeadlineAfter takes a timeout in microseconds, or Forever.
func DeadlineAfter(timeout int64) Deadline { return Deadline(limitAfter(timeout, false).deadline) }

// Timeout returns what is left, rounded up so that the wait cannot end early.
func (d Deadline) Timeout() int64 {
	if d == futex.Never {
		return Forever
	}
	left := int64(d) - futex.Now()
	if left <= 0 {
		return 0
	}
	return (left-1)/1000 + 1
}
