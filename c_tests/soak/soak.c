/* The long cases. `make soak` runs them, and SOAK_SECONDS sets the length of the mixed load. */
#include "../cpython/api.h"
#include "../cpython/traffic.h"

enum { KIB = 1 << 10, MIB = 1 << 20 };

static int soak_seconds(void) {
    const char *text = getenv("SOAK_SECONDS");
    if (!text || !*text)
        return 600;
    char *end;
    long seconds = strtol(text, &end, 10);
    if (*end || seconds < 1 || seconds > 1000000)
        FAIL("SOAK_SECONDS is \"%s\"; it must be a whole number from 1 to 1000000", text);
    return (int)seconds;
}

BEFORE_MAIN(time_for_the_soak) {
    extend_watchdog(soak_seconds() + 120);
}

/* The first sample comes after a warm-up, in which libc fills its caches of stacks and arenas. */
struct memory_watch {
    size_t first, latest;
};

static void check_memory_is_flat(struct memory_watch *watch) {
    watch->latest = os_resident_memory();
    if (!watch->first)
        watch->first = watch->latest;
    CHECK_THAT(watch->latest, <, watch->first + MIB);
}

static void report(const char *what, const struct memory_watch *watch) {
    printf("     %s; resident memory %zu KiB, from %zu\n", what, watch->latest / KIB,
           watch->first / KIB);
    fflush(stdout);
}

/* ---- Many threads ---- */

static PyThread_type_lock lock;
static long long guarded_count;
static atomic_int ended;

static void count_under_lock(void *id) {
    if (id)
        *(atomic_ulong *)id = os_thread_id();
    acquire_lock(lock);
    guarded_count++;
    PyThread_release_lock(lock);
    ended++;
}

CASE(soak_10000_threads_parked_on_one_lock, PROC_VIEW) {
    enum { THREADS = 10000, ROUNDS = 3 };
    static PyThread_handle_t handles[THREADS];
    static atomic_ulong ids[THREADS];
    struct memory_watch memory = {0};
    CHECK_EQ(PyThread_set_stacksize(128 * KIB), 0);
    lock = new_lock();
    for (int round = 0; round < ROUNDS; round++) {
        acquire_lock(lock);
        for (int i = 0; i < THREADS; i++) {
            ids[i] = 0;
            handles[i] = start_joinable(count_under_lock, &ids[i]);
        }
        for (int i = 0; i < THREADS; i++)
            AWAIT(ids[i] && os_thread_asleep(ids[i]));
        CHECK_EQ(guarded_count, round * THREADS);
        PyThread_release_lock(lock);
        for (int i = 0; i < THREADS; i++)
            CHECK_EQ(PyThread_join_thread(handles[i]), 0);
        CHECK_EQ(guarded_count, (round + 1) * THREADS);
        check_memory_is_flat(&memory);
    }
    report("10000 threads parked and let through, three times", &memory);
}

static Py_tss_t key = Py_tss_NEEDS_INIT;

static void live_briefly(void *exit_early) {
    CHECK(PyThread_tss_get(&key) == NULL);
    CHECK_EQ(PyThread_tss_set(&key, &key), 0);
    count_under_lock(NULL);
    if (exit_early)
        PyThread_exit_thread();
}

CASE(soak_100000_short_lived_threads, PROC_VIEW) {
    enum { THREADS = 100000, BATCH = 10, SAMPLES = 10 };
    struct memory_watch memory = {0};
    CHECK_EQ(PyThread_tss_create(&key), 0);
    lock = new_lock();
    for (int started = BATCH; started <= THREADS; started += BATCH) {
        PyThread_handle_t joined = start_joinable(live_briefly, NULL);
        CHECK_EQ(PyThread_detach_thread(start_joinable(live_briefly, NULL)), 0);
        for (int i = 2; i < BATCH; i++)
            start_detached(live_briefly, i % 2 ? &key : NULL);
        CHECK_EQ(PyThread_join_thread(joined), 0);
        AWAIT(ended == started);
        if (started % (THREADS / SAMPLES) == 0)
            check_memory_is_flat(&memory);
    }
    CHECK_EQ(guarded_count, THREADS);
    report("100000 threads started and ended", &memory);
}

/* ---- Mixed load ---- */

static struct { long long passes, timeouts, interruptions, forks; } totals;

/* Traffic on every primitive at once, with forks. Ending it drains each object, so that a stranded
 * waiter cannot hide behind the others' progress. Every other spell has no signals, which would
 * wake such a waiter. */
static void run_spell(bool signals) {
    struct traffic *traffic[MAX_PRIMITIVES];
    for (int i = 0; i < primitive_count; i++)
        traffic[i] = traffic_start(primitives[i], signals);
    for (int i = 0; i < primitive_count; i++) {
        long long passes = traffic[i]->passes;
        check_basics_work();
        run_forked(check_usable_after_reinit, traffic[i]->object);
        totals.forks++;
        AWAIT(traffic[i]->passes > passes);
    }
    for (int i = 0; i < primitive_count; i++) {
        totals.passes += traffic[i]->passes;
        totals.timeouts += traffic[i]->timeouts;
        totals.interruptions += traffic[i]->interruptions;
        traffic_stop(traffic[i]);
    }
}

CASE(soak_mixed_load_with_signals_timeouts_and_forks, FORK | SIGNALS | PROC_VIEW) {
    enum { WARM_UP_SPELLS = 2, REPORTS = 10 };
    struct memory_watch memory = {0};
    for (int spell = 0; spell < WARM_UP_SPELLS; spell++)
        run_spell(spell % 2);
    check_memory_is_flat(&memory);

    long long start = os_now(), length = soak_seconds() * SECOND;
    for (int part = 1, spell = 0; part <= REPORTS; part++) {
        while (os_now() < start + length * part / REPORTS) {
            run_spell(spell++ % 2);
            check_memory_is_flat(&memory);
        }
        char line[200];
        snprintf(line, sizeof line, "%lld s: %lld passes, %lld timeouts, %lld signals, %lld forks",
                 (os_now() - start) / SECOND, totals.passes, totals.timeouts, totals.interruptions,
                 totals.forks);
        report(line, &memory);
    }
    CHECK(totals.timeouts > 0 && totals.interruptions > 0);
}
