/* What runs when the library is loaded. */
#include <windows.h>

/* The Go runtime cannot be stopped, so FreeLibrary must leave its code in place. */
__attribute__((constructor)) static void load(void) {
    HMODULE self;
    GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                       (const char *)load, &self);
}
