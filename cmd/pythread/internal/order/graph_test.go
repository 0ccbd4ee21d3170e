//go:build linux

package order

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"libpythread/cmd/pythread/internal/place"
)

// program feeds a graph from a notation: "a b" takes lock a and, inside it, b. After a lock's
// name, "?" makes it a try and "r" a read.
type program struct {
	Graph
	named map[string]*Lock
	maker *Thread
}

func (p *program) lock(name string) *Lock {
	if p.named == nil {
		p.named = map[string]*Lock{}
	}
	if p.named[name] == nil {
		p.named[name] = &Lock{Made: &place.Place{Frames: []place.Frame{{Function: name}}}, User: p.maker}
	}
	return p.named[name]
}

func (p *program) destroy(name string) {
	p.Destroy(p.lock(name))
	delete(p.named, name)
}

func (p *program) nestIn(t *Thread, nest string) {
	for word := range strings.FieldsSeq(nest) {
		hold := Hold{
			Lock: p.lock(strings.TrimRight(word, "?r")), Shared: strings.HasSuffix(word, "r"),
			At: &place.Place{Frames: []place.Frame{{Function: word}}},
		}
		if !strings.HasSuffix(word, "?") {
			p.Wants(t, hold)
		}
		t.Takes(hold)
		defer t.Releases(hold.Lock)
	}
}

// run gives each nest a thread of its own.
func (p *program) run(nests ...string) {
	for _, nest := range nests {
		p.nestIn(&Thread{}, nest)
	}
}

// found spells each cycle by its locks.
func (p *program) found() (cycles []string) {
	for _, cycle := range p.Cycles() {
		var names []string
		for _, o := range cycle.Orders {
			names = append(names, o.First.Lock.Made.String())
		}
		if cycle.OneThread {
			names = append(names, "(one thread)")
		}
		cycles = append(cycles, strings.Join(names, " "))
	}
	return cycles
}

func TestWhichOrdersCanDeadlock(t *testing.T) {
	for name, each := range map[string]struct{ nests, cycles []string }{
		"opposite":                      {[]string{"a b", "b a"}, []string{"a b"}},
		"the same":                      {[]string{"a b", "a b c", "b c"}, nil},
		"five in a ring":                {[]string{"a b", "b c", "c d", "d e", "e a"}, []string{"a b c d e"}},
		"two rings":                     {[]string{"a b", "b c", "c a", "x y", "y x"}, []string{"x y", "a b c"}},
		"with a lock between":           {[]string{"a x b", "b a"}, []string{"a b"}},
		"under one outer lock":          {[]string{"g a b", "g b a"}, nil},
		"under an outer lock by a try":  {[]string{"g? a b", "g? b a"}, nil},
		"under different outer locks":   {[]string{"g a b", "h b a"}, []string{"a b"}},
		"once without the outer lock":   {[]string{"g a b", "g b a", "b a"}, []string{"a b"}},
		"under either, and under both":  {[]string{"g a b", "h a b", "g h b a"}, nil},
		"two of three under one":        {[]string{"g a b", "b c", "g c a"}, nil},
		"a try second":                  {[]string{"a b", "b a?"}, nil},
		"a try first":                   {[]string{"a b", "b? a"}, []string{"a b"}},
		"readers on both sides":         {[]string{"ar b", "b ar"}, nil},
		"a reader and a writer":         {[]string{"ar b", "b ar", "b a"}, []string{"a b"}},
		"an outer lock that both share": {[]string{"gr a b", "gr b a"}, []string{"a b"}},
		"an outer lock that one writes": {[]string{"gr a b", "g b a"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			var p program
			p.run(each.nests...)
			require.Equal(t, each.cycles, p.found())
			require.False(t, p.Incomplete)
		})
	}
}

func TestTheMainThreadAloneCannotDeadlock(t *testing.T) {
	var p program
	main := &Thread{Main: true}
	p.nestIn(main, "a b")
	p.nestIn(main, "b a")
	require.Equal(t, []string{"a b (one thread)"}, p.found())
	p.run("b a")
	require.Equal(t, "a b", p.found()[0])
}

func TestAWorkerAloneCanDeadlockOnlyWithLocksThatOthersKnow(t *testing.T) {
	worker := &Thread{}
	for maker, cycle := range map[*Thread]string{worker: "a b (one thread)", {}: "a b"} {
		p := program{maker: maker}
		p.nestIn(worker, "a b")
		p.nestIn(worker, "b a")
		require.Equal(t, []string{cycle}, p.found())
	}
}

func TestALockThatAnotherThreadReleasesIsNoLongerHeld(t *testing.T) {
	var p program
	taker := &Thread{}
	taker.Takes(Hold{Lock: p.lock("g")})
	(&Thread{}).Releases(p.lock("g"))
	p.nestIn(taker, "a b")
	p.run("g b a")
	require.Equal(t, []string{"a b"}, p.found())
	require.True(t, p.lock("g").Signal)
}

func TestASignalIsInNoCycleWheneverThatIsLearnt(t *testing.T) {
	var p program
	p.run("a b", "b a")
	require.Len(t, p.found(), 1)
	p.lock("b").Signal = true
	require.Empty(t, p.found())
}

func TestLocksThatNeverExistedTogetherAreInNoCycle(t *testing.T) {
	var p program
	p.run("a x", "x b")
	p.destroy("x")
	p.run("b a", "x a")
	require.Empty(t, p.found())
}

func TestShortLivedLocksLeaveTheGraphAndTheirCyclesStay(t *testing.T) {
	var p program
	for request := range 20 * sweepAfter {
		p.run("a x", "x b c")
		if request == 5 {
			p.run("x a")
		}
		p.destroy("x")
		require.Less(t, len(p.locks), sweepAfter+5)
	}
	require.Equal(t, []string{"x a"}, p.found())
	require.False(t, p.Incomplete)
}

func TestAThreadThatHoldsTooMuchIsNotJudged(t *testing.T) {
	var p program
	var many string
	for i := range maxHeld - 1 {
		many += fmt.Sprint(i, " ")
	}
	thread := &Thread{}
	p.nestIn(thread, many+"a g? b")
	p.run("g b a?", "g? a? b", "b g? a")
	require.Empty(t, p.found())
	require.True(t, p.Incomplete)

	p.nestIn(thread, "a b")
	require.Contains(t, p.found(), "b a")
}
