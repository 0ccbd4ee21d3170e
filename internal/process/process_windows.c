#include "process.h"

#include <stdlib.h>
#include <windows.h>

/* The host may use another C runtime, whose changes getenv would not see. The few values that
 * are read, at load, are never freed. */
intptr_t process_getenv(const char *name) {
    DWORD size = GetEnvironmentVariableA(name, NULL, 0);
    char *value = size ? calloc(size, 1) : NULL;
    if (value)
        GetEnvironmentVariableA(name, value, size);
    return (intptr_t)value;
}

intptr_t process_complain(const char *text, size_t length) {
    DWORD written;
    return WriteFile(GetStdHandle(STD_ERROR_HANDLE), text, (DWORD)length, &written, NULL);
}
