//go:build interleave

package ccall

import "libpythread/internal/interleave"

// Pin returns p, and has the test scheduler free *p when the present call into core returns.
func Pin[T any](p *T) *T {
	interleave.Local(p)
	return p
}
