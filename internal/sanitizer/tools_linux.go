package sanitizer

// #include "sanitizer.h"
import "C"

import "libpythread/internal/ccall"

func detect() uintptr { return ccall.Call(C.sanitizer_detect, 0, 0, 0, 0) }

func publish(edge uintptr) { ccall.Call(C.sanitizer_publish, edge, 0, 0, 0) }

func receive(edge uintptr) { ccall.Call(C.sanitizer_receive, edge, 0, 0, 0) }

func forget(edge uintptr) { ccall.Call(C.sanitizer_forget, edge, 0, 0, 0) }

func hide(address, size uintptr) { ccall.Call(C.sanitizer_hide, address, size, 0, 0) }
