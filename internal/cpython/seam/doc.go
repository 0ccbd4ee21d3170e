// Package seam goes beneath a CPython interpreter, and leaves its objects as they are. It uses
// three seams that every build has:
//
//	the imports of sem_*           every sleep on a lock, a join or a queue   semaphores.c
//	the imports of pthread_cond_*  every take and drop of the GIL             gil.c
//	the methods of Lock and RLock  every acquire and release, when watched    lock_methods.c
//
// The C files only translate. The decisions are in package core, and the exports in this package's
// Go files lead there. start.c says what happens when.
//
// All of it needs the direct build on Linux. In any other the package is empty.
package seam
