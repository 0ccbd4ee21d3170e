//go:build direct && linux

/* Finding an interpreter's GIL, and entering it in the table. */
#include "gil.h"
#include "interpreter.h"

#include <stdlib.h>

struct main_gil main_gil;
struct gil *gil_chains[CHAINS];
__thread struct probe *probe;
int probing;

/* Drops the GIL and takes it again, to see where it is and that it works as described above. */
static struct interpreters_gil *find_own_gil(void) {
    struct probe seen = {.count = 0};
    probe = &seen;
    __atomic_add_fetch(&probing, 1, __ATOMIC_RELAXED);
    void *thread_state = python.PyEval_SaveThread();
    python.PyEval_RestoreThread(thread_state);
    __atomic_sub_fetch(&probing, 1, __ATOMIC_RELAXED);
    probe = NULL;

    struct interpreters_gil *real =
        (void *)((char *)seen.signalled[0] - offsetof(struct interpreters_gil, dropped));
    bool as_described = seen.count == 2 && seen.signalled[1] == &real->taken && real->held == 1 &&
                        real->last_holder == thread_state;
    return as_described ? real : NULL;
}

static struct gil *new_entry(struct interpreters_gil *real) {
    struct gil **chain = chain_of(real);
    struct gil *gil = calloc(1, sizeof *gil);
    if (!gil)
        return NULL;
    gil->real = real;
    gil->next = __atomic_load_n(chain, __ATOMIC_ACQUIRE);
    while (!__atomic_compare_exchange_n(chain, &gil->next, gil, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE))
        continue;
    return gil;
}

bool adopt_gil(bool at_start) {
    struct interpreters_gil *real = find_own_gil();
    if (!real)
        return false;
    pthread_mutex_lock(&real->mutex);
    struct gil *gil = find_entry(chain_of(real), real);
    bool is_new = !gil;
    if (is_new && (gil = new_entry(real)))
        go_note(NOTE_ACQUIRED, KIND_GIL, (uintptr_t)real);
    if (gil && !gil->scheduled && go_schedules_gil()) {
        gil->scheduled = true;
        tell_taken(gil);
        pthread_cond_broadcast(&real->dropped); /* those who wait the stock way come again */
        if (is_new && at_start && !watched && image_contains(&python.image, real)) {
            main_gil.entry = gil;
            main_gil.real = real;
        }
    }
    pthread_mutex_unlock(&real->mutex);
    return gil;
}
