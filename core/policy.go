package core

import "math"

// policy is how locks and semaphores trade throughput for fairness. A thread that must wait
// goes through up to three stages (see gate_wait.go), and a policy sets the length of each.
//
// Handing a lock to a sleeping thread leaves it idle until that thread runs, which is a
// thousand times longer than an uncontended acquire. So the default lets running threads
// overtake sleeping ones, but only for as long as the head of the line has patience: a waiter
// with n others before it in the line waits at most n+1 times that, plus their holds.
type policy struct {
	// name is what PYTHREAD_POLICY selects. It ends in a NUL for C's sake.
	name string
	// spins is whether a thread polls before it takes any place in the order.
	spins bool
	// crowdSleeps is how often it sleeps in the crowd before it joins the line.
	crowdSleeps uint64
	// patience is how many nanoseconds the head of the line lets others overtake it. With 0,
	// nobody overtakes anyone who is in the line.
	patience int64
}

// policies lists the choices, the default first. To add one, add a row.
var policies = [...]policy{
	{name: "adaptive\x00", spins: true, crowdSleeps: 1, patience: 500_000},
	{name: "fifo\x00"},
	{name: "barging\x00", spins: true, crowdSleeps: math.MaxUint64},
}

// readWritePolicy holds for reader-writer locks whatever is chosen. Overlapping readers never
// leave the lock free, so a writer has to shut them out from the start.
var readWritePolicy = policy{spins: true}

var chosenPolicy uint

// PolicyCount is the number of policies.
const PolicyCount = uint(len(policies))

// activePolicy takes a remainder because a bounds check would bring in a panic.
func activePolicy() *policy { return &policies[chosenPolicy%PolicyCount] }

// PolicyName returns the name of a policy, by number. A NUL follows it in memory.
func PolicyName(number uint) string {
	name := policies[number%PolicyCount].name
	if len(name) == 0 {
		return ""
	}
	return name[:len(name)-1]
}

// ActivePolicyName returns the name of the policy in force.
func ActivePolicyName() string { return PolicyName(chosenPolicy) }

// ChoosePolicy puts the named policy in force, and reports whether there is one. No thread may
// be waiting.
func ChoosePolicy(name string) bool {
	for number := range PolicyCount {
		if sameText(PolicyName(number), name) {
			chosenPolicy = number
			return true
		}
	}
	return false
}

// HandOverTime applies the policy to a lock that hands itself over to a waiter from a given time
// on, as CPython's PyMutex does. Given that time, it returns a new one, which it would not change
// again.
func HandOverTime(current int64) int64 {
	// Such a waiter competes only once it has the GIL, so without any hand-over it would never get
	// past a thread that drops the GIL only inside the lock. A round number marks a time as ours.
	const bargingPatience, roundTo = 50_000_000, 1 << 20
	switch rules := activePolicy(); {
	case rules.patience > 0 || current%roundTo == 0:
		return current
	case rules.crowdSleeps == math.MaxUint64:
		return (current + bargingPatience) / roundTo * roundTo
	default:
		return 0
	}
}

// sameText is ==, which on strings is a call into the runtime.
func sameText(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range len(a) {
		if a[i] != b[i] {
			return false
		}
	}
	return true
}
