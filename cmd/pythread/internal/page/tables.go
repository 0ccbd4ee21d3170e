//go:build linux

package page

import (
	"fmt"
	"slices"
	"strconv"

	"libpythread/cmd/pythread/internal/place"
	"libpythread/cmd/pythread/internal/waits"
)

const tableRows = 12

// Table is one kind of cost, by line.
type Table struct {
	// Key is the state whose colour it has, and Counts the heading of the column of counts.
	Key, Title, About, Counts string
	Rows                      []row
	// More is the number of rows left out.
	More   int
	Remark string
}

type row struct {
	waits.Cost
	// Bar is its total as a percentage of the first row's.
	Bar     int64
	Counted string
	Stacks  []stack
}

type stack struct {
	Title  string
	Frames []place.Frame
}

// Tables returns the tables, those with something to say first.
func (r *Report) Tables() []Table {
	tables := []Table{
		table(Table{
			Key: "lock", Title: "Locks that threads waited for", Counts: "waits",
			About: "A row is all the locks that were made at one line. Open it to see where threads waited.",
		}, lockRows(r.Locks.Rows), r.Locks.Sight),
		table(Table{
			Key: "running", Title: "Held the GIL while others waited",
			About: fmt.Sprintf("Some thread waited for the GIL during %s of the run.", r.Part(r.Crowded)),
		}, rows(r.GILHolds.Rows), r.GILHolds.Sight),
		table(Table{
			Key: "gil", Title: "Waited for the GIL", Counts: "waits",
			About: "The waits of several threads add up, so a share can exceed 100%.",
		}, rows(r.GILWaits.Rows), r.GILWaits.Sight),
		table(Table{
			Key: "idle", Title: "Idle", Counts: "waits",
			About: "These threads had nothing to do: they waited for a condition, a queue, an event or another thread.",
		}, rows(r.Idle.Rows), r.Idle.Sight),
	}
	if !r.SawGIL {
		tables[2].Title, tables[2].About = "The GIL", ""
		tables = slices.Delete(tables, 1, 2)
	}
	slices.SortStableFunc(tables, func(a, b Table) int { return min(len(b.Rows), 1) - min(len(a.Rows), 1) })
	return tables
}

func table(t Table, all []row, sight waits.Sight) Table {
	t.Rows, t.Remark = all[:min(len(all), tableRows)], sight.Remark(len(all))
	t.More = len(all) - len(t.Rows)
	for i := range t.Rows {
		t.Rows[i].Bar = int64(100 * t.Rows[i].Total / max(t.Rows[0].Total, 1))
	}
	return t
}

func rows(costs []waits.Cost) (all []row) {
	for _, cost := range costs {
		one := row{Cost: cost, Stacks: []stack{{Frames: cost.At.Stack()}}}
		if cost.Count > 0 {
			one.Counted = strconv.FormatInt(cost.Count, 10)
		}
		all = append(all, one)
	}
	return all
}

func lockRows(locks []waits.LockCost) (all []row) {
	for _, lock := range locks {
		if lock.WaitedAt == nil {
			continue
		}
		stacks := []stack{{"Most waited for at", lock.WaitedAt.Stack()}}
		if lock.HeldAt != nil {
			stacks = append(stacks, stack{"The holder had taken it at", lock.HeldAt.Stack()})
		}
		all = append(all, row{Cost: lock.Cost, Counted: strconv.FormatInt(lock.Count, 10), Stacks: stacks})
	}
	return all
}
