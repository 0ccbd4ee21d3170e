//go:build direct

#include "quick.h"

int edge_decline(void) __attribute__((visibility("hidden")));

#define NO ((uintptr_t)edge_decline)

struct edge_quick_paths edge_quick_paths = {NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO, NO};
int edge_quick_paths_on;
