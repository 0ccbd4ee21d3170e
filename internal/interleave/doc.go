// Package interleave runs a scenario under every schedule within some bounds.
//
// With the interleave build tag, the packages through which core reaches memory, the futex and
// the clock call this one, so the code that runs is the product's own. Threads are coroutines,
// and only one runs at a time. Wherever more than one thing could happen next the scheduler makes
// a choice, and [Explore] runs the scenario again and again until it has made them all.
//
// docs/interleavings.md says what that covers. One exploration at a time may run in a process.
package interleave
