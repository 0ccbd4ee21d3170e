// Package ccall calls C from Go in either build. It is the only way out of Go that the direct
// build has: an ordinary cgo call needs the runtime, and a call into Go assembly reloads the
// goroutine from thread-local storage, which is empty.
//
// A pointer passed as an argument must be to C memory or to a value given to [Pin].
package ccall
