//go:build interleave

package planted

// What the checker says of each kind of fault.
const (
	lostWakeUp   = "lost wake-up"
	useAfterFree = "use after free|crash in"
	exclusion    = "exclusion"
	miscount     = "count:"
)

var bugs = []bug{
	{
		name: "a release drops its wake", file: "gate.go",
		right: "futex.Wake(crowdWord(address), count)", wrong: "",
		caughtBy: "TestLock/adaptive", as: lostWakeUp,
	},
	{
		name: "only the end of its patience wakes the head", file: "gate.go",
		right: "if state&headAsleep != 0 {", wrong: "if state&headAsleep != 0 && reserved(state) {",
		caughtBy: "TestLock/adaptive", as: lostWakeUp,
	},
	{
		name: "an acquire stores where it must compare and swap", file: "gate.go",
		right:    "if g.state.CompareAndSwap(state, next) {\n\t\t\treturn true",
		wrong:    "if g.state.Store(next); open {\n\t\t\treturn true",
		caughtBy: "TestLock/barging/two_threads", as: exclusion + "|release: got -2",
	},
	{
		name: "a release reads the lock after giving it up", file: "gate.go",
		right: "if state&headAsleep != 0 {", wrong: "if g.state.Load(); state&headAsleep != 0 {",
		caughtBy: "TestLock/fifo", as: useAfterFree,
	},
	{
		name: "newcomers ignore a reservation", file: "gate.go",
		right: "open && !reserved(state)", wrong: "open",
		caughtBy: "TestLock/adaptive/no_overtaking", as: "passed before the newcomer",
	},
	{
		name: "a child honours its parent's reservation", file: "gate.go",
		right: "uint16(state>>reservationShift) == generation", wrong: "state>>reservationShift != 0",
		caughtBy: "TestLock/fifo/fork", as: "acquire in the child",
	},
	{
		name: "a woken sleeper does not pass the wake on", file: "gate_wait.go",
		right: "futex.Wake(crowdWord(g.address()), 1)", wrong: "futex.Wake(crowdWord(g.address()), 0)",
		caughtBy: "TestSemaphore/barging", as: lostWakeUp,
	},
	{
		name: "an RLock clears its owner after the release", file: "rlock.go",
		right:    "r.owner.Store(0)\n\tif r.lock.gate.state.CompareAndSwap(held, 0) {",
		wrong:    "if r.lock.gate.state.CompareAndSwap(held, 0) {\n\t\tr.owner.Store(0)",
		caughtBy: "TestRLock/adaptive/two_threads", as: "release: got -3",
	},
	{
		name: "a reader slips in beside a writer", file: "rwlock.go",
		right: "state < tooManyReaders && state&held == 0 &&", wrong: "state < tooManyReaders &&",
		caughtBy: "TestRWLock/mixed", as: exclusion,
	},
	{
		name: "a notifier reads a waiter after its verdict", file: "waiter.go",
		right:    "address = w.next\n\t\twakeWaiter(w.decide(verdict))",
		wrong:    "wakeWaiter(w.decide(verdict))\n\t\taddress = w.next",
		caughtBy: "TestBarrier/two_rounds", as: useAfterFree,
	},
	{
		name: "a timeout swallows a notify", file: "condition.go",
		right: "reason != OK && c.Withdraw(&w.Waiter) {", wrong: "reason != OK {\n\t\tc.Withdraw(&w.Waiter)",
		caughtBy: "TestCondition/adaptive/Lock/one_notify", as: miscount,
	},
	{
		name: "a waiter that fails keeps its notify", file: "condition.go",
		right: "c.Wake(1)", wrong: "",
		caughtBy: "TestCondition/a_waiter_that_fails", as: lostWakeUp,
	},
	{
		name: "a party that fails stays in its group", file: "barrier.go",
		right: "report != OK && report != Broken", wrong: "report != OK && report != Broken && report != Failed",
		caughtBy: "TestBarrier/a_party_that_fails", as: useAfterFree + "|" + miscount,
	},
	{
		name: "a head that gives up cancels the wake of notified threads", file: "gate_line.go",
		right: "g.state.And(^obsolete)", wrong: "g.state.And(^(obsolete | headAsleep))",
		caughtBy: "TestCondition/a_thread_gives_up", as: lostWakeUp,
	},
	{
		name: "a notifier counts on a release that has already happened", file: "gate.go",
		right: "futex.Wake(headWord(g.address()), futex.Everyone)", wrong: "",
		caughtBy: "TestCondition/another_thread_releases", as: lostWakeUp,
	},
	{
		name: "an event's waiter looks for the flag", file: "event.go",
		right: "state/oneSet != uint64(m)/oneSet", wrong: "state&eventSet != 0",
		caughtBy: "TestEvent", as: lostWakeUp,
	},
	{
		name: "a release takes the line's guard", file: "semaphore.go",
		right: "permits := uint64(n)", wrong: "permits := uint64(n); s.gate.line.count()",
		caughtBy: "TestSemaphore/fifo/a_waiter's_handler", as: lostWakeUp,
	},
	{
		name: "a key's two stores are swapped", file: "key.go",
		right:    "k.native.Store(^state)\n\t\tk.state.CompareAndSwap(state, keyCreated)",
		wrong:    "k.state.CompareAndSwap(state, keyCreated)\n\t\tk.native.Store(^state)",
		caughtBy: "TestKey", as: "native keys",
	},
	{
		name: "a drop of the GIL wakes nobody", file: "gil.go",
		right: "\tg.offer()\n", wrong: "",
		caughtBy: "TestGIL/fifo", as: lostWakeUp,
	},
	{
		name: "a drop counts on a poller that has gone to sleep", file: "gil_wait.go",
		right: "g.briefPollers--", wrong: "",
		caughtBy: "TestGIL/responsive", as: lostWakeUp,
	},
	{
		name: "drops stay unnoted after the heir has looked", file: "gil_wait.go",
		right: "if g.Attentive != 0 {", wrong: "if g.Attentive != 0 || g.tenure.flickers() {",
		caughtBy: "TestGILHolderFlickers/the_heir_wakes", as: lostWakeUp,
	},
	{
		name: "a waiter that is turned away from the GIL wakes nobody", file: "gil.go",
		right: "\t\t\tg.rouse(g.heir())\n", wrong: "",
		caughtBy: "TestGIL/fifo/a_waiter_is_turned_away", as: lostWakeUp,
	},
	{
		name: "a thread that was stopped takes the GIL straight back", file: "gil.go",
		right: "!t.stopped && !g.onlyForHeir()", wrong: "activeGILPolicy().overtakes",
		caughtBy: "TestGIL/responsive", as: "order",
	},
	{
		name: "only the heir ever asks for the GIL", file: "gil_order.go",
		right: "case holder.unheard && t.wait.askedAt == 0:", wrong: "case t != g.heir():\nreturn futex.Never\ncase false:",
		caughtBy: "TestGIL/fifo/the_holder_cannot_hear", as: "starvation",
	},
	{
		name: "a turn that was interrupted starts anew", file: "gil.go",
		right: "!resumes &&", wrong: "(resumes || !resumes) &&",
		caughtBy: "TestGILTurn", as: "another turn",
	},
	{
		name: "a child waits for its parent's threads to take the GIL", file: "gil.go",
		right: "if g.generation == generation {", wrong: "if g.waiters != 0 {",
		caughtBy: "TestGIL/fifo/a_fork", as: lostWakeUp,
	},
	{
		name: "a wait forgets a signal that came while it polled", file: "limit.go",
		right: "signalCounts[threadSlot()].Add(1)", wrong: "",
		caughtBy: "TestPosixSemaphore/a_signal", as: lostWakeUp,
	},
	{
		name: "an alerted thread takes its poll for a success", file: "posix_semaphore.go",
		right: "\t\treturn s.poll(l)", wrong: "s.poll(l)\nreturn OK",
		caughtBy: "TestPosixSemaphore/an_alerted", as: "permits left",
	},
}
