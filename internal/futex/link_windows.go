//go:build !interleave

package futex

// #cgo LDFLAGS: -lsynchronization
import "C"
