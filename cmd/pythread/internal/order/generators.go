//go:build linux

package order

import (
	"slices"

	"libpythread/cmd/pythread/internal/place"
)

// isSetAside reports whether a lock may belong to a suspended generator or coroutine that the code
// at another place has nothing to do with. Any thread may resume that, and so release the lock.
//
// The lock does count while the generator runs, and in the function that advanced it: a loop over
// it, or the with statement of a contextlib.contextmanager.
func (h Hold) isSetAside(at *place.Place) bool {
	frames := h.At.All[h.At.Caller():]
	first := slices.IndexFunc(frames, func(each place.Frame) bool { return each.Suspendable })
	if first < 0 || first > 0 && h.At.With {
		return false
	}
	for _, frame := range frames[first:] {
		switch {
		case frame.Suspendable && runs(at, frame):
			return false
		case !frame.Suspendable && frame.File != "contextlib.py":
			return frame.Origin > place.Installed || !runs(at, frame)
		}
	}
	return true
}

func runs(at *place.Place, function place.Frame) bool {
	return slices.ContainsFunc(at.All, func(each place.Frame) bool {
		return each.Path == function.Path && each.Function == function.Function
	})
}
