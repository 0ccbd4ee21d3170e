/* When the kernel refuses a futex call, as a sandbox's filter can make it. */
#define _GNU_SOURCE
#include "../cpython/primitive.h"

#ifdef __linux__
#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>

/* From futex(2) and seccomp(2). musl ships no <linux/...> headers. */
enum { WAKE = 1 | 128, MOVE = 3 | 128, WAIT = 9 | 128 };
enum { LOAD_WORD = 0x20, SKIP_UNLESS_EQUAL = 0x15, RETURN = 0x06 };
enum { CALL_NUMBER = 0, SECOND_ARGUMENT = 24 };
enum { FILTER_MODE = 2, FAIL_WITH = 0x00050000, ALLOW = 0x7fff0000 };

/* For the calling thread, and those that it starts. */
static void refuse(int operation, int error) {
    struct {
        uint16_t code;
        uint8_t skip_if_true, skip_if_false;
        uint32_t value;
    } steps[] = {
        {LOAD_WORD, 0, 0, CALL_NUMBER},     {SKIP_UNLESS_EQUAL, 0, 3, SYS_futex},
        {LOAD_WORD, 0, 0, SECOND_ARGUMENT}, {SKIP_UNLESS_EQUAL, 0, 1, operation},
        {RETURN, 0, 0, FAIL_WITH | error},  {RETURN, 0, 0, ALLOW},
    };
    struct {
        unsigned short length;
        void *steps;
    } filter = {COUNT(steps), steps};
    CHECK_EQ(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L), 0);
    CHECK_EQ(prctl(PR_SET_SECCOMP, (long)FILTER_MODE, &filter, 0L, 0L), 0);
}

EACH(refused_futex_waits_still_time_out_without_spinning, ALL, SECCOMP) {
    static const int errors[] = {ENOSYS, EPERM, EINVAL};
    for (int i = 0; i < COUNT(errors); i++) {
        refuse(WAIT, errors[i]); /* the latest filter decides */
        struct object *shut = object_new(object->kind);
        object_shut(shut);
        struct waiter waiter;
        clock_t before = clock();
        waiter_start(&waiter, shut, 40 * MS, 0);
        CHECK_EQ(waiter_join(&waiter), PYTHREAD_TIMED_OUT);
        CHECK_THAT(waiter.elapsed, >=, 40 * MS);
        CHECK_THAT((clock() - before) * SECOND / CLOCKS_PER_SEC, <, waiter.elapsed / 2);
    }
}

EACH(refused_futex_calls_lose_no_wake_up, ALL, SECCOMP) {
    refuse(WAIT, EPERM);
    refuse(WAKE, EPERM);
    struct waiter waiter;
    waiter_start(&waiter, object, FOREVER, 0);
    AWAIT(waiter.task.id && os_thread_asleep(waiter.task.id));
    object_open(object);
    AWAIT(waiter.passed); /* musl's own join would need a wake */
}

EACH(refused_futex_moves_become_wakes, ALL, SECCOMP) {
    refuse(MOVE, ENOSYS);
    check_opens(object);
}

EACH(refused_futex_waits_hear_of_signals, ALL, SECCOMP | SIGNALS) {
    refuse(WAIT, ENOSYS);
    count_signals(true);
    struct waiter waiter;
    waiter_start(&waiter, object, FOREVER, 1);
    AWAIT(waiter.task.id && (os_signal(waiter.task.id), waiter.task.done));
    CHECK_EQ(waiter_join(&waiter), PYTHREAD_INTERRUPTED);
}

static void wait_for(void *event) {
    pythread_event_wait(event, FOREVER, 0);
}

SUBPROGRAM(wake_where_only_wakes_are_refused) {
    static pythread_event event;
    struct task sleeper;
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    task_start_blocked(&sleeper, wait_for, &event);
    refuse(WAKE, EPERM);
    pythread_event_set(&event);
}

CASE(refused_futex_wakes_stop_the_process_with_a_reason, SECCOMP) {
    FILE *output = os_temporary_file();
    os_process child = os_spawn_self("--here", "wake_where_only_wakes_are_refused", output);
    CHECK_EQ(os_wait(child, PATIENCE), -SIGABRT);
    char said[200];
    rewind(output);
    CHECK(fgets(said, sizeof said, output) && strstr(said, "allow FUTEX_WAKE"));
}
#endif
