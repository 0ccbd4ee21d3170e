package schedule

import (
	"math"

	"libpythread/core"
	"libpythread/internal/atomics"
	"libpythread/internal/ccall"
)

// A slice is at least this many steps, and less than twice that. Its length varies, or a loop could
// hold a lock at the end of every one.
const shortestSlice = 1 << 12

// A new thread goes before those that have had one of this many latest turns.
const headStart = 1 << 10

// Scheduler is the state of one run.
type Scheduler struct {
	// guard covers everything but now, and all fields of the threads that others touch.
	guard core.Lock
	sheet uintptr
	// first starts the list of the live threads, in order of number.
	first uintptr
	// holder has the turn. If it is 0 the run is idle, and no thread is ready.
	holder     uintptr
	readyCount uint32
	// left is where the latest holder gave up the turn.
	left Point
	// progress moves whenever a thread does anything that the scheduler sees.
	progress  uint64
	turns     uint64
	sliceLeft uint64

	now atomics.Uint64
	// earliest is no later than any deadline.
	earliest int64
	// skippedAt is the tally of steps at the latest skip of the clock.
	skippedAt uint64

	chooser chooser
}

func (s *Scheduler) lock() *Sheet {
	s.guard.Acquire(core.Forever, false)
	return ccall.Pointer[Sheet](s.sheet)
}

func (s *Scheduler) unlock() { s.guard.Release() }

// Start begins a run, in which the calling thread has the turn.
func (s *Scheduler) Start(sheet *Sheet, main *Thread) {
	s.sheet, s.earliest = ccall.Address(sheet), Never
	s.chooser.start(&sheet.Plan)
	s.Add(main)
	s.grant(main)
	main.state = running
}

// Add enters a new thread, which must call [Scheduler.Await] before it does anything else.
// It returns the thread's number.
func (s *Scheduler) Add(t *Thread) uint32 {
	sheet := s.lock()
	sheet.Tally.Threads++
	t.number, t.priority, t.gilYields = sheet.Tally.Threads, s.chooser.firstPriority(), true
	t.lastTurn = s.turns - min(s.turns, headStart)
	if first := threadAt(s.first); first != nil && t.number == 2 {
		first.visits[0] = [kinds]uint32{} // how often it waited alone must not matter
	}
	*s.linkTo(0) = t.address()
	s.makeReady(t)
	number, next := t.number, uintptr(0)
	if number > 1 {
		next = s.endIdleness(sheet)
	}
	s.unlock()
	wake(next)
	return number
}

// linkTo returns the word of the list that holds an address.
func (s *Scheduler) linkTo(address uintptr) *uintptr {
	link := &s.first
	for *link != address {
		link = &threadAt(*link).next
	}
	return link
}

// Verdict is what a thread must do after [Scheduler.Step].
type Verdict uint8

// The verdicts. After GiveWay, Preempted and Rejoin, the thread drops the GIL and calls
// [Scheduler.Await].
const (
	GoOn Verdict = iota
	// GiveWay ends a slice.
	GiveWay
	// Preempted is a switch of the schedule.
	Preempted
	// Rejoin is for a thread that was astray. Once it has the turn, it repeats the step.
	Rejoin
	// SliceEnded is GoOn, and a good moment to look for I/O that has become ready.
	SliceEnded
)

// Step comes before an instruction of the user's, or with place 0 before a call of a lock.
func (s *Scheduler) Step(t *Thread, place uint32) Verdict {
	sheet := s.lock()
	verdict := Rejoin
	if t.state == astray {
		s.catchUp(t)
		s.makeReady(t)
		t.successor = s.endIdleness(sheet)
	} else {
		verdict = s.step(sheet, t, place)
	}
	s.unlock()
	return verdict
}

func (s *Scheduler) step(sheet *Sheet, t *Thread, place uint32) Verdict {
	sheet.Tally.Steps++
	s.tick(sheet)
	kind, gilYields := AtLock, true
	if place != 0 {
		kind, gilYields, t.place = AtInstruction, t.gilYields, place
	}
	t.gilYields = kind == AtLock || sheet.Places[place%MaxPlaces].Traits&ThenYields != 0
	at := s.arrive(sheet, t, kind, gilYields)

	s.sliceLeft -= min(s.sliceLeft, 1)
	sliceOver := s.sliceLeft == 0 && gilYields
	next, usual := t, t
	if s.readyCount > 0 {
		if sliceOver {
			usual = s.longestReady()
		}
		s.chooser.charge(t, sliceOver)
		next = s.chooseAtStep(sheet, &at, t, usual, gilYields)
	}
	if next != usual {
		record(sheet, &at, next, !gilYields)
	}
	if next == t {
		if sliceOver {
			s.newSlice()
			return SliceEnded
		}
		return GoOn
	}
	s.makeReady(t)
	t.successor = s.grant(next)
	if next == usual {
		return GiveWay
	}
	return Preempted
}

