/* Takes two locks in both orders, one thread after the other. With an argument, the second thread
 * only tries its inner lock. */
#include "pythread_sync.h"

#include <pthread.h>

static pythread_rlock first = PYTHREAD_RLOCK_INIT, second = PYTHREAD_RLOCK_INIT;
static long long timeout = PYTHREAD_FOREVER;

static void *nest(void *outer) {
    pythread_rlock *inner = outer == &first ? &second : &first;
    pythread_rlock_acquire(outer, PYTHREAD_FOREVER, 0);
    pythread_rlock_acquire(inner, timeout, 0); /* inner */
    pythread_rlock_release(inner);
    pythread_rlock_release(outer);
    return NULL;
}

static void run(pythread_rlock *outer) {
    pthread_t thread;
    pthread_create(&thread, NULL, nest, outer);
    pthread_join(thread, NULL);
}

int main(int count, char **words) {
    (void)words;
    run(&first);
    if (count > 1)
        timeout = 0;
    run(&second);
    return 0;
}
