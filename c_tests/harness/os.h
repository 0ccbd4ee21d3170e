/* All that the cases need of the operating system. Each os_*.c is empty on the other systems.
 * A call that the system refuses fails the case. */
#ifndef OS_H
#define OS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* Calls lacks() for what this platform cannot do. */
void os_describe(void);

/* Microseconds on the monotonic clock. */
long long os_now(void);
void os_sleep(long long microseconds);
void os_yield(void);

/* Pages of their own, which fault once they are unmapped. */
void *os_map(size_t size);
void os_unmap(void *memory, size_t size);

/* ---- Threads. An id is the kernel's. ---- */

typedef uintptr_t os_thread;
struct task;

/* The thread calls task_main. */
os_thread os_thread_start(struct task *task);
void task_main(struct task *task);
void os_thread_join(os_thread thread);
unsigned long os_thread_id(void);
bool os_thread_exists(unsigned long id);
bool os_thread_asleep(unsigned long id);
/* Where the system allows, keeps a thread from displacing the one that wakes it. */
void os_thread_wake_gently(unsigned long id);
size_t os_own_stack_size(void);
const char *os_own_thread_name(void);

/* ---- Processes. None outlives the thread that started it. ---- */

typedef intptr_t os_process;

/* Sets a variable for later children. NULL removes it. */
void os_setenv(const char *name, const char *value);

/* Starts this program again, as `PROGRAM option name`. Its output goes to a file unless that is
 * NULL. */
os_process os_spawn_self(const char *option, const char *name, FILE *output);
FILE *os_temporary_file(void);

/* Returns the exit status, or minus the signal. After the timeout it kills the process. */
enum { OS_HUNG = -1000 };
int os_wait(os_process process, long long timeout);

/* FORK. The runner calls this before such a case starts a thread. */
void os_prepare_to_fork(void);

/* FORK. Returns 0 in the child. */
os_process os_fork(void);

/* ---- SIGNALS. The cases share one signal. ---- */

void os_handle_signal(void (*handler)(int), bool restart);
/* Does nothing if the thread has ended. */
void os_signal(unsigned long thread_id);

/* SINGLE_STEP. Runs body, and after each of its instructions runs step in a signal handler, until
 * that returns false. One thread at a time. */
void os_step_through(void (*body)(void *), bool (*step)(void *), void *argument);

/* SINGLE_STEP. A fork of which the library hears nothing, because it runs no atfork handler. */
os_process os_copy_process(void);

/* SINGLE_STEP. Gives the caller's next small heap blocks a page each, which free unmaps. */
void os_unmap_freed_blocks(void);

/* ---- RLIMITS. These bind root too. ---- */

void os_limit_address_space(size_t bytes);
void os_limit_descriptors(int count);
void os_lift_limits(void);

/* ---- PROC_VIEW ---- */

size_t os_address_space(void);
size_t os_resident_memory(void);
/* For a thread in a timed sleep: whether the kernel times it by the wall clock. */
bool os_sleeps_by_wall_clock(unsigned long thread_id);

/* FAKE_LIBC. Moves the time of day that libc reports, in this process alone. */
void os_shift_wall_clock(long long seconds);

/* The control for the last two: a timed wait of libc's that does follow the wall clock. */
void os_wait_by_wall_clock(long long seconds);

/* FAKE_LIBC. From now on, naming a thread fails as it would in a sandbox. */
void os_refuse_thread_names(void);

#endif
