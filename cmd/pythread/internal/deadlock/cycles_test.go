//go:build linux

package deadlock

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

// goesOn plays the waits out: it lets every thread end that can, until no more do.
func goesOn(threads []*thread, least certainty) map[*thread]bool {
	ended := map[*thread]bool{}
	for range threads {
		for _, t := range threads {
			left := slices.DeleteFunc(slices.Clone(t.wait.on), func(other *thread) bool { return ended[other] })
			ended[t] = t.wait.ender != ownProcess || t.wait.certainty < least || len(left) == 0 ||
				t.wait.anyOf && len(left) < len(t.wait.on)
		}
	}
	return ended
}

func TestStuckThreadsAreExactlyThoseThatCannotGoOn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := &process{}
		for range rapid.IntRange(1, 8).Draw(t, "threads") {
			p.threads = append(p.threads, &thread{process: p})
		}
		for _, each := range p.threads {
			each.wait.ender = rapid.SampledFrom([]ender{clock, ownProcess, ownProcess, ownProcess}).Draw(t, "ender")
			each.wait.certainty = rapid.SampledFrom([]certainty{doubtful, sure, sure}).Draw(t, "certainty")
			each.wait.anyOf = rapid.Bool().Draw(t, "anyOf")
			for _, index := range rapid.SliceOfN(rapid.IntRange(0, len(p.threads)-1), 0, 3).Draw(t, "on") {
				each.wait.on = append(each.wait.on, p.threads[index])
			}
		}
		stuck, ended := p.stuck(sure), goesOn(p.threads, sure)
		for _, each := range p.threads {
			assert.NotEqual(t, ended[each], slices.Contains(stuck, each))
		}
		cycles := cyclesAmong(stuck)
		assert.Equal(t, len(stuck) > 0, len(cycles) > 0)
		for _, cycle := range cycles {
			for i, each := range cycle {
				assert.True(t, !ended[each] && slices.Contains(each.wait.on, cycle[(i+1)%len(cycle)]))
			}
		}
	})
}

func TestOnlyALockThatIsBoundToItsHolderIsSure(t *testing.T) {
	const byHolder, byOther, signal = record.ReleasedByHolder, record.ReleasedByOther, record.AwaitedByHolder
	const generatorsFrame = 0x1000
	bare := place.Frame{Path: "app.py", Function: "work"}
	with := place.Frame{Path: "app.py", Function: "work", EntersWith: true}
	generator := place.Frame{Path: "app.py", Function: "work", EntersWith: true, Suspendable: true}
	working := []remote.Frame{{File: "app.py", Function: "work"}}
	for name, c := range map[string]struct {
		taker     place.Frame
		stack     []remote.Frame
		history   uint32
		ownerOnly bool
		want      certainty
	}{
		"a with statement":           {taker: with, stack: working, want: sure},
		"a greenlet that was left":   {taker: with, want: doubtful},
		"a first bare acquire":       {taker: bare, stack: working, want: doubtful},
		"a proven mutex":             {taker: bare, stack: working, history: byHolder, want: sure},
		"a function that returned":   {taker: bare, history: byHolder, want: doubtful},
		"once handed over":           {taker: with, stack: working, history: byHolder | byOther, want: doubtful},
		"a signal":                   {taker: bare, stack: working, history: signal, want: related},
		"a native caller":            {taker: place.Frame{Native: true}, history: byHolder, want: sure},
		"a running generator":        {taker: generator, stack: []remote.Frame{{Address: generatorsFrame}}, want: sure},
		"another such generator":     {taker: generator, stack: working, want: doubtful},
		"an RLock, in any generator": {taker: generator, ownerOnly: true, want: sure},
	} {
		holder := &thread{process: &process{python: &remote.Process{}}, frames: c.stack}
		l := &lock{
			Lock: record.Lock{History: c.history, Scope: generatorsFrame}, ownerOnly: c.ownerOnly, holder: holder,
			takenAt: &place.Place{All: []place.Frame{c.taker}, With: c.taker.EntersWith},
		}
		assert.Equal(t, c.want, l.certainty(&thread{}), name)
	}
}
