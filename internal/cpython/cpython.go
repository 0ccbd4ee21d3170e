// Package cpython, with its subfolders, holds all that the project knows of an interpreter's
// insides. A new release of Python changes nothing outside it.
package cpython

// #cgo CFLAGS: -fno-omit-frame-pointer
import "C"
