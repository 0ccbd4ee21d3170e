/* What the recorder needs from the system. */
#include <stddef.h>
#include <stdint.h>

enum { RECORDER_THREAD_WORDS = 16 };

intptr_t recorder_map(const char *path, intptr_t least_size,
                      uintptr_t *size); /* returns the address or 0 */
intptr_t recorder_unmap(void *address, size_t size);
intptr_t recorder_forget_thread_at_fork(void);
intptr_t
recorder_thread_words(void); /* returns the calling thread's own words, which start as zeros */
intptr_t recorder_process_id(void);
intptr_t recorder_thread_name(char *name);
intptr_t recorder_find_symbol(const char *name);
intptr_t recorder_native_caller(void); /* returns the address at which the library was called */
intptr_t recorder_mapping_of(uintptr_t address, char *line,
                             size_t size); /* returns the length of its line of the maps */
intptr_t recorder_call(void *(*function)(void));
intptr_t recorder_python_line(int (*line_of)(void *, int), void *code, intptr_t offset);
