/* What the recorder needs from the system. */
#include <stddef.h>
#include <stdint.h>

intptr_t recorder_map(const char *path, intptr_t least_size,
                      uintptr_t *size); /* returns the address or 0 */
intptr_t recorder_unmap(void *address, size_t size);
intptr_t recorder_process_id(void);
intptr_t recorder_thread_name(char *name);
intptr_t recorder_native_caller(void); /* returns the address at which the library was called */

/* The system calls, which leave errno alone. */
intptr_t recorder_open(const char *path);
intptr_t recorder_read(intptr_t file, char *into, size_t size);
intptr_t recorder_close(intptr_t file);
