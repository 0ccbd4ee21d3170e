/* The calls into the race detectors. sanitizer.go gives the contracts. Each keeps errno and is
 * safe in a signal handler. */
#include <stddef.h>
#include <stdint.h>

enum { SANITIZER_NONE, SANITIZER_TSAN, SANITIZER_HELGRIND };

intptr_t sanitizer_detect(void);
intptr_t sanitizer_publish(intptr_t edge);
intptr_t sanitizer_receive(intptr_t edge);
intptr_t sanitizer_forget(intptr_t edge);
intptr_t sanitizer_hide(intptr_t address, intptr_t size);
