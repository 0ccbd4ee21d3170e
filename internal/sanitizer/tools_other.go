//go:build !linux

package sanitizer

// Neither tool is supported here, so only detect is ever called.

func detect() uintptr { return none }

func publish(uintptr)   {}
func receive(uintptr)   {}
func forget(uintptr)    {}
func hide(_, _ uintptr) {}
