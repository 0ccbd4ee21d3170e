/* How a new thread learns what to run. It is C, because no Go frame may lie under user code:
 * ending a thread can unwind its stack, and cannot get past one. */
#include <stdint.h>
#include <stdlib.h>

struct boot {
    void (*routine)(void *);
    void *argument;
};

/* Returns NULL if memory ran out. */
static inline struct boot *new_boot(intptr_t routine, intptr_t argument) {
    struct boot *boot = malloc(sizeof *boot);
    if (boot)
        *boot = (struct boot){(void (*)(void *))routine, (void *)argument};
    return boot;
}

/* Frees the record first, because the routine need not return. */
static inline void run_boot(struct boot *record) {
    struct boot boot = *record;
    free(record);
    boot.routine(boot.argument);
}
