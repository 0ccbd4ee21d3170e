//go:build direct && linux

/* The program's clocks. Each shows what the real one did when the run began, plus virtual time. */
#include "explore.h"

static const clockid_t virtual_clocks[] = {
    CLOCK_REALTIME,        CLOCK_MONOTONIC,        CLOCK_MONOTONIC_RAW,
    CLOCK_REALTIME_COARSE, CLOCK_MONOTONIC_COARSE, CLOCK_BOOTTIME,
};

/* By clock. It is 0 for those that stay real, such as the processor's, and outside a run. */
static int64_t origins[CLOCK_BOOTTIME + 1];

/* How far the clocks are ahead of the real ones, in a child that the program has forked. */
static int64_t released_lead;

/* Far enough for any wait, and safe to add to any time. */
#define FAR (NEVER / 2)

int64_t explore_nanoseconds(const struct timespec *time) {
    return time->tv_sec >= FAR / SECOND ? FAR : time->tv_sec * SECOND + time->tv_nsec;
}

static struct timespec timespec_of(int64_t nanoseconds) {
    return (struct timespec){nanoseconds / SECOND, nanoseconds % SECOND};
}

static int64_t read_real(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return explore_nanoseconds(&now);
}

int64_t explore_real_now(void) {
    return read_real(CLOCK_MONOTONIC);
}

void explore_start_clock(void) {
    for (size_t i = 0; i < COUNT(virtual_clocks); i++)
        origins[virtual_clocks[i]] = read_real(virtual_clocks[i]);
}

static int64_t origin_of(clockid_t clock) {
    return (size_t)clock < COUNT(origins) ? origins[clock] : 0;
}

static int64_t lead(void) {
    if (!explore_active)
        return released_lead;
    return origins[CLOCK_MONOTONIC] + go_explore_now() - explore_real_now();
}

void explore_release_clock(void) {
    released_lead = lead();
}

/* A wait of decades is meant as one without an end. */
static int64_t deadline_or_never(int64_t deadline) {
    const int64_t year = 365 * 24 * 3600 * SECOND;
    return deadline > 50 * year ? NEVER : deadline;
}

int64_t explore_deadline_in(int64_t nanoseconds) {
    return nanoseconds < 0 ? NEVER : deadline_or_never(go_explore_now() + nanoseconds);
}

int64_t explore_deadline_at(clockid_t clock, const struct timespec *time) {
    return deadline_or_never(explore_nanoseconds(time) - origin_of(clock));
}

struct timespec explore_real_time(clockid_t clock, const struct timespec *time) {
    if (!origin_of(clock))
        return *time;
    int64_t real = explore_nanoseconds(time) - lead();
    return timespec_of(real < 0 ? 0 : real);
}

static int hooked_clock_gettime(clockid_t clock, struct timespec *now) {
    int64_t origin = origin_of(clock);
    if (!origin)
        return clock_gettime(clock, now);
    *now = timespec_of(explore_active ? origin + go_explore_read_clock()
                                      : read_real(clock) + released_lead);
    return 0;
}

static time_t hooked_time(time_t *into) {
    struct timespec now;
    hooked_clock_gettime(CLOCK_REALTIME, &now);
    if (into)
        *into = now.tv_sec;
    return now.tv_sec;
}

/* The wait for the GIL is real, but its deadline comes from the program's clock. A condition does
 * not say which clock it uses; only the wall clock's times are this large. */
static int hooked_pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                         const struct timespec *time) {
    bool wall = explore_nanoseconds(time) > origins[CLOCK_REALTIME] / 2;
    struct timespec real = explore_real_time(wall ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
    return pthread_cond_timedwait(condition, mutex, &real);
}

const struct redirection explore_clock_hooks[] = {
    HOOK(clock_gettime),
    HOOK(time),
    HOOK(pthread_cond_timedwait),
    {0},
};
