/* The ways in which a process on Linux can look at itself: /proc, the trap flag, a false libc. */
#define _GNU_SOURCE
#include "harness.h"

#ifdef __linux__
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { LINE = 256 };

/* Reads the start of a thread's file in /proc, without the heap. It is empty if the thread ended.
 */
static void read_proc(unsigned long thread_id, const char *name, char line[LINE]) {
    char path[64];
    snprintf(path, sizeof path, "/proc/self/task/%lu/%s", thread_id, name);
    int file = open(path, O_RDONLY);
    ssize_t length = file < 0 ? 0 : read(file, line, LINE - 1);
    line[length < 0 ? 0 : length] = '\0';
    if (file >= 0)
        close(file);
}

bool os_thread_asleep(unsigned long id) {
    char line[LINE];
    read_proc(id, "stat", line);
    const char *end_of_name = strrchr(line, ')');
    return end_of_name && end_of_name[2] == 'S';
}

static size_t memory_figure(int column) {
    char line[LINE];
    size_t pages[2];
    read_proc(os_thread_id(), "statm", line);
    CHECK_EQ(sscanf(line, "%zu %zu", &pages[0], &pages[1]), 2);
    return pages[column] * sysconf(_SC_PAGESIZE);
}

size_t os_address_space(void) {
    return memory_figure(0);
}

size_t os_resident_memory(void) {
    return memory_figure(1);
}

bool os_sleeps_by_wall_clock(unsigned long thread_id) {
    enum { FUTEX_CLOCK_REALTIME = 256 }; /* from futex(2); musl ships no <linux/futex.h> */
    char line[LINE];
    unsigned long call, word, operation, value, deadline;
    AWAIT((read_proc(thread_id, "syscall", line),
           sscanf(line, "%lu %lx %lx %lx %lx", &call, &word, &operation, &value, &deadline) == 5));
    if (call == SYS_clock_nanosleep)
        return word == CLOCK_REALTIME && operation == TIMER_ABSTIME;
    CHECK_EQ(call, SYS_futex);
    CHECK(deadline);
    return operation & FUTEX_CLOCK_REALTIME;
}

static atomic_llong wall_clock_shift;

/* Stands in front of libc's, for the library too. */
int clock_gettime(clockid_t clock, struct timespec *now) {
    static int (*_Atomic real)(clockid_t, struct timespec *);
    if (!real)
        real = dlsym(RTLD_NEXT, "clock_gettime");
    int result = real(clock, now);
    if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)
        now->tv_sec += wall_clock_shift;
    return result;
}

void os_shift_wall_clock(long long seconds) {
    wall_clock_shift = seconds;
}

void os_wait_by_wall_clock(long long seconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += seconds;
    clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &until, NULL);
}

static atomic_bool refusing_names;

/* Stands in front of libc's, and like that one passes on four values whatever the option. */
int prctl(int option, ...) {
    if (option == PR_SET_NAME && refusing_names) {
        errno = EPERM;
        return -1;
    }
    long values[4];
    va_list list;
    va_start(list, option);
    for (int i = 0; i < COUNT(values); i++)
        values[i] = va_arg(list, long);
    va_end(list);
    return syscall(SYS_prctl, option, values[0], values[1], values[2], values[3]);
}

void os_refuse_thread_names(void) {
    refusing_names = true;
}

#if defined(__x86_64__) && defined(__GLIBC__)
static bool (*on_step)(void *);
static void *step_argument;
static volatile sig_atomic_t stepping;

/* The vDSO reads the clock again if a tick came in between, so slow steps would never leave it. */
static bool is_in_vdso(unsigned long instruction) {
    return instruction - getauxval(AT_SYSINFO_EHDR) < 2 * getauxval(AT_PAGESZ);
}

/* The kernel clears the trap flag for a handler, and restores it from the context afterwards. */
static void handle_trap(int signal, siginfo_t *info, void *context) {
    (void)signal;
    enum { TRAP_FLAG = 1 << 8 };
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    int saved = errno;
    if (stepping && info->si_code == TRAP_TRACE && !is_in_vdso(registers[REG_RIP]))
        stepping = on_step(step_argument);
    errno = saved;
    registers[REG_EFL] = (registers[REG_EFL] & ~TRAP_FLAG) | (stepping ? TRAP_FLAG : 0);
}

void os_step_through(void (*body)(void *), bool (*step)(void *), void *argument) {
    struct sigaction action = {.sa_sigaction = handle_trap, .sa_flags = SA_SIGINFO};
    CHECK_EQ(sigaction(SIGTRAP, &action, NULL), 0);
    on_step = step;
    step_argument = argument;
    stepping = true;
    syscall(SYS_tgkill, getpid(), os_thread_id(), SIGTRAP);
    body(argument);
    stepping = false;
}

/* glibc maps a block only if the heap has no room for it, so this uses the room up. */
void os_unmap_freed_blocks(void) {
    CHECK(mallopt(M_MMAP_THRESHOLD, 0));
    for (size_t size = 8; size <= 256; size += 8)
        while (malloc_usable_size(malloc(size)) < 2048)
            continue;
}
#else
void os_unmap_freed_blocks(void) {
    FAIL("this case must declare that it needs SINGLE_STEP");
}

void os_step_through(void (*body)(void *), bool (*step)(void *), void *argument) {
    (void)body, (void)step, (void)argument;
    FAIL("this case must declare that it needs SINGLE_STEP");
}
#endif
#endif
