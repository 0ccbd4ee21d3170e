/* What each platform provides for sleeping and for time. futex.go gives the contracts. */
#include <stddef.h>
#include <stdint.h>

enum { FUTEX_RESULT_WOKEN, FUTEX_RESULT_CHANGED, FUTEX_RESULT_TIMED_OUT, FUTEX_RESULT_INTERRUPTED };
enum { FUTEX_NO_SIGNAL, FUTEX_ANY_SIGNAL, FUTEX_AS_SEM_WAIT };

intptr_t futex_wait(uint32_t *word, uintptr_t expected, intptr_t deadline, intptr_t signals);
intptr_t futex_wake(uint32_t *word, intptr_t count);
intptr_t futex_move(uint32_t *from, uint32_t *to);
intptr_t monotonic_now(void);
intptr_t cpu_relax(intptr_t rounds);
