// Package explore puts an interpreter under the scheduler of core/schedule, for `pythread explore`
// and `pythread replay`. None of it runs until the driver (internal/cpython/driver) asks for it.
//
//	server   forks one process for each run
//	spare    readies that process's memory while it waits for its turn
//	threads  enters threads, and passes the turn between them
//	steps    the points in Python code at which a thread can be switched
//	locks    the calls of locks, which are steps too
//	waits    semaphores, under which all of the interpreter's locks sleep, and sleeps
//	clock    virtual time
//	io       waits for files and sockets
//	world    whether anything outside the scheduler could still wake a thread
//	warden   a thread that watches for hangs, and for threads that block out of sight
package explore
