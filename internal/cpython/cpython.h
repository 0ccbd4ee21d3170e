/* What the rest of the library's C needs from this package. */
#ifndef PYTHREAD_CPYTHON_H
#define PYTHREAD_CPYTHON_H

#ifdef __linux__
/* Runs at load. */
void cpython_find_init_thread(void);

/* Calls the PyThread_init_thread of an interpreter that this library stands in front of. */
void cpython_init_thread(void);

/* Package seam, in the direct build. The first runs at load, after the watchers have started. */
void cpython_go_beneath(void);

/* For pythread.activate(), with the GIL held. Each returns NULL, or why it refuses. The first
 * changes nothing but which functions the interpreter's calls pass through. */
const char *pythread_py_prepare(void);
const char *pythread_py_activate(const char *gil_policy);

/* Stores the name of a policy for the GIL, and returns its length: 0 after the last policy. A
 * negative number stands for the one in force. */
int pythread_py_gil_policy(int number, const char **name);

/* For `pythread explore`, in package explore. Adds the functions of _pythread_native.pyi to a
 * module. Returns NULL, or why it cannot. */
const char *pythread_py_explore(void *module);
#else
static inline void cpython_init_thread(void) {}
#endif

#endif
