// Package direct holds what lets C call Go while the Go runtime stays dormant: the header that
// redirects cgo's wrappers, the trampoline that they call, the linker script that drops the
// runtime's constructor, and the quick functions. docs/design.md explains why.
//
// The entry points of the hot calls are here in two forms, of which a build has one:
// entry_quick_amd64.c with quick.ld, or entry_plain.c.
package direct

// #cgo CFLAGS: -fno-omit-frame-pointer
import "C"
