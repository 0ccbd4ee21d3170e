//go:build direct && linux

/* The warden is a thread outside the schedule. It takes the turn from a thread that blocks out of
 * the scheduler's sight, moves the clock while the run waits for the world, and finds hangs. */
#include "explore.h"

#include "../futex/futex.h"

#include <signal.h>
#include <sys/syscall.h>

#define LOOK_EVERY (4 * MILLISECOND)
#define SHORTEST_NAP (MILLISECOND / 10)
#define LONGEST_NAP (2 * MILLISECOND)
/* A holder that is awake loses the turn only after this, since it is most likely just computing. */
#define LONGEST_SILENCE SECOND
/* A signal from outside, or a native thread's wake, may be under way at a single look. */
enum { LOOKS_FOR_A_HANG = 4, LOOKS_FOR_A_BLOCK = 2 };

_Atomic pid_t explore_warden_tid;
static _Atomic uint32_t calls;

static void call_warden(void) {
    calls++;
    futex_wake((uint32_t *)&calls, 1);
}

/* What the warden has seen since the run last made progress. */
typedef struct {
    uint64_t progress;
    /* It began between the first two, which are times of looks. */
    int64_t before, since, looked_at, nap;
    int hopeless_looks, asleep_looks;
} standstill;

/* The survey comes first: whatever it finds finished has by then made its files ready. */
static explore_outlook survey_and_check(void) {
    explore_outlook outlook = explore_survey();
    explore_check_files();
    return outlook;
}

void explore_settle(void) {
    explore_glance glance;
    go_explore_glance(&glance);
    if (glance.endless || survey_and_check() == THE_WORLD ||
        !go_explore_pass(glance.progress, NEVER)) {
        explore_start_warden();
        call_warden();
    }
}

static void watch_idleness(standstill *still, int64_t now) {
    explore_outlook outlook = survey_and_check();
    bool hopeless = false;
    if (outlook == THE_WORLD)
        go_explore_pass(still->progress, now - still->looked_at);
    else
        hopeless = !go_explore_pass(still->progress, NEVER) && outlook == NOTHING;
    still->hopeless_looks = hopeless ? still->hopeless_looks + 1 : 0;
    if (still->hopeless_looks == LOOKS_FOR_A_HANG)
        explore_give_up("deadlock");
}

/* A thread that has just given up the turn, or ended, may hold a lock of ours or of libc's for as
 * long as a busy machine keeps it from running. To wait for that is not to block. */
static bool is_blocked(explore_thread *holder) {
    if (explore_state_of(holder->tid) != 'S')
        return false;
    bool blocked = true;
    pthread_mutex_lock(&explore_guard);
    EACH_THREAD (t) {
        char state =
            t->scheduled && go_explore_is_astray(t->scheduled) ? 0 : explore_state_of(t->tid);
        blocked = blocked && state != 'R' && state != 'D';
    }
    pthread_mutex_unlock(&explore_guard);
    return blocked;
}

static void watch_holder(standstill *still, uint32_t number, int64_t now) {
    EACH_THREAD (t) {
        if (t->number != number)
            continue;
        bool blocked = now > still->since && !t->brief && is_blocked(t);
        still->asleep_looks = blocked ? still->asleep_looks + 1 : 0;
        if (still->asleep_looks >= LOOKS_FOR_A_BLOCK || now - still->since > LONGEST_SILENCE) {
            explore_check_files();
            go_explore_dismiss(still->progress, still->before);
        }
    }
}

/* On a busy machine, the warden may first run long after it was started at `started_at`. */
static void *watch(void *started_at) {
    explore_warden_tid = (pid_t)syscall(SYS_gettid);
    for (standstill still = {.looked_at = (intptr_t)started_at};;) {
        uint32_t called = calls;
        explore_glance glance;
        int64_t now = explore_real_now(); /* first, so that it precedes any unseen progress */
        go_explore_glance(&glance);
        if (glance.progress != still.progress)
            still = (standstill){glance.progress, still.looked_at, now, now, SHORTEST_NAP, 0, 0};

        if (glance.stopped)
            explore_give_up("timeout");
        if (glance.endless && explore_survey() != THE_WORLD)
            explore_give_up("endless");
        if (glance.idle)
            watch_idleness(&still, now);
        else if (glance.running && !explore_debugging)
            watch_holder(&still, glance.running, now);

        still.looked_at = now;
        int64_t nap = glance.idle ? still.nap : LOOK_EVERY;
        still.nap = still.nap * 2 < LONGEST_NAP ? still.nap * 2 : LONGEST_NAP;
        futex_wait((uint32_t *)&calls, called, explore_real_now() + nap, FUTEX_NO_SIGNAL);
    }
    return NULL;
}

void explore_start_warden(void) {
    static atomic_flag started = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&started))
        return;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t unused;
    if (pthread_create(&unused, NULL, watch, (void *)(intptr_t)explore_real_now()) != 0)
        atomic_flag_clear(&started);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}
