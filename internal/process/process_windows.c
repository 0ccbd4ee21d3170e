#include "process.h"

#include <stdlib.h>
#include <windows.h>

/* The host may use another C runtime, whose changes getenv would not see. The few values that
 * are read, at load, are never freed. */
CCALL(edge_getenv) {
    DWORD size = GetEnvironmentVariableA((const char *)a, NULL, 0);
    char *value = size ? calloc(size, 1) : NULL;
    if (value)
        GetEnvironmentVariableA((const char *)a, value, size);
    return (intptr_t)value;
}

CCALL(edge_complain) {
    DWORD written;
    return WriteFile(GetStdHandle(STD_ERROR_HANDLE), (const void *)a, (DWORD)b, &written, NULL);
}
