/* The calls in which Windows does all the work. The entry points inline them, because a trip
 * through Go would cost many times the call itself. */
#define WIN32_LEAN_AND_MEAN
#include <stdint.h>
#include <windows.h>

static inline uint64_t native_ident(void) {
    return GetCurrentThreadId();
}

/* TlsGetValue clears the last error. CPython's callers count on it to survive. */
static inline void *native_key_get(unsigned long key) {
    DWORD saved = GetLastError();
    void *value = TlsGetValue(key);
    SetLastError(saved);
    return value;
}

static inline int native_key_set(unsigned long key, void *value) {
    return TlsSetValue(key, value) ? 0 : -1;
}

static inline void native_pause(void) {
    Sleep(INFINITE);
}
