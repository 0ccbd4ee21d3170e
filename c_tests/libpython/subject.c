/* Runs the cases of ../cpython against a real libpython, which checks the cases themselves. */
#include "../harness/harness.h"

/* From Python.h, which need not be installed. */
const char *Py_GetVersion(void);
void Py_InitializeEx(int install_signal_handlers);

struct subject describe_subject(void) {
    Py_InitializeEx(0); /* the stack size belongs to the interpreter */
    int minor;
    CHECK_EQ(sscanf(Py_GetVersion(), "3.%d", &minor), 1);

    lacks(BEYOND_CPYTHON | FAIRNESS | FIFO, "CPython does not promise this");
    if (minor < 13)
        lacks(JOINABLE_THREADS, "joinable threads came with CPython 3.13");
    else
        lacks(AT_FORK_REINIT, "CPython 3.13 stopped exporting _PyThread_at_fork_reinit");

    static char name[40];
    snprintf(name, sizeof name, "CPython 3.%d", minor);
    return (struct subject){.name = name, .forkable = true};
}
