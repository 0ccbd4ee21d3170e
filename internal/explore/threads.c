//go:build direct && linux

/* Entering the interpreter's threads into the scheduler, and their starts, joins and ends. */
#include "explore.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>

explore_thread *_Atomic explore_newest;
pthread_mutex_t explore_guard = PTHREAD_MUTEX_INITIALIZER;

static pthread_key_t own_record;
static explore_thread *main_thread;

explore_thread *explore_self(void) {
    return explore_active ? pthread_getspecific(own_record) : NULL;
}

explore_thread *explore_waiter(void) {
    explore_thread *self = explore_self();
    return self && !explore_holds_gil() ? self : NULL;
}

int explore_wait(explore_thread *self, int64_t deadline) {
    explore_check_files();
    if (go_explore_wait(self->scheduled, deadline))
        explore_settle();
    return go_explore_await(self->scheduled);
}

void explore_rejoin(explore_thread *self) {
    int error = errno;
    go_explore_expect(self->scheduled, NULL);
    explore_wait(self, 0);
    errno = error;
}

/* Gives up the turn before a call that blocks out of the scheduler's sight. */
static void step_aside(explore_thread *self) {
    explore_glance glance;
    go_explore_glance(&glance);
    if (glance.running == self->number)
        go_explore_dismiss(glance.progress, explore_real_now());
    explore_start_warden();
}

static explore_thread *new_record(void) {
    explore_thread *t = calloc(1, sizeof *t);
    void *scheduled = mmap(NULL, go_explore_thread_size(), PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (!t || scheduled == MAP_FAILED) {
        free(t);
        return NULL;
    }
    madvise(scheduled, go_explore_thread_size(), MADV_NOHUGEPAGE); /* it is nearly all unused */
    t->scheduled = scheduled;
    return t;
}

static void list(explore_thread *t) {
    pthread_mutex_lock(&explore_guard);
    t->older = explore_newest;
    explore_newest = t;
    pthread_mutex_unlock(&explore_guard);
}

static void adopt(explore_thread *self) {
    self->tid = (pid_t)syscall(SYS_gettid);
    pthread_setspecific(own_record, self);
}

/* As a key's destructor, this also runs for a thread that calls pthread_exit. */
static void end(void *record) {
    if (!explore_active)
        return;
    explore_thread *self = record;
    explore_check_files();
    pthread_mutex_lock(&explore_guard);
    void *scheduled = self->scheduled;
    self->scheduled = NULL;
    self->ended = true;
    pthread_mutex_unlock(&explore_guard);
    if (go_explore_end(scheduled, self))
        explore_settle();
    munmap(scheduled, go_explore_thread_size());
}

bool explore_enter_main_thread(void) {
    if (pthread_key_create(&own_record, end) != 0 || !(main_thread = new_record()))
        return false;
    go_explore_start(explore_sheet, main_thread->scheduled);
    main_thread->handle = pthread_self();
    main_thread->number = go_explore_number(main_thread->scheduled);
    adopt(main_thread);
    list(main_thread);
    return true;
}

static void *run(void *record) {
    explore_thread *self = record;
    adopt(self);
    go_explore_await(self->scheduled);
    self->number = go_explore_number(self->scheduled);
    return self->routine(self->argument);
}

static int hooked_pthread_create(pthread_t *handle, const pthread_attr_t *attributes,
                                 void *(*routine)(void *), void *argument) {
    if (!explore_active)
        return pthread_create(handle, attributes, routine, argument);
    explore_thread *t = new_record();
    if (!t)
        return EAGAIN;
    t->routine = routine;
    t->argument = argument;
    int error = pthread_create(handle, attributes, run, t);
    if (error) {
        munmap(t->scheduled, go_explore_thread_size());
        free(t);
        return error;
    }
    t->handle = *handle;
    list(t);
    explore_announce(explore_self(), go_explore_add(t->scheduled));
    explore_start_warden();
    return 0;
}

/* A handle is used again after a join, so the newest thread that has it is the one. */
static explore_thread *find(pthread_t handle) {
    EACH_THREAD (t)
        if (pthread_equal(t->handle, handle))
            return t;
    return NULL;
}

static int hooked_pthread_join(pthread_t handle, void **result) {
    explore_thread *self = explore_waiter(), *other = self ? find(handle) : NULL;
    if (!other || other == self)
        return pthread_join(handle, result);
    for (;;) {
        go_explore_expect(self->scheduled, other);
        if (other->ended)
            break;
        explore_wait(self, NEVER);
    }
    self->brief = true;
    int error = pthread_join(handle, result);
    self->brief = false;
    return error;
}

/* A signal ends its target's wait a moment after it is sent. By then the sender may have gone to
 * sleep, and the clock skipped, so the wait is ended here and now. */
static int interrupt(explore_thread *target, int result) {
    if (result == 0 && target) {
        pthread_mutex_lock(&explore_guard);
        if (target->scheduled)
            go_explore_interrupt(target->scheduled);
        pthread_mutex_unlock(&explore_guard);
    }
    return result;
}

static int hooked_kill(pid_t process, int number) {
    bool ours = explore_active && number && process == getpid() && explore_self() != main_thread;
    return interrupt(ours ? main_thread : NULL, kill(process, number));
}

static int hooked_pthread_kill(pthread_t handle, int number) {
    bool other = explore_active && number && !pthread_equal(handle, pthread_self());
    return interrupt(other ? find(handle) : NULL, pthread_kill(handle, number));
}

static pid_t hooked_waitpid(pid_t process, int *status, int options) {
    explore_thread *self = options & WNOHANG ? NULL : explore_waiter();
    if (self)
        step_aside(self);
    pid_t result = waitpid(process, status, options);
    if (self)
        explore_rejoin(self);
    return result;
}

const struct redirection explore_thread_hooks[] = {
    HOOK(pthread_create), HOOK(pthread_join), HOOK(kill), HOOK(pthread_kill), HOOK(waitpid), {0},
};
