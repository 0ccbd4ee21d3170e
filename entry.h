/* For the C entry points. A public function is C only where Go cannot or need not be:
 *   - it tries a quick path before it pays for a full call (internal/direct/quick.h);
 *   - it runs user code, under which no Go frame may lie;
 *   - it returns a pointer, which cgo would have the runtime check;
 *   - libc does all the work. */
#include "_cgo_export.h"
#include "internal/direct/quick.h"

#ifdef _WIN32
#include "internal/osthread/native_windows.h"
#else
#include "internal/osthread/native_linux.h"
#endif

/* The PyThread_init_thread of the interpreter that this library is preloaded under, or NULL. */
#ifdef __ELF__
__attribute__((visibility("hidden")))
#endif
extern void (*edge_interpreter_init)(void);
