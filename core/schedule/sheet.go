package schedule

import "libpythread/internal/atomics"

// The sizes of a sheet's tables. Each is a power of two, so that a mask makes an index safe.
const (
	MaxPlaces   = 1 << 17
	MaxSwitches = 1 << 18
	MaxEvents   = 1 << 20
	MaxNotes    = 1 << 24
)

// Sheet is the memory that the tool shares with one run. The tool fills in Plan and Script and
// clears Tally. The run writes the rest, which therefore survives its crash.
type Sheet struct {
	Plan  Plan
	Tally Tally
	// Script is what the strategy Scripted follows, sorted by [Point.Before].
	Script [MaxSwitches]Switch
	// Taken is the schedule of the run, in order.
	Taken [MaxSwitches]Switch
	// Places starts at 1. Place 0 is where a thread is before it has run any code of the user's.
	Places [MaxPlaces]Place
	// Events holds the start of what happened.
	Events [MaxEvents]Event
	// Notes is text from the interpreter to the tool.
	Notes [MaxNotes]byte
}

// Plan says how to choose in one run.
type Plan struct {
	Strategy Strategy
	Seed     uint64
	// Changes is how many times a strategy means to preempt.
	Changes uint64
	// Choices and Novelty are the tallies that earlier runs lead the tool to expect.
	Choices, Novelty uint64
	// OnlyGIL keeps a strategy to the steps at which a build with a GIL can switch.
	OnlyGIL bool
	// Hurry lets the clock skip to the next deadline after a long stretch of steps, so that threads
	// which spin until a sleep is over cost little. A failure of such a run proves nothing.
	Hurry bool
	// A run that exceeds one of these is taken to go on for ever. Zero is no limit.
	MaxSteps, MaxSkips uint64
	ScriptLength       uint32
	// Orders is for the interpreter's driver, and means nothing here.
	Orders uint64
	// Stop is set by the tool, during a run that has taken too long.
	Stop atomics.Uint32
}

// Tally counts what a run did. A count may exceed the size of its table.
type Tally struct {
	Threads, Places, Taken, Events, Notes uint32
	// Strays is how often a thread left the scheduler's control.
	Strays uint32
	// Hurries is how often Plan.Hurry moved the clock.
	Hurries      uint32
	Steps, Skips uint64
	// Choices is the number of steps at which another thread could have run.
	Choices uint64
	// Novelty sums [noveltyOf] over those steps.
	Novelty uint64
	// Digest tells one schedule from another.
	Digest uint64
}

// Place is an instruction in the user's code.
type Place struct {
	// Key names it in every run: see [PlaceKey].
	Key uint64
	// Code is the number of its function in this run's notes.
	Code         uint32
	Line, Offset uint32
	Traits       Traits
}

// Traits are what the scheduler and the story need to know of an instruction.
type Traits uint32

// The traits. The interpreter's driver has the same numbers.
const (
	// IsStep is set for every instruction that another thread could notice or affect.
	IsStep Traits = 1 << iota
	// ThenYields is set if a build with a GIL can switch right after the instruction.
	ThenYields
	// Returns is set if the instruction leaves its function.
	Returns
)

// NameKey digests the name of a function.
func NameKey(name string) uint64 {
	var key uint64
	for i := range len(name) {
		key = mix(key + uint64(name[i]))
	}
	return key
}

// PlaceKey digests an instruction of the function with a [NameKey].
func PlaceKey(function uint64, line, offset uint32) uint64 {
	return mix(function ^ (uint64(line)<<32 | uint64(offset)))
}

// Kind is what a thread is about to do at a point.
type Kind uint8

// The kinds. All but the first happen beneath the thread's latest place.
const (
	AtInstruction Kind = iota
	AtLock
	AtWait
	AtEnd
	kinds
)

// Point is a moment in one thread's life. It counts the visits to one place, not all steps, so it
// keeps its meaning when other threads, or other parts of this one, do more or less than before.
type Point struct {
	Place         uint64
	Thread, Visit uint32
	Kind          Kind
}

// Before is the order of a script.
func (p *Point) Before(other *Point) bool {
	switch {
	case p.Place != other.Place:
		return p.Place < other.Place
	case p.Thread != other.Thread:
		return p.Thread < other.Thread
	case p.Visit != other.Visit:
		return p.Visit < other.Visit
	default:
		return p.Kind < other.Kind
	}
}

// Switch gives the turn to a thread at a point, against the usual rule.
type Switch struct {
	Point
	To uint32
	// Event is the index that the point has, or would have, in Sheet.Events.
	Event uint32
	// NeedsFreeThreading is whether a build with a GIL cannot switch there.
	NeedsFreeThreading bool
}

// AnyOther, as the To of a switch in a script, is the thread that the usual rule would take next.
const AnyOther = 0

// Event is a point that a thread came to.
type Event struct {
	// Place is an index of Sheet.Places.
	Thread, Place, Visit uint32
	Kind                 Kind
	// GILYields is whether a build with a GIL can switch here.
	GILYields bool
	// Contested is whether another thread could have run.
	Contested bool
}

// AddPlace returns the index of a new place, or 0 if the table is full.
func (s *Scheduler) AddPlace(place Place) uint32 {
	sheet := s.lock()
	var index uint32
	if sheet.Tally.Places < MaxPlaces-1 {
		sheet.Tally.Places++
		index = sheet.Tally.Places
		sheet.Places[index%MaxPlaces] = place
	}
	s.unlock()
	return index
}

// AddNote appends text to the notes, whole or not at all.
func (s *Scheduler) AddNote(text string) {
	sheet := s.lock()
	if used := sheet.Tally.Notes; len(text) <= MaxNotes-int(used) {
		for i := range len(text) {
			sheet.Notes[(used+uint32(i))%MaxNotes] = text[i]
		}
		sheet.Tally.Notes += uint32(len(text))
	}
	s.unlock()
}

// mix is the finaliser of SplitMix64, after a step of its sequence.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
