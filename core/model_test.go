package core_test

import (
	"flag"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"libpythread/core"
)

// The property tests apply random operations to a primitive and to a sequential model of it.

// TestMain makes them repeatable. -rapid.seed=0 on the command line picks a new seed.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

type actions = map[string]func(*rapid.T)

// matchModel runs sequences of the actions that setUp returns, and of forks. The action named ""
// compares the states, after each of the others.
func matchModel(t *testing.T, setUp func(*rapid.T) actions) {
	rapid.Check(t, func(t *rapid.T) {
		all := setUp(t)
		if all["fork"] == nil {
			all["fork"] = func(*rapid.T) { core.AfterFork() }
		}
		t.Repeat(all)
	})
}

func matchModelUnderEachPolicy(t *testing.T, setUp func(*rapid.T) actions) {
	underEachPolicy(t, func(t *testing.T) { matchModel(t, setUp) })
}

func anyThread(t *rapid.T) uint64 { return rapid.Uint64Range(me, you).Draw(t, "thread") }

// anyTimeout is either a try, or a wait that goes through the stages and leaves them again.
func anyTimeout(t *rapid.T) int64 { return rapid.Int64Range(0, 1).Draw(t, "timeout") }

// eitherPath does what an entry point does, with its quick path on or off.
func eitherPath(t *rapid.T, quick func() bool, full func() core.Status) core.Status {
	if rapid.Bool().Draw(t, "quick") && quick() {
		return core.OK
	}
	return full()
}

// rule is a status, and whether the model says that it applies.
type rule struct {
	applies bool
	status  core.Status
}

// succeeds requires the status of the first rule that applies, or OK, and reports whether it is OK.
func succeeds(t *rapid.T, got core.Status, unless ...rule) bool {
	t.Helper()
	want := core.OK
	for _, r := range unless {
		if r.applies {
			want = r.status
			break
		}
	}
	require.Equal(t, want, got)
	return want == core.OK
}

func TestLockMatchesItsModel(t *testing.T) {
	matchModelUnderEachPolicy(t, func(*rapid.T) actions {
		l, held := fresh[core.Lock](), false
		return actions{
			"acquire": func(t *rapid.T) {
				got := eitherPath(t, l.QuickAcquire, func() core.Status { return l.Acquire(anyTimeout(t), false) })
				succeeds(t, got, rule{held, core.TimedOut})
				held = true
			},
			"release": func(t *rapid.T) {
				succeeds(t, eitherPath(t, l.QuickRelease, l.Release), rule{!held, core.ErrNotLocked})
				held = false
			},
			"init": func(*rapid.T) { l.Init(); held = false },
			"":     func(t *rapid.T) { require.Equal(t, held, l.Locked()) },
		}
	})
}

func TestRLockMatchesItsModel(t *testing.T) {
	matchModelUnderEachPolicy(t, func(*rapid.T) actions {
		r := fresh[core.RLock]()
		var owner, depth uint64
		return actions{
			"acquire": func(t *rapid.T) {
				self := anyThread(t)
				got := eitherPath(t, func() bool { return r.QuickAcquire(self) },
					func() core.Status { return r.Acquire(self, anyTimeout(t), false) })
				if succeeds(t, got, rule{depth > 0 && owner != self, core.TimedOut}, rule{depth == math.MaxUint64, core.ErrOverflow}) {
					owner, depth = self, depth+1
				}
			},
			"release": func(t *rapid.T) {
				self := anyThread(t)
				got := eitherPath(t, func() bool { return r.QuickRelease(self) }, func() core.Status { return r.Release(self) })
				if succeeds(t, got, rule{owner != self, core.ErrNotOwner}) {
					if depth--; depth == 0 {
						owner = 0
					}
				}
			},
			"save": func(t *rapid.T) {
				self := anyThread(t)
				if saved, got := r.ReleaseSave(self); succeeds(t, got, rule{owner != self, core.ErrNotOwner}) {
					require.Equal(t, depth, saved)
					owner, depth = 0, 0
				}
			},
			"restore": func(t *rapid.T) {
				self, count := anyThread(t), rapid.SampledFrom([]uint64{0, 1, 2, math.MaxUint64 - 1, math.MaxUint64}).Draw(t, "depth")
				if succeeds(t, r.AcquireRestore(self, count, anyTimeout(t), false),
					rule{count == 0, core.ErrInvalid}, rule{owner == self, core.ErrDeadlock}, rule{depth > 0, core.TimedOut}) {
					owner, depth = self, count
				}
			},
			"": func(t *rapid.T) {
				gotOwner, gotDepth := r.Holder()
				require.Equal(t, [2]uint64{owner, depth}, [2]uint64{gotOwner, gotDepth})
			},
		}
	})
}

