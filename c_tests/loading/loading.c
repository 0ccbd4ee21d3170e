/* What loading and unloading do to the host, through dlopen and through LD_PRELOAD. */
#define _GNU_SOURCE
#include "loading.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <unistd.h>

enum { MIB = 1 << 20, ULIMIT_V = 256 * MIB, MOST_ADDED = 4 * 1000 * 1000 };

static void *find(void *library, const char *name) {
    void *function = dlsym(library, name);
    if (!function)
        FAIL("%s", dlerror());
    return function;
}

#define CALL(library, function) ((__typeof__(function) *)find(library, #function))

static void *load(void) {
    void *library = dlopen(library_path(), RTLD_NOW);
    if (!library)
        FAIL("%s", dlerror());
    return library;
}

static void use_lock_and_key(void *library) {
    PyThread_type_lock lock = CALL(library, PyThread_allocate_lock)();
    CHECK_EQ(CALL(library, PyThread_acquire_lock)(lock, WAIT_LOCK), 1);
    CHECK_EQ(CALL(library, PyThread_acquire_lock_timed)(lock, 100, 0), PY_LOCK_FAILURE);
    CALL(library, PyThread_release_lock)(lock);
    CALL(library, PyThread_free_lock)(lock);

    Py_tss_t key = Py_tss_NEEDS_INIT;
    CHECK_EQ(CALL(library, PyThread_tss_create)(&key), 0);
    CHECK_EQ(CALL(library, PyThread_tss_set)(&key, &key), 0);
    CALL(library, PyThread_tss_delete)(&key);
}

static void use_on_a_thread_too(void *library) {
    PyThread_ident_t ident;
    PyThread_handle_t handle;
    use_lock_and_key(library);
    CHECK_EQ(
        CALL(library, PyThread_start_joinable_thread)(use_lock_and_key, library, &ident, &handle),
        0);
    CHECK_EQ(CALL(library, PyThread_join_thread)(handle), 0);
}

static void ignore(int signal) {
    (void)signal;
}

/* The Go runtime would raise this limit, and change the flags of this handler. */
static void give_host_settings_of_its_own(void) {
    os_limit_descriptors(256);
    os_handle_signal(ignore, true);
}

CASE(dlopen_leaves_the_host_as_it_was, DLOPEN | QUIET_HOST) {
    give_host_settings_of_its_own();
    char *before = describe_host();
    errno = 12345;
    void *library = load();
    CHECK_EQ(errno, 12345);
    CHECK(dlerror() == NULL);
    CHECK_TEXT(describe_host(), before);
    use_lock_and_key(library);
    CHECK_TEXT(describe_host(), before);
}

CASE(dlopen_adds_under_4_mb_of_address_space, DLOPEN | QUIET_HOST | PROC_VIEW) {
    size_t before = os_address_space();
    use_lock_and_key(load());
    CHECK_THAT(os_address_space(), >, before);
    CHECK_THAT(os_address_space() - before, <, MOST_ADDED);
}

CASE(dlopen_works_under_ulimit_v_262144, DLOPEN | RLIMITS) {
    os_limit_address_space(ULIMIT_V);
    use_on_a_thread_too(load());
}

static int is_libgcc(struct dl_phdr_info *library, size_t size, void *unused) {
    (void)size, (void)unused;
    return strstr(library->dlpi_name, "libgcc_s") != NULL;
}

/* The first copy to be loaded is the only one, and a plugin may need a newer one of its own. */
CASE(dlopen_does_not_choose_the_hosts_libgcc, DLOPEN) {
    use_on_a_thread_too(load());
    CHECK(!dl_iterate_phdr(is_libgcc, NULL));
}

static int errno_at_start;

/* This runs after the constructors of the libraries, and before the harness's. */
__attribute__((constructor(101))) static void note_errno(void) {
    errno_at_start = errno;
}

static void use_if_preloaded(void (*use)(void *)) {
    if (getenv("LD_PRELOAD"))
        use(RTLD_DEFAULT);
}

SUBPROGRAM(print_host) {
    use_if_preloaded(use_lock_and_key);
    printf("errno %d\n%s", errno_at_start, describe_host());
}

SUBPROGRAM(print_address_space) {
    use_if_preloaded(use_lock_and_key);
    printf("%zu", os_address_space());
}

SUBPROGRAM(use_preloaded) {
    use_on_a_thread_too(RTLD_DEFAULT);
}

/* An emulator would take LD_PRELOAD as meant for itself, hence PROC_VIEW in these cases. */
static char *output_of(const char *subprogram, bool preloaded) {
    os_setenv("LD_PRELOAD", preloaded ? library_path() : NULL);
    return strdup(run_subprogram(subprogram));
}

CASE(preload_leaves_the_host_as_it_was, QUIET_HOST | PROC_VIEW) {
    give_host_settings_of_its_own();
    CHECK_TEXT(output_of("print_host", true), output_of("print_host", false));
}

CASE(preload_adds_under_4_mb_of_address_space, QUIET_HOST | PROC_VIEW) {
    long long added = atoll(output_of("print_address_space", true)) -
                      atoll(output_of("print_address_space", false));
    CHECK_THAT(added, >, 0);
    CHECK_THAT(added, <, MOST_ADDED);
}

CASE(preload_works_under_ulimit_v_262144, RLIMITS | PROC_VIEW) {
    os_limit_address_space(ULIMIT_V);
    CHECK_TEXT(output_of("use_preloaded", true), "");
}

static void load_use_and_unload(int rounds) {
    for (int round = 0; round < rounds; round++) {
        void *library = load();
        use_on_a_thread_too(library);
        CHECK_EQ(dlclose(library), 0);
    }
}

static void unload_and_end(void *unused) {
    (void)unused;
    load_use_and_unload(10);
}

CASE(unload_then_the_thread_that_used_it_exits, DLOPEN) {
    for (int round = 0; round < 5; round++)
        run_threads(1, unload_and_end, NULL);
}

/* More rounds than there are keys, in case each load took one. */
CASE(unload_repeated_leaves_nothing_behind, DLOPEN | QUIET_HOST | PROC_VIEW) {
    load_use_and_unload(50);
    size_t mapped = os_address_space(), resident = os_resident_memory();
    int descriptor = dup(STDERR_FILENO);
    close(descriptor);
    load_use_and_unload(1100);
    CHECK_THAT(os_address_space(), <=, mapped);
    CHECK_THAT(os_resident_memory(), <, resident + MIB / 2);
    CHECK_EQ(dup(STDERR_FILENO), descriptor);
}

static atomic_ulong lingering_id;
static atomic_bool unloaded;

static void linger(void *unused) {
    (void)unused;
    lingering_id = os_thread_id();
    AWAIT(unloaded);
}

/* Its start routine returns into the library's code. */
CASE(unload_before_a_thread_that_it_started_ends, DLOPEN) {
    void *library = load();
    CHECK(CALL(library, PyThread_start_new_thread)(linger, NULL) != PYTHREAD_INVALID_THREAD_ID);
    AWAIT(lingering_id);
    CHECK_EQ(dlclose(library), 0);
    unloaded = true;
    AWAIT(!os_thread_exists(lingering_id));
}

/* The library's fork handler must not outlive its code. */
CASE(unload_then_fork, DLOPEN | FORK) {
    load_use_and_unload(1);
    run_forked(unload_and_end, NULL);
}
