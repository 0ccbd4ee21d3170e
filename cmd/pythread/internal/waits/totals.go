//go:build linux

package waits

import "libpythread/cmd/pythread/internal/place"

// tally sums up some lengths of time.
type tally struct{ count, total, longest int64 }

func (t *tally) add(other tally) {
	t.count, t.total, t.longest = t.count+other.count, t.total+other.total, max(t.longest, other.longest)
}

func tallyOf[K comparable](tallies map[K]*tally, key K) *tally {
	if tallies[key] == nil {
		tallies[key] = &tally{}
	}
	return tallies[key]
}

type byPlace = map[*place.Place]*tally

// row is all the locks that were made at one line, or else first used there.
type row struct {
	name         string
	at           *place.Place
	firstUse     bool
	acquisitions int64
	// unfinished is the length of the waits that lasted until their process ended.
	unfinished int64
}

// contention is what the waits for locks are summed by.
type contention struct {
	row *row
	// at is where the thread waited, and behind where the holder had taken the lock, or nil.
	at, behind *place.Place
}

type totals struct {
	rows   map[string]*row
	madeAt map[*place.Place]*row // spares a busy program's every new lock the spelling of its place

	lockWaits map[contention]*tally
	idleWaits byPlace

	// gilHolds has only the time in which another thread waited, and no count.
	gilWaits, gilHolds byPlace
	// convoyLeaders has the same waits as convoyWaits, by where the holder was.
	convoyWaits, convoyLeaders byPlace
	// overstays has the long times from a request until the holder let go.
	overstays byPlace
	// turnTaking is the time that threads waited for the GIL after they had been made to let go.
	turnTaking int64
	// crowded is the time in which any thread waited for a GIL.
	crowded occupancy
}

func newTotals() totals {
	return totals{
		rows: map[string]*row{}, madeAt: map[*place.Place]*row{}, lockWaits: map[contention]*tally{}, idleWaits: byPlace{},
		gilWaits: byPlace{}, gilHolds: byPlace{}, convoyWaits: byPlace{}, convoyLeaders: byPlace{}, overstays: byPlace{},
	}
}

func (t *totals) rowMadeAt(at *place.Place) *row {
	known := t.madeAt[at]
	if known == nil {
		known = t.row(at.String(), at, false)
		t.madeAt[at] = known
	}
	return known
}

func (t *totals) rowFirstUsedAt(at *place.Place) *row {
	return t.row("first used at "+at.String(), at, true)
}

func (t *totals) row(name string, at *place.Place, firstUse bool) *row {
	if t.rows[name] == nil {
		t.rows[name] = &row{name: name, at: at, firstUse: firstUse}
	}
	return t.rows[name]
}

func (t *totals) countWait(wait *lockWait) {
	one := tally{1, wait.slept, wait.slept}
	if wait.lock.signal {
		tallyOf(t.idleWaits, wait.at).add(one)
	} else {
		tallyOf(t.lockWaits, contention{wait.lock.row, wait.at, wait.behind}).add(one)
	}
}
