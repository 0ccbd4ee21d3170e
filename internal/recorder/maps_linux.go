package recorder

// #include "recorder.h"
import "C"

import (
	"unsafe"

	"libpythread/internal/ccall"
	"libpythread/internal/record"
)

// keepMapping returns the line of /proc/self/maps that covers an address, which is empty if there is
// none, or 0 if the arena is full. dladdr would wait for the loader's lock.
func keepMapping(address uintptr) record.Ref {
	// The caller's stack may be too small for a buffer.
	line, buffer := shared().Allocate(unsafe.Sizeof(record.Text{})), shared().Allocate(unsafe.Sizeof(record.Text{}))
	if line == 0 || buffer == 0 {
		return 0
	}
	if maps := ccall.Call(C.recorder_open, ccall.StringAddress("/proc/thread-self/maps\x00"), 0, 0, 0); int(maps) >= 0 {
		findMapping(maps, address, shared().Text(line), &shared().Text(buffer).Bytes)
		ccall.Call(C.recorder_close, maps, 0, 0, 0)
	}
	return line
}

func findMapping(maps, address uintptr, line *record.Text, buffer *[record.MaxText]byte) {
	for {
		count := int(ccall.Call(C.recorder_read, maps, ccall.Address(buffer), record.MaxText, 0))
		if count <= 0 {
			line.Size = 0
			return
		}
		for i := range min(uint(count), record.MaxText) {
			switch next, length := buffer[i%record.MaxText], line.Size; {
			case next == '\n' && covers(line, address):
				return
			case next == '\n':
				line.Size = 0
			case length < record.MaxText:
				line.Bytes[length] = next
				line.Size++
			}
		}
	}
}

// covers reads the range that starts a line, such as 7f10-7f20.
func covers(line *record.Text, address uintptr) bool {
	var start, number uintptr
	for i := range line.Size {
		switch digit := uintptr(line.Bytes[i%record.MaxText]); {
		case digit == '-':
			start, number = number, 0
		case digit == ' ':
			return start <= address && address < number
		case digit >= 'a':
			number = 16*number + 10 + digit - 'a'
		default:
			number = 16*number + digit - '0'
		}
	}
	return false
}
