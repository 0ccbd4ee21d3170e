/* pythread_barrier. */
#include "sync.h"

enum { PARTIES = 4, NO_INDEX = -77 };

static pythread_barrier barrier = PYTHREAD_BARRIER_INIT(PARTIES, NULL, NULL);

static struct party {
    struct task task;
    pythread_status status;
    int index;
} parties[PARTIES - 1];

static void arrive(void *argument) {
    struct party *party = argument;
    party->index = NO_INDEX;
    party->status = pythread_barrier_wait(&barrier, &party->index, FOREVER, 1);
}

static void gather(int count) {
    for (int i = 0; i < count; i++) {
        task_start(&parties[i].task, arrive, &parties[i]);
        AWAIT(pythread_barrier_waiting(&barrier) == i + 1);
    }
}

static void check_gathered_got(int count, pythread_status status) {
    for (int i = 0; i < count; i++) {
        task_join(&parties[i].task);
        CHECK_EQ(parties[i].status, status);
        CHECK_EQ(parties[i].index, status == PYTHREAD_OK ? i : NO_INDEX);
    }
    CHECK_EQ(pythread_barrier_waiting(&barrier), 0);
}

/* The caller comes last, and so need not wait. */
static void check_group_gets(pythread_status status) {
    gather(PARTIES - 1);
    int index = NO_INDEX;
    CHECK_EQ(pythread_barrier_wait(&barrier, &index, 0, 0), status);
    CHECK_EQ(index, status == PYTHREAD_OK ? PARTIES - 1 : NO_INDEX);
    check_gathered_got(PARTIES - 1, status);
    CHECK_EQ(pythread_barrier_broken(&barrier), status == PYTHREAD_BROKEN);
}

static void check_broken_until(pythread_status (*mend)(pythread_barrier *)) {
    CHECK_EQ(pythread_barrier_broken(&barrier), 1);
    CHECK_EQ(pythread_barrier_wait(&barrier, NULL, FOREVER, 0), PYTHREAD_BROKEN);
    CHECK_OK(mend(&barrier));
    CHECK_EQ(pythread_barrier_parties(&barrier), PARTIES);
    check_group_gets(PYTHREAD_OK);
}

CASE(barrier_numbers_its_parties_by_arrival, ANYWHERE) {
    CHECK_EQ(pythread_barrier_parties(&barrier), PARTIES);
    check_group_gets(PYTHREAD_OK);
    check_group_gets(PYTHREAD_OK);
}

CASE(barrier_breaks_on_a_timeout, ANYWHERE) {
    for (long long timeout = 0; timeout <= MS; timeout += MS) {
        int index = NO_INDEX;
        gather(2);
        CHECK_EQ(pythread_barrier_wait(&barrier, &index, timeout, 0), PYTHREAD_TIMED_OUT);
        CHECK_EQ(index, NO_INDEX);
        check_gathered_got(2, PYTHREAD_BROKEN);
        check_broken_until(pythread_barrier_reset);
    }
}

CASE(barrier_abort_turns_away_present_and_future_waiters, ANYWHERE) {
    gather(3);
    CHECK_OK(pythread_barrier_abort(&barrier));
    check_gathered_got(3, PYTHREAD_BROKEN);
    check_broken_until(pythread_barrier_reinit);
}

CASE(barrier_reset_turns_away_only_present_waiters, ANYWHERE) {
    gather(3);
    CHECK_OK(pythread_barrier_reset(&barrier));
    CHECK_EQ(pythread_barrier_broken(&barrier), 0);
    check_gathered_got(3, PYTHREAD_BROKEN);
    check_group_gets(PYTHREAD_OK);
}

MUST_SUCCEED(pass_barrier, pythread_barrier_wait(object, NULL, FOREVER, 0))

CASE(barrier_interruption_only_withdraws_the_caller, SIGNALS) {
    count_signals(false);
    gather(2);
    CHECK(task_settles_asleep(&parties[0].task));
    os_signal(parties[0].task.id);
    task_join(&parties[0].task);
    CHECK_EQ(parties[0].status, PYTHREAD_INTERRUPTED);
    CHECK_EQ(pythread_barrier_waiting(&barrier), 1);
    CHECK_EQ(pythread_barrier_broken(&barrier), 0);

    run_threads(PARTIES - 1, pass_barrier, &barrier);
    task_join(&parties[1].task);
    CHECK_OK(parties[1].status);
    CHECK_EQ(parties[1].index, 0);
}

