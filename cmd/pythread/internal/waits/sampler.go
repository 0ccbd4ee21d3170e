//go:build linux

package waits

import (
	"fmt"
	"strings"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/shared"
	"libpythread/internal/cpython/remote"
	"libpythread/internal/record"
)

const (
	// sampledFrames is as many as the record keeps of a stack.
	sampledFrames = 32
	// maxSampled bounds the stacks that are told apart. After that, a new one is cut to its line.
	maxSampled = 4096
	// maxSamplesAtOnce keeps a command with many processes from holding up the draining.
	maxSamplesAtOnce = 4
)

// sample is where the holder of a GIL was, as read between two times. Without a place there is none.
type sample struct {
	at          *place.Place
	from, until int64
}

// SampleHolders reads from outside where the holders of busy GILs are, which costs the program nothing.
func (l *Ledger) SampleHolders() {
	taken := 0
	// The order of a map is random, so every process has its chance.
	for _, p := range l.byPID {
		for address, g := range p.gils {
			if !g.hadBlame || g.sample.at != nil || taken == maxSamplesAtOnce || !l.open(p) {
				continue
			}
			taken, g.hadBlame = taken+1, false
			p.python.Refresh()
			from := shared.Now()
			if state, found := p.python.Holder(uintptr(address)); found {
				frames := state.Stack()
				until := shared.Now()
				g.sample = sample{l.sampledPlace(frames), from, until}
			}
		}
	}
}

// open reports whether a process can be read. It tries only once.
func (l *Ledger) open(p *process) bool {
	if !p.opened && l.memory.MappedBy(record.Actor{PID: p.pid, TID: p.pid}) {
		p.python, _ = remote.Open(int(p.pid)) // without it, blame goes to where holders let go
	}
	p.opened = true
	return p.python != nil
}

func (l *Ledger) sampledPlace(frames []remote.Frame) *place.Place {
	if len(frames) == 0 {
		return nil
	}
	frames = frames[:min(len(frames), sampledFrames)]
	key := stackKey(frames)
	if l.sampled[key] != nil {
		return l.sampled[key]
	}
	at := l.places.FromFrames(frames)
	if len(l.sampled) >= maxSampled {
		key, at = at.String(), &place.Place{Frames: []place.Frame{at.Frames[0]}}
	}
	if l.sampled[key] == nil {
		l.sampled[key] = at
	}
	return l.sampled[key]
}

func stackKey(frames []remote.Frame) string {
	var key strings.Builder
	for _, frame := range frames {
		fmt.Fprintln(&key, frame.File, frame.Line, frame.Function)
	}
	return key.String()
}
