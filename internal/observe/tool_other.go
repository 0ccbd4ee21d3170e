//go:build !linux

package observe

// The pythread tool, which the record and the jitter serve, is for Linux.

func startRecord() bool { return false }
func startJitter() bool { return false }

func tellRecord(Step, Kind, uintptr) {}
func tellGIL(Step, uintptr)          {}
func jitter(Step)                    {}
