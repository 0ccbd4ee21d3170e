/* What package caller needs from C. caller_linux.go gives the contracts. */
#include <stdint.h>

struct arena_allocator;
typedef void (*arena_allocator_access)(struct arena_allocator *);

intptr_t caller_find_symbol(const char *name);
intptr_t caller_guard_frames(arena_allocator_access get, arena_allocator_access set,
                             int (*is_finalizing)(void));
intptr_t caller_begin_reading(void); /* returns 0 if it is too late, and then needs no end */
intptr_t caller_end_reading(void);
