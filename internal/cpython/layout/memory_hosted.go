//go:build !direct

package layout

import (
	"unsafe"

	"libpythread/internal/ccall"
)

// Memory is a process's. The zero Memory is this process's own.
type Memory struct {
	// Fetch returns the number in some bytes of another process, or 0 if they cannot be read.
	Fetch func(address, size uintptr) uintptr
}

func load[T uintptr | int32 | byte](m Memory, address, size uintptr) T {
	if m.Fetch != nil {
		return T(m.Fetch(address, size))
	}
	return *ccall.Pointer[T](address)
}

// Word returns the eight bytes at an address.
func (m Memory) Word(address uintptr) uintptr { return load[uintptr](m, address, 8) }

// Int32 returns the four bytes at an address.
func (m Memory) Int32(address uintptr) int32 { return load[int32](m, address, 4) }

// Byte returns the byte at an address.
func (m Memory) Byte(address uintptr) byte { return load[byte](m, address, 1) }

func field[T uintptr | byte](m Memory, object, offset uintptr) T {
	return load[T](m, object+offset, unsafe.Sizeof(T(0)))
}
