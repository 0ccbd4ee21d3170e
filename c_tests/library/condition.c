/* pythread_cond, over each kind of lock. */
#include "monitor.h"

struct listener {
    struct monitor *monitor;
    long long timeout;
    struct task task;
    atomic_bool entered;
    pythread_status status;
};

static void listen_once(void *argument) {
    struct listener *listener = argument;
    monitor_enter(listener->monitor);
    listener->entered = true;
    listener->status = monitor_wait(listener->monitor, listener->timeout, 1);
    monitor_exit(listener->monitor);
}

/* Returns once the listener has taken its place, which it does before it lets go of the lock. */
static void listener_start(struct listener *listener, struct monitor *monitor, long long timeout) {
    *listener = (struct listener){.monitor = monitor, .timeout = timeout};
    task_start(&listener->task, listen_once, listener);
    AWAIT(listener->entered);
    monitor_enter(monitor);
    monitor_exit(monitor);
}

static pythread_status listener_join(struct listener *listener) {
    AWAIT(listener->task.done);
    task_join(&listener->task);
    return listener->status;
}

static void notify(struct monitor *monitor, long long n) {
    monitor_enter(monitor);
    CHECK_OK(pythread_cond_notify(&monitor->cond, n));
    monitor_exit(monitor);
}

CASE(cond_static_initialisers_name_the_lock, ANYWHERE) {
    static pythread_lock lock = PYTHREAD_LOCK_INIT;
    static pythread_rlock rlock = PYTHREAD_RLOCK_INIT;
    static pythread_cond conds[] = {PYTHREAD_COND_INIT(&lock), PYTHREAD_COND_INIT_RLOCK(&rlock)};
    lock_acquire(&lock);
    CHECK_EQ(pythread_cond_wait(&conds[0], 0, 0), PYTHREAD_TIMED_OUT);
    CHECK_EQ(pythread_cond_wait(&conds[1], 0, 0), PYTHREAD_ERR_LOCK_NOT_HELD);
    lock_release(&lock);
    rlock_acquire(&rlock);
    CHECK_EQ(pythread_cond_wait(&conds[0], 0, 0), PYTHREAD_ERR_LOCK_NOT_HELD);
    CHECK_EQ(pythread_cond_wait(&conds[1], 0, 0), PYTHREAD_TIMED_OUT);
}

static void check_lock_is_needed(void *argument) {
    struct monitor *monitor = argument;
    pythread_cond *cond = &monitor->cond;
    CHECK_REFUSED(pythread_cond_wait(cond, FOREVER, 0), PYTHREAD_ERR_LOCK_NOT_HELD, *monitor);
    CHECK_REFUSED(pythread_cond_notify(cond, 1), PYTHREAD_ERR_LOCK_NOT_HELD, *monitor);
    CHECK_REFUSED(pythread_cond_notify_all(cond), PYTHREAD_ERR_LOCK_NOT_HELD, *monitor);
}

EACH_MONITOR(cond_refuses_misuse, ANYWHERE) {
    check_lock_is_needed(monitor);
    struct listener listener;
    listener_start(&listener, monitor, FOREVER);
    check_lock_is_needed(monitor);
    monitor_enter(monitor);
    if (monitor->reentrant)
        run_threads(1, check_lock_is_needed, monitor);
    CHECK_REFUSED(pythread_cond_notify(&monitor->cond, -1), PYTHREAD_ERR_INVALID, *monitor);
    monitor_exit(monitor);
    notify(monitor, 1);
    CHECK_OK(listener_join(&listener));
    monitor_enter(monitor);
    CHECK_REFUSED(pythread_cond_notify(&monitor->cond, -1), PYTHREAD_ERR_INVALID, *monitor);
}

EACH_MONITOR(cond_does_not_remember_a_notify, ANYWHERE) {
    monitor_enter(monitor);
    CHECK_OK(pythread_cond_notify(&monitor->cond, 1));
    CHECK_OK(pythread_cond_notify_all(&monitor->cond));
    CHECK_EQ(monitor_wait(monitor, MS, 0), PYTHREAD_TIMED_OUT);
    CHECK_EQ(pythread_cond_waiting(&monitor->cond), 0);
}

EACH_MONITOR(cond_notifies_n_waiters_in_arrival_order, ANYWHERE) {
    struct listener listeners[9];
    for (int i = 0; i < COUNT(listeners); i++)
        listener_start(&listeners[i], monitor, FOREVER);
    const long long batches[] = {0, 1, 3, 2, LLONG_MAX};
    for (int batch = 0, woken = 0; batch < COUNT(batches); batch++) {
        notify(monitor, batches[batch]);
        for (int i = 0; i < batches[batch] && woken < COUNT(listeners); i++)
            CHECK_OK(listener_join(&listeners[woken++]));
        CHECK_EQ(pythread_cond_waiting(&monitor->cond), COUNT(listeners) - woken);
        if (woken < COUNT(listeners))
            CHECK(task_settles_asleep(&listeners[woken].task));
    }
}

