// Package caller finds the Python frames of the thread that has called the library, on Linux.
package caller
