//go:build linux

package deadlock

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/observe"
	"libpythread/internal/record"
)

const endedThread = 99

type scene struct{ still, handlers bool }

func (scene) hasEnded(thread record.Thread) bool { return thread == endedThread }
func (s scene) standsStill() bool                { return s.still }
func (s scene) handlesSignals() bool             { return s.handlers }

// wait is one thread's, for a lock that was made in its process. Threads count from 1.
type wait struct {
	holder  record.Thread
	kind    observe.Kind
	with    bool
	history uint32
}

func TestRule(t *testing.T) {
	const byHolder, byOther, signal = record.ReleasedByHolder, record.ReleasedByOther, record.AwaitedByHolder
	running, still, stillWithHandler := scene{}, scene{still: true}, scene{still: true, handlers: true}
	for name, c := range map[string]struct {
		waits    []wait
		scene    scene
		involved int
	}{
		"three with statements":       {[]wait{{holder: 2, with: true}, {holder: 3, with: true}, {holder: 1, with: true}}, running, 3},
		"a tail into a cycle":         {[]wait{{holder: 2}, {holder: 3, with: true}, {holder: 2, with: true}}, running, 2},
		"a chain to a running thread": {[]wait{{holder: 2, with: true}, {holder: 3, with: true}}, running, 0},
		"one lock in doubt":           {[]wait{{holder: 2, with: true}, {holder: 1}}, running, 0},
		"in doubt, but nobody runs":   {[]wait{{holder: 2}, {holder: 1}}, stillWithHandler, 2},
		"once handed over":            {[]wait{{holder: 2, with: true}, {holder: 1, history: byHolder | byOther}}, running, 0},
		"through a signal":            {[]wait{{holder: 2, with: true}, {holder: 1, history: signal}}, still, 0},
		"a reader behind a writer":    {[]wait{{holder: 2, kind: observe.ReadLock}, {holder: 1, kind: observe.RLock}}, running, 2},
		"ended, others run":           {[]wait{{holder: endedThread, history: byHolder}}, running, 0},
		"ended, owner only":           {[]wait{{holder: endedThread, kind: observe.WriteLock}}, running, 1},
		"ended, a handler may help":   {[]wait{{holder: endedThread}}, stillWithHandler, 0},
		"ended, a proven mutex":       {[]wait{{holder: endedThread, history: byHolder}}, stillWithHandler, 1},
		"ended, a queue's lock":       {[]wait{{holder: endedThread, history: signal}}, still, 0},
		"its own lock as a signal":    {[]wait{{holder: 1, history: signal}}, still, 0},
		"between two holders":         {[]wait{{holder: 0}}, still, 0},
	} {
		waiters := map[record.Thread]*waiter{}
		for i, w := range c.waits {
			thread := record.Thread(i + 1)
			waiters[thread] = &waiter{
				Wait: record.Wait{Thread: thread, Kind: uint8(w.kind)},
				lock: record.Lock{Holder: w.holder, History: w.history, Made: 1},
				at:   &place.Place{}, takenAt: &place.Place{With: w.with},
			}
		}
		var involved []*waiter
		if found := find(waiters, c.scene); found != nil {
			involved = found.waiters
		}
		assert.Len(t, involved, c.involved, name)
	}
}
