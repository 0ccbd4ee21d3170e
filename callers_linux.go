package main

// The recorder follows frame pointers from a step back to the program's call, through the entry
// points and cgo's wrappers. A function that only passes its call on gets no frame even so.

// #cgo CFLAGS: -fno-omit-frame-pointer
import "C"
