//go:build linux

package waits

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"libpythread/cmd/pythread/internal/place"
)

func TestALongCallIsBlamedOnItsLineAndNotOnTheLastOneSampled(t *testing.T) {
	line := func(number int) *place.Place {
		return &place.Place{Frames: []place.Frame{{File: "app.py", Line: number}}}
	}
	before, call, after := line(1), line(2), line(3)
	ledger, holder := NewLedger(nil, nil, 0, Readers{}), &thread{}
	g := &gil{waiters: 1, hold: hold{holder: holder, asked: 1}}

	var now int64
	for _, at := range []*place.Place{before, call, call, call, after} {
		now += int64(20 * time.Millisecond)
		ledger.settle(g, now)
		ledger.blame(g, at)
	}
	ledger.endHold(holder, g, after, now)

	assert.Equal(t, []*place.Place{call}, slices.Collect(maps.Keys(ledger.overstays)))
}
