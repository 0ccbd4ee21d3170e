/* What the rest of the library's C needs from this package. */
#ifndef PYTHREAD_CPYTHON_H
#define PYTHREAD_CPYTHON_H

#ifdef __linux__
/* Runs at load. */
void cpython_find_init_thread(void);

/* Calls the PyThread_init_thread of an interpreter that this library stands in front of. */
void cpython_init_thread(void);
#else
static inline void cpython_init_thread(void) {}
#endif

#endif
