// Package deadlock explains why a command's threads wait, and finds those that can never go on.
// docs/hangs.md states its rules.
//
// It works from outside, and puts three views together: the kernel's of each thread, the record's of
// who holds and who waits, and the interpreter's frames and objects. The files are its stages:
//
//	scene.go       reads the processes and threads
//	wait*.go       says what each thread waits for, and who can end that wait
//	cycles.go      finds the threads that can never go on
//	causes.go      finds the likely cause where there is no proof
//	hints.go       adds what only the source can tell
//	describe.go    makes the report
//	alarms.go      decides which findings --deadlock reports
//	watch.go       does all that from time to time, until a finding has lasted
package deadlock
