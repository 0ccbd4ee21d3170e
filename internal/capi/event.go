package capi

// #include "capi.h"
import "C"

import (
	"libpythread/core"
	"libpythread/internal/ccall"
)

//export pythread_event_init
func pythread_event_init(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	ccall.As[core.Event](event).Init()
	return statusOK
}

//export pythread_event_reinit
func pythread_event_reinit(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	ccall.As[core.Event](event).Reinit()
	return statusOK
}

//export pythread_event_set
func pythread_event_set(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	ccall.As[core.Event](event).Set()
	return statusOK
}

//export pythread_event_clear
func pythread_event_clear(event *C.pythread_event) C.pythread_status {
	if event == nil {
		return errNull
	}
	ccall.As[core.Event](event).Clear()
	return statusOK
}

//export pythread_event_is_set
func pythread_event_is_set(event *C.pythread_event) C.int {
	if event == nil {
		return errNull
	}
	return ccall.Truth[C.int](ccall.As[core.Event](event).IsSet())
}

//export go_event_wait
func go_event_wait(event *C.pythread_event, timeout C.longlong, intr C.int) C.pythread_status {
	if event == nil {
		return errNull
	}
	return status(ccall.As[core.Event](event).Wait(int64(timeout), intr != 0))
}
