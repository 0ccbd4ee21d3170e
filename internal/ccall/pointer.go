package ccall

import "unsafe"

// Address returns p as an integer, which can be stored without a write barrier.
func Address[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

// Pointer undoes [Address] for C memory and pinned values.
func Pointer[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) }

// As views a C object as the Go type that lives in it.
func As[T, C any](object *C) *T { return (*T)(unsafe.Pointer(object)) }

// Truth returns 1 or 0, as C writes a truth value. C's int is a different type in each package.
func Truth[Int ~int32](b bool) Int {
	if b {
		return 1
	}
	return 0
}

// StorePointer is *place = p without a write barrier. p is C memory, or kept alive elsewhere.
func StorePointer[T any](place **T, p *T) { *(*uintptr)(unsafe.Pointer(place)) = Address(Pin(p)) }

// String views the NUL-terminated text at address without copying it. Zero gives "".
func String(address uintptr) string {
	view := struct {
		data   uintptr
		length uintptr
	}{data: address}
	for address != 0 && *Pointer[byte](address + view.length) != 0 {
		view.length++
	}
	// unsafe.String has a panic path, which the direct build forbids.
	return *(*string)(unsafe.Pointer(&view))
}

// StringAddress returns the address of the first byte of text, a constant.
func StringAddress(text string) uintptr { return Address(unsafe.StringData(text)) }
