//go:build direct && linux

/* Going beneath an interpreter: at load, if the library was preloaded, or when the program calls
 * pythread.activate(). A check that fails leaves its seam stock, and one line says what is lost. */
#define _GNU_SOURCE
#include "../cpython.h"
#include "_cgo_export.h"
#include "interpreter.h"

#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

__thread struct seam_thread this_thread;
bool watched, jittered;

/* Whether the locks are PyThread_type_locks of the library's own, which note their own steps. */
static bool replacing_backend;

void say_stock(const char *format, ...) {
    static bool said;
    if (__atomic_exchange_n(&said, true, __ATOMIC_RELAXED))
        return;
    char reason[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    dprintf(STDERR_FILENO, "libpythread: %s\n", reason);
}

static void note_unseen(int kind) {
    go_note(NOTE_UNSEEN, kind, 0);
}

static const char *variable(const char *name) {
    const char *value = secure_getenv(name);
    return value && *value ? value : NULL;
}

static bool is_preloaded(void) {
    const char *preloaded = variable("LD_PRELOAD");
    Dl_info library;
    return preloaded && dladdr(is_preloaded, &library) &&
           strstr(preloaded, basename(library.dli_fname));
}

static void choose_gil_policy(const char *name) {
    if (!name || go_choose_gil_policy((uintptr_t)name))
        return;
    dprintf(STDERR_FILENO, "libpythread: ignoring PYTHREAD_GIL=%s; the policies are:", name);
    uintptr_t text;
    for (int number = 0, length; (length = go_gil_policy_name(number, &text)); number++)
        dprintf(STDERR_FILENO, " %.*s", length, (const char *)text);
    dprintf(STDERR_FILENO, "\n");
}

static void keep_gil_stock(void) {
    go_choose_gil_policy((uintptr_t) "stock");
    note_unseen(KIND_GIL);
}

static void on_each_interpreter(PyObject *thread_module) {
    bool shortens = thread_module && !replacing_backend && (watched || go_schedules_gil());
    bool shortcuts_failed = shortens && !add_lock_shortcuts(thread_module);
    bool wraps = watched && !replacing_backend;
    if (wraps && !(thread_module && wrap_lock_methods(thread_module))) {
        note_unseen(KIND_LOCK);
        say_stock("this Python's lock types are not as expected, so reports leave out its locks");
    }
    if (shortcuts_failed)
        say_stock("this Python's locks are not as expected, so their methods stay stock");
    if (!watched && !go_schedules_gil())
        return;
    if (thread_module && redirect_gil() && adopt_gil(true))
        return;
    note_unseen(KIND_GIL);
    if (!python.free_threaded)
        say_stock("this Python's GIL is not as expected, so it stays stock and is not in reports");
}

static bool take_semaphores(void) {
    if (!redirect_signals() || !redirect_semaphores())
        return false;
    claim_semaphores();
    return true;
}

void cpython_go_beneath(void) {
    /* An interpreter that is running already has loaded the library itself. */
    if (!is_preloaded() || !interpreter_find() || python.Py_IsInitialized())
        return;
    watched = go_watched();
    jittered = variable("PYTHREAD_JITTER");
    const char *gil_policy = variable("PYTHREAD_GIL");
    choose_gil_policy(gil_policy);

    /* Preloaded by hand with no word on the GIL, it is the whole backend wherever it can be. */
    replacing_backend = !variable("PYTHREAD_BENEATH") && !gil_policy && replaces_whole_backend();
    if (!replacing_backend && !step_aside()) {
        say_stock("cannot edit its own symbol table, so it stays out of this Python's GIL");
        keep_gil_stock();
        return;
    }
    if (!take_semaphores()) {
        say_stock("cannot reach this Python's semaphores, so its waits stay stock and unseen");
        note_unseen(KIND_PARKED);
    }
    if (!interpreter_is_known() || !on_thread_module(on_each_interpreter)) {
        say_stock("the insides of Python %d.%d are not known, so its GIL stays stock, and policies "
                  "and reports may miss its locks",
                  python.major, python.minor);
        keep_gil_stock();
        note_unseen(KIND_LOCK);
    }
}

const char *pythread_py_prepare(void) {
    if (!interpreter_find() || !interpreter_is_known())
        return "the insides of this Python are not known to the library";
    watched = go_watched();
    if (!redirect_signals() || !redirect_semaphores() || !redirect_gil())
        return "the library cannot reach this Python's imports";
    return NULL;
}

const char *pythread_py_activate(const char *gil_policy) {
    const char *refusal = pythread_py_prepare();
    if (refusal)
        return refusal;
    relay_installed_handlers();
    claim_semaphores();
    if (!go_choose_gil_policy((uintptr_t)gil_policy))
        return "there is no such policy";
    if (go_schedules_gil() && !adopt_gil(false) && !python.free_threaded) {
        keep_gil_stock();
        return "this Python's GIL is not as expected";
    }
    return NULL;
}

int pythread_py_gil_policy(int number, const char **name) {
    return go_gil_policy_name(number < 0 ? go_gil_policy() : (unsigned)number, (uintptr_t *)name);
}
