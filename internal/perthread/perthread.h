/* Each thread's own page. perthread_linux.go gives the contracts. */
#include <stdint.h>

enum { PERTHREAD_PAGE_SIZE = 4096 };

intptr_t perthread_start(void);
intptr_t perthread_page(void); /* returns the address or 0 */
