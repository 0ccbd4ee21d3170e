/* Time, threads, processes and signals on Linux, with glibc or musl. */
#define _GNU_SOURCE
#include "harness.h"

#ifdef __linux__
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const char *emulator(void) {
    const char *words = getenv("C_TESTS_RUNNER");
    return words ? words : "";
}

void os_describe(void) {
    if (*emulator()) {
        lacks(RLIMITS, "an emulator does not pass on memory limits");
        lacks(PROC_VIEW, "/proc describes the emulator");
        lacks(SECCOMP, "an emulator does not pass on a filter of system calls");
        lacks(FORK_DURING_THREAD_START, "qemu 7.2 hangs in such a child, whatever the program");
    }
#if !defined(__x86_64__) || !defined(__GLIBC__)
    lacks(SINGLE_STEP, "single-stepping is written for x86-64 with glibc");
#endif
}

long long os_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

void os_sleep(long long microseconds) {
    struct timespec left = {microseconds / SECOND, microseconds % SECOND * 1000};
    while (nanosleep(&left, &left) != 0)
        continue;
}

void os_yield(void) {
    sched_yield();
}

void *os_map(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(memory != MAP_FAILED);
    return memory;
}

void os_unmap(void *memory, size_t size) {
    CHECK_EQ(munmap(memory, size), 0);
}

static void *run_task(void *task) {
    task_main(task);
    return NULL;
}

os_thread os_thread_start(struct task *task) {
    pthread_t thread;
    CHECK_EQ(pthread_create(&thread, NULL, run_task, task), 0);
    return (os_thread)thread;
}

void os_thread_join(os_thread thread) {
    CHECK_EQ(pthread_join((pthread_t)thread, NULL), 0);
}

unsigned long os_thread_id(void) {
    return syscall(SYS_gettid);
}

bool os_thread_exists(unsigned long id) {
    return syscall(SYS_tgkill, getpid(), id, 0) == 0;
}

void os_thread_wake_gently(unsigned long id) {
    CHECK_EQ(syscall(SYS_sched_setscheduler, id, SCHED_BATCH, &(struct sched_param){0}), 0);
}

size_t os_own_stack_size(void) {
    pthread_attr_t attributes;
    size_t size;
    CHECK_EQ(pthread_getattr_np(pthread_self(), &attributes), 0);
    CHECK_EQ(pthread_attr_getstacksize(&attributes, &size), 0);
    pthread_attr_destroy(&attributes);
    return size;
}

const char *os_own_thread_name(void) {
    static _Thread_local char name[16];
    CHECK_EQ(prctl(PR_GET_NAME, name), 0);
    return name;
}

void os_setenv(const char *name, const char *value) {
    CHECK_EQ(value ? setenv(name, value, 1) : unsetenv(name), 0);
}

static os_process tie_to_parent(pid_t child) {
    CHECK_THAT(child, >=, 0);
    if (child == 0)
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    return child;
}

static void *hold_thread_number(void *relieved) {
    while (sem_wait(relieved) != 0)
        continue;
    return NULL;
}

/* qemu 7.2 numbers a new thread one above the highest that is alive, and aborts if the child of a
 * fork so comes to a number that the parent was using. A relay of threads leaves one with a high
 * number, which keeps the low ones for the child. */
void os_prepare_to_fork(void) {
    enum { RELAY = 32 };
    static sem_t relieved[RELAY];
    pthread_t threads[RELAY];
    for (int i = 0; *emulator() && i < RELAY; i++) {
        CHECK_EQ(sem_init(&relieved[i], 0, 0), 0);
        CHECK_EQ(pthread_create(&threads[i], NULL, hold_thread_number, &relieved[i]), 0);
        if (i > 0) {
            CHECK_EQ(sem_post(&relieved[i - 1]), 0);
            CHECK_EQ(pthread_join(threads[i - 1], NULL), 0);
        }
    }
}

os_process os_fork(void) {
    return tie_to_parent(fork());
}

os_process os_copy_process(void) {
    return tie_to_parent(syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0));
}

os_process os_spawn_self(const char *option, const char *name, FILE *output) {
    char program[4096] = "", prefix[4096];
    CHECK_THAT(readlink("/proc/self/exe", program, sizeof program - 1), >, 0);
    snprintf(prefix, sizeof prefix, "%s", emulator());

    const char *words[32] = {0};
    int count = 0;
    for (char *word = strtok(prefix, " "); word; word = strtok(NULL, " ")) {
        CHECK_THAT(count, <, COUNT(words) - 4);
        words[count++] = word;
    }
    words[count++] = program;
    words[count++] = option;
    words[count++] = name;

    os_process child = os_fork();
    if (child)
        return child;
    if (output) {
        dup2(fileno(output), STDOUT_FILENO);
        dup2(fileno(output), STDERR_FILENO);
    }
    execvp(words[0], (char **)words);
    FAIL("cannot run %s: %s. Under an emulator, set C_TESTS_RUNNER.", words[0], strerror(errno));
}

FILE *os_temporary_file(void) {
    FILE *file = tmpfile();
    CHECK(file);
    return file;
}

/* It polls, because a case may call it in a signal handler or with no descriptor to spare. */
int os_wait(os_process process, long long timeout) {
    int status;
    pid_t ended;
    long long start = os_now();
    while ((ended = waitpid(process, &status, WNOHANG)) == 0) {
        long long waited = os_now() - start;
        if (waited > timeout) {
            kill(process, SIGKILL);
            waitpid(process, &status, 0);
            return OS_HUNG;
        }
        os_sleep(waited < 10 * MS ? MS / 5 : 2 * MS);
    }
    CHECK_EQ(ended, process);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

void os_handle_signal(void (*handler)(int), bool restart) {
    /* A live Go runtime insists on SA_ONSTACK. */
    struct sigaction action = {.sa_handler = handler,
                               .sa_flags = SA_ONSTACK | (restart ? SA_RESTART : 0)};
    CHECK_EQ(sigaction(SIGUSR1, &action, NULL), 0);
}

void os_signal(unsigned long thread_id) {
    syscall(SYS_tgkill, getpid(), thread_id, SIGUSR1);
}

static void set_soft_limit(int resource, rlim_t value) {
    struct rlimit limit;
    CHECK_EQ(getrlimit(resource, &limit), 0);
    limit.rlim_cur = value < limit.rlim_max ? value : limit.rlim_max;
    CHECK_EQ(setrlimit(resource, &limit), 0);
}

void os_limit_address_space(size_t bytes) {
    set_soft_limit(RLIMIT_AS, bytes);
}

void os_limit_descriptors(int count) {
    set_soft_limit(RLIMIT_NOFILE, count);
}

void os_lift_limits(void) {
    set_soft_limit(RLIMIT_AS, RLIM_INFINITY);
    set_soft_limit(RLIMIT_NOFILE, RLIM_INFINITY);
}
#endif
