package perthread

// #cgo CFLAGS: -fno-omit-frame-pointer
// #include "perthread.h"
import "C"

import "libpythread/internal/ccall"

// Room is how many bytes of the page each [User] has.
const Room = 512

// User is a part of the library that keeps state for each thread.
type User uintptr

// The users.
const (
	Recorder User = iota
	GIL
	Scheduler
	users
)

const _ = C.PERTHREAD_PAGE_SIZE - users*Room // compiles only while they fit

// Start must succeed, at load, before [Own] is called. It takes one of the process's keys, however
// often it is called.
func Start() bool { return ccall.Call(C.perthread_start, 0, 0, 0, 0) != 0 }

// Own returns the calling thread's state, or nil if memory has run out. T must fit in [Room]. It
// is all zeros in a new thread, and again in the child of a fork. Own is safe in a signal handler.
func Own[T any](user User) *T {
	page := ccall.Call(C.perthread_page, 0, 0, 0, 0)
	if page == 0 {
		return nil
	}
	return In[T](page, user)
}

// In is [Own] for a caller that has the address of its page from C.
func In[T any](page uintptr, user User) *T { return ccall.Pointer[T](page + uintptr(user)*Room) }
