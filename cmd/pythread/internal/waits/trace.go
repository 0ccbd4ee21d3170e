//go:build linux

package waits

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"libpythread/cmd/pythread/internal/place"
)

// Trace writes a timeline in the Trace Event format, as the program runs.
type Trace struct {
	out   *bufio.Writer
	start int64
	// heads holds the start of each kind of slice, since a busy program repeats a few very often.
	heads map[head][]byte
	// gils counts the GILs that have a track.
	gils uint32
}

type category uint64

const (
	waitSlice category = iota
	holdSlice
	idleSlice
	gilWaitSlice
	gilHoldSlice
)

func (c category) String() string {
	return [...]string{
		waitSlice: "wait", holdSlice: "hold", idleSlice: "idle", gilWaitSlice: "gil_wait", gilHoldSlice: "gil_hold",
	}[c]
}

type head struct {
	category category
	row      *row
	at       *place.Place
}

func (h head) spell() []byte {
	lock := "GIL"
	if h.row != nil {
		lock = h.row.name
	}
	name := h.category.String() + " " + lock
	switch h.category {
	case idleSlice:
		name = "idle at " + h.at.String()
	case gilWaitSlice:
		name = "wait GIL"
	case gilHoldSlice:
		name = h.at.String()
	}
	return fmt.Appendf(nil, `{"ph":"X","cat":"%s","name":%s,"args":{"lock":%s,"at":%s}`,
		h.category, quote(name), quote(lock), quote(h.at.String()))
}

// NewTrace starts a trace whose time 0 is start.
func NewTrace(out io.Writer, start int64) *Trace {
	t := &Trace{out: bufio.NewWriterSize(out, 1<<16), start: start, heads: map[head][]byte{}}
	t.write([]byte(`{"displayTimeUnit":"ms","traceEvents":[` + "\n"))
	return t
}

// write leaves any error to Close, for which the writer keeps it.
func (t *Trace) write(text []byte) { _, _ = t.out.Write(text) }

// Close ends the trace, and says in it how many events it lacks.
func (t *Trace) Close(dropped uint64) error {
	// The list cannot end in a comma, so it ends in an event that every trace has.
	t.write(fmt.Appendf(nil, `{"ph":"M","name":"process_name","pid":0,"tid":0,"args":{"name":"pythread"}}`+
		"\n"+`],"otherData":{"dropped_events":%d}}`+"\n", dropped))
	return t.out.Flush()
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always has an encoding
	return quoted
}

// slice writes one slice on a track, which is a thread's unless it is a GIL's.
func (t *Trace) slice(of head, pid, track uint32, start, end int64) {
	spelt := t.heads[of]
	if spelt == nil {
		spelt = of.spell()
		t.heads[of] = spelt
	}
	line := append(t.out.AvailableBuffer(), spelt...)
	line = strconv.AppendUint(append(line, `,"pid":`...), uint64(pid), 10)
	line = strconv.AppendUint(append(line, `,"tid":`...), uint64(track), 10)
	line = appendMicroseconds(append(line, `,"ts":`...), start-t.start)
	line = appendMicroseconds(append(line, `,"dur":`...), end-start)
	t.write(append(line, "},\n"...))
}

func (t *Trace) lockSlice(category category, by *thread, s span, end int64) {
	t.slice(head{category, s.lock.row, s.at}, by.process.pid, by.tid, s.since, end)
}

func appendMicroseconds(line []byte, nanoseconds int64) []byte {
	n := max(nanoseconds, 0)
	return append(strconv.AppendInt(line, n/1000, 10), '.', byte('0'+n/100%10), byte('0'+n/10%10), byte('0'+n%10))
}

func (t *Trace) endSleep(by *thread, now int64) {
	category := waitSlice
	if by.wait.lock.signal {
		category = idleSlice
	}
	t.lockSlice(category, by, by.wait.span, now)
	by.holds = slices.DeleteFunc(by.holds, func(hold span) bool { return hold.lock.signal })
}

// endHold keeps a thread's slices nested, as viewers require. So a hold that outlasts an earlier
// one is cut in two, and one that another thread ends during a wait stops where the wait starts.
func (t *Trace) endHold(by *thread, object *lock, now int64) {
	index := slices.IndexFunc(by.holds, func(hold span) bool { return hold.lock == object })
	if index < 0 {
		return
	}
	if by.wait.since != 0 {
		now = by.wait.since
	} else if by.turn.awaits != nil {
		now = by.turn.since
	}
	now = max(now, by.holds[len(by.holds)-1].since)
	for i := index; i < len(by.holds); i++ {
		if hold := &by.holds[i]; !hold.lock.signal && (i == index || hold.since < now) {
			t.lockSlice(holdSlice, by, *hold, now)
			hold.since = now
		}
	}
	by.holds = slices.Delete(by.holds, index, index+1)
}

func (t *Trace) endGILWait(by *thread, now int64) {
	t.slice(head{category: gilWaitSlice, at: by.turn.at}, by.process.pid, by.tid, by.turn.since, now)
}

// firstGILTrack is above every thread's number. A hold of the GIL does not nest with the holds of
// locks, so each GIL has a track of its own.
const firstGILTrack = 1 << 22

func (t *Trace) endGILHold(by *thread, g *gil, at *place.Place, now int64) {
	if g.track == 0 {
		g.track = firstGILTrack + t.gils
		t.gils++
		t.label("thread_name", by.process.pid, g.track, "GIL, held while others wait")
	}
	t.slice(head{category: gilHoldSlice, at: at}, by.process.pid, g.track, g.since, now)
}

func (t *Trace) endThread(by *thread, now int64) {
	for _, hold := range by.holds {
		if !hold.lock.signal {
			t.lockSlice(holdSlice, by, hold, now)
		}
	}
	by.holds = nil
	p := by.process
	t.label("thread_name", p.pid, by.tid, by.String())
	if by.tid == p.pid {
		t.label("process_name", p.pid, by.tid, place.Printable(p.name))
	}
}

func (t *Trace) label(what string, pid, track uint32, name string) {
	t.write(fmt.Appendf(nil, `{"ph":"M","name":"%s","pid":%d,"tid":%d,"args":{"name":%s}},`+"\n",
		what, pid, track, quote(name)))
}
