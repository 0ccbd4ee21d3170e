//go:build direct && linux

/* A preloaded library's PyThread functions come before those of a shared libpython. But most builds
 * bind some of those calls inside libpython, which would hand one side's lock to the other, and the
 * interpreter's own functions know of its subinterpreters. So the library steps aside: its names
 * come to stand for the interpreter's functions, whose waits reach it through the seams. */
#define _GNU_SOURCE
#include "_cgo_export.h"
#include "interpreter.h"

/* The two for the stack size are missing, because the interpreter's need the GIL, and a caller
 * that goes through ctypes does not hold it. */
static const char *const shared_names[] = {
    "PyThread_init_thread",
    "PyThread_allocate_lock",
    "PyThread_free_lock",
    "PyThread_acquire_lock",
    "PyThread_acquire_lock_timed",
    "PyThread_release_lock",
    "_PyThread_at_fork_reinit",
    "PyThread_start_new_thread",
    "PyThread_start_joinable_thread",
    "PyThread_join_thread",
    "PyThread_detach_thread",
    "PyThread_exit_thread",
    "PyThread_hang_thread",
    "PyThread_get_thread_ident",
    "PyThread_get_thread_ident_ex",
    "PyThread_get_thread_native_id",
    "PyThread_tss_alloc",
    "PyThread_tss_free",
    "PyThread_tss_create",
    "PyThread_tss_is_created",
    "PyThread_tss_delete",
    "PyThread_tss_set",
    "PyThread_tss_get",
};

static const char *const stack_size_names[] = {"PyThread_get_stacksize", "PyThread_set_stacksize"};

/* Lists those of the names that the interpreter defines, with its definitions. */
static size_t list_definitions(const char *const *names, size_t count, struct redirection *list) {
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        const ElfW(Sym) *theirs = image_definition(&python.image, names[i]);
        if (theirs)
            list[listed++] =
                (struct redirection){names[i], (void *)(python.image.base + theirs->st_value)};
    }
    return listed;
}

/* Makes later look-ups of a name, by extension modules too, find the replacement. */
static bool point_export_at(const struct image *library, const struct redirection *name) {
    ElfW(Sym) *ours = image_definition(library, name->name);
    return !ours ||
           image_write(library, &ours->st_value, (uintptr_t)name->replacement - library->base);
}

bool step_aside(void) {
    struct image library;
    if (!image_of(step_aside, &library))
        return false;
    if (!image_contains(&library, find_symbol("PyThread_allocate_lock")))
        return true; /* the interpreter is in the executable, which comes first */

    struct redirection list[COUNT(shared_names)];
    size_t count = list_definitions(shared_names, COUNT(shared_names), list);
    for (size_t i = 0; i < count; i++)
        if (!point_export_at(&library, &list[i]))
            return false;
    if (!image_redirect_all(list, count))
        return false;
    count = list_definitions(stack_size_names, COUNT(stack_size_names), list);
    return image_redirect(&python.image, list, count);
}

bool replaces_whole_backend(void) {
    enum { LAST_MINOR_WITH_WHOLE_BACKEND = 13 };
    /* Its one caller is in the file that defines it, so it has an import slot only if the compiler
     * and the linker left every call inside libpython to the loader. */
    const char *witness = "PyImport_ExecCodeModuleWithPathnames";
    return python.minor <= LAST_MINOR_WITH_WHOLE_BACKEND && image_imports(&python.image, witness);
}
