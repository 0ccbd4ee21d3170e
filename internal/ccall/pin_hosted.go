//go:build !direct && !interleave

package ccall

import "unsafe"

// escapeSink stays nil, which the compiler cannot know.
var escapeSink unsafe.Pointer

// Pin returns p, whose address stays valid for as long as the caller uses p. Goroutine stacks
// move, so this makes the compiler put *p on the heap, which does not.
func Pin[T any](p *T) *T {
	if escapeSink != nil {
		escapeSink = unsafe.Pointer(p)
	}
	return p
}
