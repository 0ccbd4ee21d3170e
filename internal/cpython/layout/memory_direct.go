//go:build direct

package layout

import (
	"unsafe"

	"libpythread/internal/ccall"
)

// Memory is this process's own. The direct build allows no call through a func value.
type Memory struct{}

// Word returns the eight bytes at an address.
func (Memory) Word(address uintptr) uintptr { return *ccall.Pointer[uintptr](address) }

// Int32 returns the four bytes at an address.
func (Memory) Int32(address uintptr) int32 { return *ccall.Pointer[int32](address) }

// Byte returns the byte at an address.
func (Memory) Byte(address uintptr) byte { return *ccall.Pointer[byte](address) }

// field is for the loop that runs at every acquire. It compiles to one instruction.
func field[T uintptr | byte](_ Memory, object, offset uintptr) T {
	return *(*T)(unsafe.Add(unsafe.Pointer(ccall.Pointer[byte](object)), offset))
}
