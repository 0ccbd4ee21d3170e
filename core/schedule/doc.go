// Package schedule runs a program's threads one at a time, and chooses who is next. It is the
// heart of `pythread explore` and `pythread replay`, and keeps to the rules of package core.
//
// The thread that may run holds the turn. It passes the turn on at a step (an instruction of the
// user's code, or a call of a lock), when it waits, and when it ends. The usual rule lets a thread
// run until it waits or its slice of steps is over, and then picks the thread that ran longest ago.
// A schedule is the list of the choices that departed from that rule.
//
// Time is virtual. It creeps with each step, and skips to the next deadline when no thread can run.
package schedule
