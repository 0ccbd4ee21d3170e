//go:build !direct

/* Keeps the host's signal handlers off the Go code of the hosted build. There a handler would run
 * on a goroutine's small stack, and a call from it into the library would corrupt the scheduler.
 * So a thread holds its signals while it is in Go, and takes them when Go calls or returns to C. */
#include "signals.h"

#include <pthread.h>
#include <signal.h>

void crosscall2(void (*function)(void *), void *frame, int size, size_t context);

/* The mask of the export's caller, or NULL outside an export. Other models of thread-local
 * storage may allocate, which a signal handler must not. */
static __thread const sigset_t *callers_mask __attribute__((tls_model("initial-exec")));

/* A fault that is blocked kills the process unreported, so those stay as they are. */
static void hold_signals(sigset_t *before) {
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
    sigset_t held;
    sigfillset(&held);
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigdelset(&held, faults[i]);
    pthread_sigmask(SIG_BLOCK, &held, before);
}

void call_hosted_go_from_c(void (*function)(void *), void *frame, int size, size_t context) {
    sigset_t mask;
    hold_signals(&mask);
    const sigset_t *outer = callers_mask;
    callers_mask = &mask;
    crosscall2(function, frame, size, context);
    callers_mask = outer;
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

void allow_host_signals(void) {
    if (callers_mask)
        pthread_sigmask(SIG_SETMASK, callers_mask, NULL);
}

void hold_host_signals(void) {
    if (callers_mask)
        hold_signals(NULL);
}

/* The runtime's own threads inherit the mask under which its constructor runs, which is between
 * these two: it has no priority, and Go's object is linked first. */
static sigset_t loaders_mask;

__attribute__((constructor(101))) static void before_runtime_starts(void) {
    hold_signals(&loaders_mask);
}

__attribute__((constructor)) static void after_runtime_starts(void) {
    pthread_sigmask(SIG_SETMASK, &loaders_mask, NULL);
}
