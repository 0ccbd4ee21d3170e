// go:build direct

#include "quick.h"

static int decline(void) {
    return 0;
}

#define NO ((uintptr_t)decline)

struct edge_quick_paths edge_quick_paths = {NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO};
int edge_quick_paths_on;
