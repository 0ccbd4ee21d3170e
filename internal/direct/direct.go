//go:build direct

// Package direct holds what lets C call Go while the Go runtime stays dormant: the header that
// redirects cgo's wrappers, the trampoline that they call, and the linker script that drops the
// runtime's constructor. docs/design.md explains why.
package direct

// /* The trampoline is C-side assembly, which only a cgo package may hold. */
import "C"
