//go:build direct && linux

/* A thread that polls is awake, so the kernel does not tell its wait of a signal, and a Ctrl-C
 * would be lost. The interpreter's handlers therefore run through a relay that tells the core. To
 * the interpreter, sigaction goes on reporting its own handlers. */
#define _GNU_SOURCE
#include "_cgo_export.h"
#include "interpreter.h"

#include <signal.h>

typedef void handler(int);

static handler *handlers[NSIG];

static void relay(int number) {
    go_signal_handled();
    __atomic_load_n(&handlers[number], __ATOMIC_ACQUIRE)(number);
}

/* faulthandler asks for SA_NODEFER. Its handlers end no wait, and are best left as they are. */
static bool needs_relay(const struct sigaction *action) {
    return !(action->sa_flags & (SA_SIGINFO | SA_NODEFER)) &&
           image_contains(&python.image, action->sa_handler);
}

static int our_sigaction(int number, const struct sigaction *action, struct sigaction *old) {
    if (number <= 0 || number >= NSIG)
        return sigaction(number, action, old);
    handler *before = handlers[number];
    struct sigaction relayed;
    if (action && needs_relay(action)) {
        __atomic_store_n(&handlers[number], action->sa_handler, __ATOMIC_RELEASE);
        relayed = *action;
        relayed.sa_handler = relay;
        action = &relayed;
    }
    int result = sigaction(number, action, old);
    if (result == 0 && old && old->sa_handler == relay)
        old->sa_handler = before;
    return result;
}

bool redirect_signals(void) {
    const struct redirection list[] = {{"sigaction", our_sigaction}};
    const void *const passed_on[] = {sigaction};
    return image_imports(&python.image, "sigaction") &&
           are_outside_interpreter(passed_on, COUNT(passed_on)) &&
           image_redirect(&python.image, list, COUNT(list));
}

void relay_installed_handlers(void) {
    for (int number = 1; number < NSIG; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action) == 0 && needs_relay(&action))
            our_sigaction(number, &action, NULL);
    }
}
