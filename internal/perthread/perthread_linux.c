#define _GNU_SOURCE
#include "perthread.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

/* glibc keeps the values of this many keys in the thread itself, and allocates for the rest. */
enum { KEYS_WITHOUT_ALLOCATION = 32 };

static pthread_key_t key;
static int started;

static void free_page(void *page) {
    munmap(page, PERTHREAD_PAGE_SIZE);
}

static void clear_page_in_child(void) {
    void *page = pthread_getspecific(key);
    if (page)
        memset(page, 0, PERTHREAD_PAGE_SIZE);
}

intptr_t perthread_start(void) {
    if (started || pthread_key_create(&key, free_page))
        return started;
    started = key < KEYS_WITHOUT_ALLOCATION && !pthread_atfork(NULL, NULL, clear_page_in_child);
    if (!started)
        pthread_key_delete(key);
    return started;
}

__attribute__((noinline)) static void *first_use(void) {
    int saved = errno;
    void *page =
        mmap(NULL, PERTHREAD_PAGE_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    /* A signal handler may have given the thread a page meanwhile. */
    if (page != MAP_FAILED && (pthread_getspecific(key) || pthread_setspecific(key, page)))
        free_page(page);
    errno = saved;
    return pthread_getspecific(key);
}

intptr_t perthread_page(void) {
    void *page = pthread_getspecific(key);
    return (intptr_t)(page ? page : first_use());
}
