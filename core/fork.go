package core

// generation tells this process from those that it was forked from. Whatever a waiter leaves
// in an object (its place in a line, a reservation) is stamped with it, so a child ignores
// what was left by threads that it does not have, and needs no list of objects to clean.
// It is never 0, which stands for "no stamp".
var generation uint16 = 1

// AfterFork must run in the child of a fork, while that has one thread.
func AfterFork() {
	generation = max(generation+1, 1)
	pollers.Store(0)
}