static int actions;

static int act_while_group_waits(void *last_ident) {
    CHECK_EQ(PyThread_get_thread_ident_ex(), *(PyThread_ident_t *)last_ident);
    for (int i = 0; i < COUNT(parties); i++)
        CHECK(task_settles_asleep(&parties[i].task));
    actions++;
    return 0;
}

CASE(barrier_action_runs_in_the_last_thread_before_any_goes_on, ANYWHERE) {
    PyThread_ident_t self = PyThread_get_thread_ident_ex();
    barrier = (pythread_barrier)PYTHREAD_BARRIER_INIT(PARTIES, act_while_group_waits, &self);
    check_group_gets(PYTHREAD_OK);
    CHECK_OK(pythread_barrier_reinit(&barrier));
    check_group_gets(PYTHREAD_OK);
    CHECK_EQ(actions, 2);
}

static int fail_once(void *unused) {
    (void)unused;
    return actions++ == 0 ? -1 : 0;
}

static int abort_once(void *own_barrier) {
    if (actions++ == 0)
        CHECK_OK(pythread_barrier_abort(own_barrier));
    return 0;
}

CASE(barrier_breaks_when_its_action_fails_or_aborts, ANYWHERE) {
    const pythread_barrier_action breakers[] = {fail_once, abort_once};
    for (int i = 0; i < COUNT(breakers); i++) {
        actions = 0;
        CHECK_OK(pythread_barrier_init(&barrier, PARTIES, breakers[i], &barrier));
        check_group_gets(PYTHREAD_BROKEN);
        check_broken_until(pythread_barrier_reset);
    }
}

static int count_action(void *unused) {
    (void)unused;
    actions++;
    return 0;
}

CASE(barrier_of_one_never_waits, ANYWHERE) {
    CHECK_OK(pythread_barrier_init(&barrier, 1, count_action, NULL));
    for (int round = 1; round <= 2; round++) {
        int index = NO_INDEX;
        CHECK_OK(pythread_barrier_wait(&barrier, &index, FOREVER, 0));
        CHECK_EQ(index, 0);
        CHECK_EQ(actions, round);
    }
}

CASE(barrier_refuses_parties_out_of_range, ANYWHERE) {
    const long long refused[] = {0, -1, INT32_MAX + 1LL, (1LL << 32) + 1, LLONG_MIN};
    for (int i = 0; i < COUNT(refused); i++) {
        CHECK_REFUSED(pythread_barrier_init(&barrier, refused[i], NULL, NULL), PYTHREAD_ERR_INVALID,
                      barrier);
        pythread_barrier unchecked = PYTHREAD_BARRIER_INIT(refused[i], NULL, NULL);
        CHECK_REFUSED(pythread_barrier_wait(&unchecked, NULL, FOREVER, 0), PYTHREAD_ERR_INVALID,
                      unchecked);
    }
    CHECK_OK(pythread_barrier_init(&barrier, INT32_MAX, NULL, NULL));
    CHECK_EQ(pythread_barrier_parties(&barrier), INT32_MAX);
}

enum { GROUPS = 600 };
static atomic_int tickets, index_counts[PARTIES];

static void pass_while_tickets_last(void *unused) {
    (void)unused;
    for (int index; tickets++ < GROUPS * PARTIES; index_counts[index]++)
        CHECK_OK(pythread_barrier_wait(&barrier, &index, FOREVER, 1));
}

/* With more threads than parties, one group gathers while the last is still leaving. */
CASE(barrier_keeps_successive_groups_apart, ANYWHERE) {
    CHECK_OK(pythread_barrier_init(&barrier, PARTIES, count_action, NULL));
    run_threads(2 * PARTIES + 1, pass_while_tickets_last, NULL);
    CHECK_EQ(actions, GROUPS);
    for (int index = 0; index < PARTIES; index++)
        CHECK_EQ(index_counts[index], GROUPS);
}
