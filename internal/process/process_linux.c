#define _GNU_SOURCE
#include "process.h"

#include <stdlib.h>
#include <unistd.h>

intptr_t process_getenv(const char *name) {
    return (intptr_t)secure_getenv(name);
}

intptr_t process_complain(const char *text, size_t length) {
    return write(STDERR_FILENO, text, length);
}
