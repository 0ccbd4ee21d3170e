/* What each platform provides about the process. process.go gives the contracts. */
#include <stddef.h>
#include <stdint.h>

intptr_t process_getenv(const char *name);
intptr_t process_complain(const char *text, size_t length);