func TestSemaphoreMatchesItsModel(t *testing.T) {
	amounts := rapid.OneOf(rapid.Int64Range(-1, 3), rapid.Int64Range(maxPermits-2, maxPermits+1), rapid.Int64())
	matchModelUnderEachPolicy(t, func(*rapid.T) actions {
		s, bounded := fresh[core.Semaphore](), false
		var value, bound int64
		return actions{
			"init": func(t *rapid.T) {
				n, bounds := amounts.Draw(t, "value"), rapid.Bool().Draw(t, "bounded")
				if succeeds(t, s.Init(n, bounds), rule{n < 0, core.ErrInvalid}, rule{n > maxPermits, core.ErrOverflow}) {
					value, bound, bounded = n, n, bounds
				}
			},
			"acquire": func(t *rapid.T) {
				got := eitherPath(t, s.QuickAcquire, func() core.Status { return s.Acquire(anyTimeout(t), false) })
				if succeeds(t, got, rule{value == 0, core.TimedOut}) {
					value--
				}
			},
			"release": func(t *rapid.T) {
				n := rapid.OneOf(rapid.Just[int64](1), amounts).Draw(t, "n")
				got := eitherPath(t, func() bool { return n == 1 && s.QuickRelease() }, func() core.Status { return s.Release(n) })
				if succeeds(t, got, rule{n < 1, core.ErrInvalid},
					rule{bounded && n > bound-value, core.ErrBound}, rule{n > maxPermits-value, core.ErrOverflow}) {
					value += n
				}
			},
			"reinit": func(*rapid.T) { s.Reinit() },
			"":       func(t *rapid.T) { require.EqualValues(t, value, s.Value()) },
		}
	})
}

func TestRWLockMatchesItsModel(t *testing.T) {
	matchModel(t, func(*rapid.T) actions {
		rw := fresh[core.RWLock]()
		var writer, readers uint64
		return actions{
			"read": func(t *rapid.T) {
				self := anyThread(t)
				got := eitherPath(t, rw.QuickAcquireRead, func() core.Status { return rw.AcquireRead(self, anyTimeout(t), false) })
				if succeeds(t, got, rule{writer == self, core.ErrDeadlock}, rule{writer != 0, core.TimedOut}) {
					readers++
				}
			},
			"stop reading": func(t *rapid.T) {
				if succeeds(t, eitherPath(t, rw.QuickReleaseRead, rw.ReleaseRead), rule{readers == 0, core.ErrNotLocked}) {
					readers--
				}
			},
			"write": func(t *rapid.T) {
				self := anyThread(t)
				got := eitherPath(t, func() bool { return rw.QuickAcquireWrite(self) },
					func() core.Status { return rw.AcquireWrite(self, anyTimeout(t), false) })
				if succeeds(t, got, rule{writer == self, core.ErrDeadlock}, rule{writer != 0 || readers > 0, core.TimedOut}) {
					writer = self
				}
			},
			"stop writing": func(t *rapid.T) {
				self := anyThread(t)
				got := eitherPath(t, func() bool { return rw.QuickReleaseWrite(self) }, func() core.Status { return rw.ReleaseWrite(self) })
				if succeeds(t, got, rule{writer != self, core.ErrNotOwner}) {
					writer = 0
				}
			},
			"": func(t *rapid.T) {
				gotWriter, gotReaders := rw.Holders()
				require.Equal(t, [2]uint64{writer, readers}, [2]uint64{gotWriter, gotReaders})
			},
		}
	})
}
