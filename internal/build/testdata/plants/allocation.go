package main

import "C"

//go:noinline
func plantedHelper() *int { return new(int) }

//export pythread_planted
func pythread_planted() C.int { return C.int(*plantedHelper()) }
