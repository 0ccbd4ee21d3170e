package main

import "C"

import "math/bits"

var plantedFrom, plantedTo [64]byte

// Its cases are dense enough for a jump table.
//
//go:noinline
func plantedSwitch(n, m int) int {
	switch n {
	case 0:
		return m + 3
	case 1:
		return m * 5
	case 2:
		return m - 7
	case 3:
		return m ^ 11
	case 4:
		return m * 13
	case 5:
		return m | 17
	case 6:
		return m & 19
	case 7:
		return m << 2
	case 8:
		return m >> 3
	default:
		return 0
	}
}

//export pythread_planted
func pythread_planted(n, m C.int) C.int {
	copy(plantedTo[:n&63], plantedFrom[:])
	return C.int(plantedSwitch(int(n), bits.OnesCount(uint(m))))
}