EACH_MONITOR(cond_wait_returns_only_with_the_lock, ANYWHERE) {
    struct listener notified, interrupted;
    listener_start(&notified, monitor, FOREVER);
    if (has(SIGNALS)) {
        count_signals(false);
        listener_start(&interrupted, monitor, FOREVER);
        CHECK(task_settles_asleep(&interrupted.task));
    }
    monitor_enter(monitor);
    CHECK_OK(pythread_cond_notify(&monitor->cond, 1));
    CHECK(task_settles_asleep(&notified.task));
    for (int round = 0; has(SIGNALS) && round < 2; round++) {
        os_signal(notified.task.id);
        os_signal(interrupted.task.id);
        AWAIT(signals_handled == 2 * (round + 1));
        CHECK(task_settles_asleep(&notified.task) && task_settles_asleep(&interrupted.task));
    }
    monitor_exit(monitor);
    CHECK_OK(listener_join(&notified));
    if (has(SIGNALS))
        CHECK_EQ(listener_join(&interrupted), PYTHREAD_INTERRUPTED);
}

/* After one notify to two listeners, of which the first was about to give up. Exactly one got it.
 */
static void check_one_notify_was_spent(struct monitor *monitor, struct listener *hasty,
                                       struct listener *patient, pythread_status giving_up) {
    if (listener_join(hasty) == PYTHREAD_OK) {
        CHECK_EQ(pythread_cond_waiting(&monitor->cond), 1);
        notify(monitor, 1);
    } else {
        CHECK_EQ(hasty->status, giving_up);
    }
    CHECK_OK(listener_join(patient));
}

/* The timeout follows the outcomes, so that it stays close to the moment of the notify. */
EACH_MONITOR(cond_notify_is_not_spent_on_a_timeout, ANYWHERE) {
    long long timeout = 300;
    for (int round = 0; round < 100; round++) {
        struct listener hasty, patient;
        listener_start(&hasty, monitor, timeout);
        listener_start(&patient, monitor, FOREVER);
        notify(monitor, 1);
        check_one_notify_was_spent(monitor, &hasty, &patient, PYTHREAD_TIMED_OUT);
        timeout += hasty.status == PYTHREAD_OK ? -timeout / 16 : timeout / 16 + 1;
    }
}

static atomic_bool notify_sent;

static void stay_until_notify_is_sent(int signal) {
    (void)signal;
    signals_handled++;
    AWAIT(notify_sent);
}

/* The handler holds the first listener at the worst point: interrupted, and still in the queue. */
EACH_MONITOR(cond_notify_is_not_spent_on_an_interruption, SIGNALS) {
    os_handle_signal(stay_until_notify_is_sent, false);
    struct listener hasty, patient;
    listener_start(&hasty, monitor, FOREVER);
    listener_start(&patient, monitor, FOREVER);
    CHECK(task_settles_asleep(&hasty.task));
    os_signal(hasty.task.id);
    AWAIT(signals_handled);
    notify(monitor, 1);
    notify_sent = true;
    check_one_notify_was_spent(monitor, &hasty, &patient, PYTHREAD_INTERRUPTED);
}

enum { PAIRS = 3, ITEMS_EACH = 1500, CAPACITY = 2 };

/* A bounded queue, whose two conditions share one lock. */
static struct {
    pythread_lock lock;
    pythread_cond has_room, has_item;
    int length;
    atomic_int roles;
} queue = {.has_room = PYTHREAD_COND_INIT(&queue.lock),
           .has_item = PYTHREAD_COND_INIT(&queue.lock)};

static void produce_or_consume(void *unused) {
    (void)unused;
    bool producer = queue.roles++ % 2;
    for (int item = 0; item < ITEMS_EACH; item++) {
        lock_acquire(&queue.lock);
        while (queue.length == (producer ? CAPACITY : 0))
            CHECK_OK(pythread_cond_wait(producer ? &queue.has_room : &queue.has_item, FOREVER, 1));
        queue.length += producer ? 1 : -1;
        CHECK_OK(pythread_cond_notify(producer ? &queue.has_item : &queue.has_room, 1));
        lock_release(&queue.lock);
    }
}

CASE(cond_drives_a_bounded_queue, ANYWHERE) {
    run_threads(2 * PAIRS, produce_or_consume, NULL);
    CHECK_EQ(queue.length, 0);
}

static void check_child_has_no_waiter(void *monitor) {
    CHECK_EQ(pythread_cond_waiting(&((struct monitor *)monitor)->cond), 0);
}

static int forks;

static bool fork_and_count_waiters(void *monitor) {
    run_forked(check_child_has_no_waiter, monitor);
    forks++;
    return true;
}

static void notify_one(void *monitor) {
    CHECK_OK(pythread_cond_notify(&((struct monitor *)monitor)->cond, 1));
}

/* The child sees the queue half changed, by a call that will never finish there. */
CASE(fork_at_each_instruction_of_a_notify, FORK | SINGLE_STEP) {
    static struct monitor monitor;
    monitor_over_lock(&monitor);
    struct listener listener;
    listener_start(&listener, &monitor, FOREVER);
    monitor_enter(&monitor);
    CHECK_OK(pythread_cond_notify(&monitor.cond, 0)); /* so that lazy binding is over */
    os_step_through(notify_one, fork_and_count_waiters, &monitor);
    monitor_exit(&monitor);
    CHECK_OK(listener_join(&listener));
    CHECK_THAT(forks, >, 50);
}
