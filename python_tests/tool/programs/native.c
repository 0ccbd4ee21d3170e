/* A program that is linked to the library. The argument names what it does. */
#define _GNU_SOURCE
#include "pythread.h"
#include "pythread_sync.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static PyThread_type_lock made;
static pythread_rlock first = PYTHREAD_RLOCK_INIT, second = PYTHREAD_RLOCK_INIT;
static pythread_barrier both_hold = PYTHREAD_BARRIER_INIT(2, NULL, NULL);
static pythread_sem ticks = PYTHREAD_SEM_INIT(0);

static pthread_t start(void *(*routine)(void *)) {
    pthread_t thread;
    pthread_create(&thread, NULL, routine, NULL);
    return thread;
}

static void *give_up(void *unused) {
    PyThread_acquire_lock_timed(made, 50000, 0); /* the wait */
    return unused;
}

static int contend(void) {
    made = PyThread_allocate_lock(); /* the lock */
    PyThread_acquire_lock(made, 1);
    pthread_join(start(give_up), NULL);
    pythread_rlock_acquire(&first, PYTHREAD_FOREVER, 0);                /* first use */
    return pythread_sem_acquire(&ticks, 1000, 0) != PYTHREAD_TIMED_OUT; /* idles */
}

static void *forwards(void *unused) {
    pythread_set_thread_name("fore\033[0m");
    pythread_rlock_acquire(&first, PYTHREAD_FOREVER, 0); /* takes first */
    pythread_barrier_wait(&both_hold, NULL, PYTHREAD_FOREVER, 0);
    pythread_rlock_acquire(&second, PYTHREAD_FOREVER, 0); /* wants second */
    return unused;
}

static void *backwards(void *unused) {
    pythread_rlock_acquire(&second, PYTHREAD_FOREVER, 0); /* takes second */
    pythread_barrier_wait(&both_hold, NULL, PYTHREAD_FOREVER, 0);
    pythread_rlock_acquire(&first, PYTHREAD_FOREVER, 0); /* wants first */
    return unused;
}

static void *leak(void *unused) {
    pythread_rlock_acquire(&first, PYTHREAD_FOREVER, 0); /* leaks */
    return unused;
}

static void *leak_plain(void *unused) {
    PyThread_acquire_lock(made, 1);
    return unused;
}

static void *want_plain(void *unused) {
    PyThread_acquire_lock(made, 1); /* wants the plain lock */
    return unused;
}

static PyThread_type_lock pair[2];

static void *cross_plain(void *index) {
    PyThread_acquire_lock(pair[(size_t)index], 1);
    pythread_barrier_wait(&both_hold, NULL, PYTHREAD_FOREVER, 0);
    PyThread_acquire_lock(pair[1 - (size_t)index], 1);
    return index;
}

static int plain_cycle(void) {
    pthread_t threads[2];
    pair[0] = PyThread_allocate_lock();
    pair[1] = PyThread_allocate_lock();
    for (size_t i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, cross_plain, (void *)i);
    return pthread_join(threads[0], NULL);
}

static void *keep_running(void *unused) {
    while (usleep(50000) == 0) {
    }
    return unused;
}

static void tick(int number) {
    (void)number;
    pythread_sem_release(&ticks, 1);
}

/* Releases from a handler in the middle of other operations. Prints how many pairs it made. */
static int interrupted(void) {
    signal(SIGALRM, tick);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
    long pairs = 0;
    for (; pythread_sem_value(&ticks) < 200 && pairs < 400000; pairs++) {
        errno = EDOM;
        pythread_rlock_acquire(&first, PYTHREAD_FOREVER, 0); /* pairs */
        pythread_rlock_release(&first);
        if (errno != EDOM)
            return 1;
    }
    printf("%ld %d\n", pairs, open("/dev/null", O_RDONLY));
    return 0;
}

/* Prints the nanoseconds that each of some operations took. */
static int durations(void) {
    for (int i = 0; i < 64; i++) {
        struct timespec from, to;
        clock_gettime(CLOCK_MONOTONIC, &from);
        pythread_sem_release(&ticks, 1);
        clock_gettime(CLOCK_MONOTONIC, &to);
        printf("%ld\n", (to.tv_sec - from.tv_sec) * 1000000000 + to.tv_nsec - from.tv_nsec);
    }
    return 0;
}

int main(int count, char **words) {
    const char *what = count > 1 ? words[1] : "";
    if (!strcmp(what, "contend"))
        return contend();
    if (!strcmp(what, "interrupted"))
        return interrupted();
    if (!strcmp(what, "durations"))
        return durations();
    if (!strcmp(what, "cycle")) {
        start(forwards);
        start(backwards);
        keep_running(NULL);
    }
    if (!strcmp(what, "plain_cycle"))
        return plain_cycle();
    if (!strcmp(what, "join_under_lock")) {
        made = PyThread_allocate_lock();
        PyThread_acquire_lock(made, 1);
        return pthread_join(start(want_plain), NULL);
    }
    if (!strcmp(what, "owner_ended")) {
        pthread_join(start(leak), NULL);
        start(keep_running);
        return pythread_rlock_acquire(&first, PYTHREAD_FOREVER, 0);
    }
    if (!strcmp(what, "holder_ended")) {
        made = PyThread_allocate_lock();
        pthread_join(start(leak_plain), NULL);
        return pthread_join(start(want_plain), NULL);
    }
    pythread_sem_release(&ticks, 1);
    printf("%s %d\n", pythread_policy(), getegid() != getgid());
    return 0;
}