// arrive counts and logs a visit to the thread's place.
func (s *Scheduler) arrive(sheet *Sheet, t *Thread, kind Kind, gilYields bool) Point {
	s.progress++
	visits := &t.visits[t.place%MaxPlaces][kind%kinds]
	*visits++
	if count := sheet.Tally.Events; count < MaxEvents {
		sheet.Events[count] = Event{t.number, t.place, *visits, kind, gilYields, s.readyCount > 0}
	}
	if sheet.Tally.Events < math.MaxUint32 {
		sheet.Tally.Events++
	}
	return Point{sheet.Places[t.place%MaxPlaces].Key, t.number, *visits, kind}
}

func record(sheet *Sheet, at *Point, to *Thread, needsFreeThreading bool) {
	if count := sheet.Tally.Taken; count < MaxSwitches {
		sheet.Taken[count] = Switch{*at, to.number, sheet.Tally.Events - 1, needsFreeThreading}
	}
	sheet.Tally.Taken++
	sheet.Tally.Digest = mix(sheet.Tally.Digest^at.Place) + mix(uint64(at.Visit)<<32^uint64(at.Thread)<<16^uint64(to.number))
}

func (s *Scheduler) makeReady(t *Thread) {
	t.state = ready
	s.readyCount++
	s.progress++
	s.chooser.unsettled = true
}

// grant gives a ready thread the turn. The caller must wake it, once the guard is free.
func (s *Scheduler) grant(t *Thread) uintptr {
	s.readyCount--
	s.turns++
	s.add(switchTime)
	s.holder, t.state, t.lastTurn = t.address(), granted, s.turns
	s.newSlice()
	return s.holder
}

func (s *Scheduler) newSlice() {
	s.turns++
	s.sliceLeft = shortestSlice + mix(s.turns)%shortestSlice
}

// longestReady is the choice of the usual rule. Some thread must be ready.
func (s *Scheduler) longestReady() *Thread {
	var best *Thread
	for t := threadAt(s.first); t != nil; t = threadAt(t.next) {
		if t.state == ready && (best == nil || t.lastTurn < best.lastTurn) {
			best = t
		}
	}
	return best
}

// giveUpTurn takes the turn from a thread, if it has it. The caller then calls endIdleness.
func (s *Scheduler) giveUpTurn(sheet *Sheet, t *Thread, kind Kind) {
	if t.state == astray {
		s.catchUp(t)
		s.progress++
		return
	}
	s.left, s.holder = s.arrive(sheet, t, kind, true), 0
}

// endIdleness grants the turn, if nobody has it and somebody is ready. It returns whom to wake.
func (s *Scheduler) endIdleness(sheet *Sheet) uintptr {
	if s.holder != 0 || s.readyCount == 0 {
		return 0
	}
	usual := s.longestReady()
	next := usual
	if s.readyCount > 1 {
		next = s.chooseAtWait(sheet, usual)
	}
	if next != usual {
		record(sheet, &s.left, next, false)
	}
	return s.grant(next)
}

// Await sleeps until the thread has the turn, and returns the outcome of its latest wait.
func (s *Scheduler) Await(t *Thread) core.Status {
	wake(t.successor)
	t.successor = 0
	for t.turn.Acquire(core.Forever, true) != core.OK {
		s.Interrupt(t)
	}
	s.lock()
	t.state = running
	outcome := t.outcome
	s.unlock()
	return outcome
}

// End removes the calling thread, and wakes those that wait for the object. It reports whether the
// run is now idle.
func (s *Scheduler) End(t *Thread, object uintptr) (idle bool) {
	sheet := s.lock()
	s.wakeWaiters(object)
	s.giveUpTurn(sheet, t, AtEnd)
	*s.linkTo(t.address()) = t.next
	next := s.endIdleness(sheet)
	idle = s.holder == 0
	s.unlock()
	wake(next)
	return idle
}
