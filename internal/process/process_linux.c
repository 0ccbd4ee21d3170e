#define _GNU_SOURCE
#include "process.h"

#include <stdlib.h>
#include <unistd.h>

CCALL(edge_getenv) {
    return (intptr_t)secure_getenv((const char *)a);
}

CCALL(edge_complain) {
    return write(STDERR_FILENO, (const void *)a, (size_t)b);
}
