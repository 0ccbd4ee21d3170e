//go:build linux

package waits

// lockTable is a process's locks by address. Most events are about a few of them, and a lookup in a
// large map costs more than the rest of an event, so the latest are also kept in an array.
type lockTable struct {
	all    map[uint64]*lock
	latest [latestLocks]struct {
		address uint64
		lock    *lock
	}
}

// latestLocks is a prime, so that aligned addresses spread.
const latestLocks = 61

func newLockTable() *lockTable { return &lockTable{all: map[uint64]*lock{}} }

// find returns nil if there is no such lock, or no table.
func (t *lockTable) find(address uint64) *lock {
	if t == nil {
		return nil
	}
	slot := &t.latest[address%latestLocks]
	if slot.address != address {
		slot.address, slot.lock = address, t.all[address]
	}
	return slot.lock
}

// set takes nil to remove a lock.
func (t *lockTable) set(address uint64, to *lock) {
	slot := &t.latest[address%latestLocks]
	if slot.address, slot.lock = address, to; to == nil {
		delete(t.all, address)
	} else {
		t.all[address] = to
	}
}
