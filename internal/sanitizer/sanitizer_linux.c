#include "sanitizer.h"
#include "valgrind.h"

#include <errno.h>

/* NULL unless the program is linked with ThreadSanitizer's runtime. */
__attribute__((weak)) void __tsan_acquire(void *address);
__attribute__((weak)) void __tsan_release(void *address);
__attribute__((weak)) void __tsan_mutex_destroy(void *address, unsigned flags);

/* The runtime of `go build -race` has the first two names as well, with other arguments. */
static int under_thread_sanitizer(void) {
    return __tsan_acquire && __tsan_release && __tsan_mutex_destroy;
}

/* Helgrind's client requests. */
enum {
    HELGRIND = 'H' << 24 | 'G' << 16,
    HAPPENS_BEFORE = HELGRIND + 289,
    HAPPENS_AFTER = HELGRIND + 290,
    FORGET_EDGE = HELGRIND + 291,
    STOP_CHECKING = HELGRIND + 295,
    COUNT_CHECKED_BYTES = HELGRIND + 302
};

intptr_t sanitizer_detect(void) {
    if (under_thread_sanitizer())
        return SANITIZER_TSAN;
    char byte;
    if (ask_valgrind(COUNT_CHECKED_BYTES, (intptr_t)&byte, 0, sizeof byte) != UNANSWERED)
        return SANITIZER_HELGRIND;
    return SANITIZER_NONE;
}

static intptr_t tell(void (*tsan_call)(void *), intptr_t helgrind_request, intptr_t edge) {
    if (!under_thread_sanitizer())
        return ask_valgrind(helgrind_request, edge, 0, 0);
    int saved = errno;
    tsan_call((void *)edge);
    errno = saved;
    return 0;
}

intptr_t sanitizer_publish(intptr_t edge) {
    return tell(__tsan_release, HAPPENS_BEFORE, edge);
}

intptr_t sanitizer_receive(intptr_t edge) {
    return tell(__tsan_acquire, HAPPENS_AFTER, edge);
}

/* ThreadSanitizer keeps an edge where it keeps a mutex, and has no other call that drops one. */
static void tsan_forget(void *edge) {
    __tsan_mutex_destroy(edge, 0);
}

intptr_t sanitizer_forget(intptr_t edge) {
    return tell(tsan_forget, FORGET_EDGE, edge);
}

/* ThreadSanitizer sees only the code that was compiled for it. */
intptr_t sanitizer_hide(intptr_t address, intptr_t size) {
    return ask_valgrind(STOP_CHECKING, address, size, 0);
}
