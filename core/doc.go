// Package core holds libpythread's algorithms: the lock, the primitives of Python's threading
// module, and the rules for threads and keys.
//
// In the direct build this code runs on C threads with no Go runtime, so it has no heap,
// goroutines, maps, defer, panics, pointer stores or package initialisers. docs/design.md has
// the rules, and the build checks them.
//
// Every object lives in memory that the caller owns, and its zero value is ready for use
// unless its comment says otherwise. A timeout is in microseconds: below 0 waits for ever, 0
// tries once. self is the calling thread's ident.
//
// A method whose name starts with Quick is the uncontended case alone. It either does the whole
// operation and returns true, or changes nothing. C calls it without saving registers, so it
// must be small enough to inline; the build checks that too.
package core
