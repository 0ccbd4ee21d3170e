package core_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"libpythread/core"
)

// A wait at these primitives comes in steps, so one thread can play any number of waiters.

func TestEventMatchesItsModel(t *testing.T) {
	matchModel(t, func(*rapid.T) actions {
		e, set := fresh[core.Event](), false
		var marks []core.Mark
		passed := 0 // how many of the marks a set has followed
		return actions{
			"set":    func(*rapid.T) { e.Set(); set = true },
			"clear":  func(*rapid.T) { e.Clear(); set = false },
			"reinit": func(*rapid.T) { e.Reinit() },
			"mark":   func(*rapid.T) { marks = append(marks, e.Mark()) },
			"wait": func(t *rapid.T) {
				got := eitherPath(t, e.QuickWait, func() core.Status { return e.Wait(anyTimeout(t), false) })
				succeeds(t, got, rule{!set, core.TimedOut})
			},
			"": func(t *rapid.T) {
				require.Equal(t, set, e.IsSet())
				if set {
					passed = len(marks)
				}
				for i, mark := range marks {
					succeeds(t, e.WaitSince(mark, 0, false), rule{i >= passed, core.TimedOut})
				}
			},
		}
	})
}

// modelLine is a line of waiters, and what a look at each one's wait must give.
type modelLine[W any] struct {
	all, queue []*W
	verdicts   map[*W]core.Status
}

func newModelLine[W any]() *modelLine[W] { return &modelLine[W]{verdicts: map[*W]core.Status{}} }

func (m *modelLine[W]) push() *W {
	w := fresh[W]()
	m.all, m.queue, m.verdicts[w] = append(m.all, w), append(m.queue, w), core.TimedOut
	return w
}

func (m *modelLine[W]) dismiss(count int, verdict core.Status) {
	count = min(count, len(m.queue))
	for _, w := range m.queue[:count] {
		m.verdicts[w] = verdict
	}
	m.queue = m.queue[count:]
}

// leave picks a waiter to end its wait, and returns its verdict, or TimedOut if it had none.
func (m *modelLine[W]) leave(t *rapid.T) (*W, core.Status) {
	if len(m.all) == 0 {
		t.Skip("nobody waits")
	}
	i := rapid.IntRange(0, len(m.all)-1).Draw(t, "waiter")
	w := m.all[i]
	m.all = slices.Delete(m.all, i, i+1)
	m.queue = slices.DeleteFunc(m.queue, func(other *W) bool { return other == w })
	return w, m.verdicts[w]
}

func (m *modelLine[W]) fork(*rapid.T) {
	core.AfterFork()
	m.all, m.queue = nil, nil
}

func (m *modelLine[W]) compare(t *rapid.T, waiting uint32, await func(*W, int64, bool) core.Status) {
	require.EqualValues(t, len(m.queue), waiting)
	for _, w := range m.all {
		require.Equal(t, m.verdicts[w], await(w, 0, false))
	}
}

func TestConditionMatchesItsModel(t *testing.T) {
	matchModel(t, func(*rapid.T) actions {
		c, line := fresh[core.Condition](), newModelLine[core.Waiter]()
		enlist := func(*rapid.T) { c.Enlist(line.push()) }
		return actions{
			"enlist":     enlist,
			"enlist two": func(t *rapid.T) { enlist(t); enlist(t) },
			"notify": func(t *rapid.T) {
				n := rapid.IntRange(0, 3).Draw(t, "n")
				c.Wake(uint64(n))
				line.dismiss(n, core.OK)
			},
			"withdraw": func(t *rapid.T) {
				w, verdict := line.leave(t)
				require.Equal(t, verdict != core.OK, c.Withdraw(w))
			},
			"fork": line.fork,
			"":     func(t *rapid.T) { line.compare(t, c.Waiting(), c.Await) },
		}
	})
}

func TestBarrierMatchesItsModel(t *testing.T) {
	matchModel(t, func(t *rapid.T) actions {
		parties, action := rapid.IntRange(1, 4).Draw(t, "parties"), rapid.UintptrRange(0, someAction).Draw(t, "action")
		b, line, broken := fresh[core.Barrier](), newModelLine[core.Party](), false
		succeeds(t, b.Init(int64(parties), action, 0))
		turnAway := func(staysBroken bool) { line.dismiss(parties, core.Broken); broken = staysBroken }

		arrive := func(t *rapid.T) {
			if broken {
				require.Equal(t, core.Broken, b.Arrive(fresh[core.Party]()))
				return
			}
			party := line.push()
			got, group := b.Arrive(party), line.queue
			if succeeds(t, got, rule{len(group) < parties, core.Pending}, rule{action != 0, core.RunAction}); got == core.Pending {
				return
			}
			if got == core.RunAction {
				broken = rapid.Bool().Draw(t, "action fails")
				got = b.Finish(party, broken)
				succeeds(t, got, rule{broken, core.Broken})
			}
			line.dismiss(parties, got)
			for index, member := range group {
				require.EqualValues(t, index, member.Position())
			}
		}
		return actions{
			"arrive":       arrive,
			"arrive twice": func(t *rapid.T) { arrive(t); arrive(t) },
			"leave": func(t *rapid.T) {
				party, verdict := line.leave(t)
				reason := rapid.SampledFrom([]core.Status{core.Interrupted, core.TimedOut}).Draw(t, "reason")
				succeeds(t, b.Leave(party, reason), rule{verdict == core.TimedOut, reason}, rule{true, verdict})
				if verdict == core.TimedOut && reason == core.TimedOut {
					turnAway(true)
				}
			},
			"abort": func(*rapid.T) { b.Abort(); turnAway(true) },
			"reset": func(*rapid.T) { b.Reset(); turnAway(false) },
			"fork":  line.fork,
			"": func(t *rapid.T) {
				require.Equal(t, broken, b.Broken())
				line.compare(t, b.Waiting(), b.Await)
			},
		}
	})
}

func TestKeyMatchesItsModel(t *testing.T) {
	matchModel(t, func(t *rapid.T) actions {
		k, created := fresh[core.Key](), false
		t.Cleanup(k.Delete)
		return actions{
			"create": func(t *rapid.T) { require.True(t, k.Create()); created = true },
			"delete": func(*rapid.T) { k.Delete(); created = false },
			"":       func(t *rapid.T) { require.Equal(t, created, k.Created()) },
		}
	})
}
