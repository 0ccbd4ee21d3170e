#include "boot.h"
#include "native_windows.h"
#include "osthread.h"

#include <process.h>

/* CPython's bound, which is itself refused. */
enum { STACK_SIZE_LIMIT = 256 << 20 };

static unsigned __stdcall run_thread(void *boot) {
    run_boot(boot);
    return 0;
}

intptr_t osthread_start(intptr_t routine, intptr_t argument, size_t stack_size,
                        struct started_thread *started) {
    struct boot *boot = new_boot(routine, argument);
    unsigned ident;
    uintptr_t handle =
        boot ? _beginthreadex(NULL, (unsigned)stack_size, run_thread, boot, 0, &ident) : 0;
    if (!handle) {
        free(boot);
        return 0;
    }
    *started = (struct started_thread){ident, handle};
    return 1;
}

static intptr_t close_thread(HANDLE thread) {
    return CloseHandle(thread) ? 0 : GetLastError();
}

intptr_t osthread_join(uintptr_t handle) {
    HANDLE thread = (HANDLE)handle;
    if (GetThreadId(thread) == GetCurrentThreadId())
        return ERROR_POSSIBLE_DEADLOCK;
    if (WaitForSingleObject(thread, INFINITE) == WAIT_FAILED)
        return GetLastError();
    return close_thread(thread);
}

intptr_t osthread_detach(uintptr_t handle) {
    return close_thread((HANDLE)handle);
}

intptr_t osthread_ident(void) {
    return (intptr_t)native_ident();
}

intptr_t osthread_native_id(void) {
    return GetCurrentThreadId();
}

/* Windows has no call that only reads a thread's own mask, so this goes by the process's. */
intptr_t osthread_cores(void) {
    DWORD_PTR cores, all;
    return GetProcessAffinityMask(GetCurrentProcess(), &cores, &all) ? (intptr_t)cores : -1;
}

intptr_t osthread_set_name(const char *text, size_t length) {
    /* Not every mingw-w64 has this in its import libraries. */
    HRESULT(WINAPI * describe)(HANDLE, const WCHAR *);
    describe = (void *)GetProcAddress(GetModuleHandleA("kernelbase.dll"), "SetThreadDescription");
    WCHAR name[256] = {0};
    if (length > 0 &&
        !MultiByteToWideChar(CP_UTF8, 0, text, (int)length, name, ARRAYSIZE(name) - 1))
        return 0;
    return describe && SUCCEEDED(describe(GetCurrentThread(), name));
}

intptr_t osthread_allows_stack_size(size_t size) {
    return size < STACK_SIZE_LIMIT;
}

intptr_t osthread_create_key(void) {
    DWORD key = TlsAlloc();
    return key == TLS_OUT_OF_INDEXES ? -1 : (intptr_t)key;
}

intptr_t osthread_delete_key(uintptr_t key) {
    return TlsFree((DWORD)key) ? 0 : GetLastError();
}

void osthread_exit(void) {
    _endthreadex(0);
    __builtin_unreachable();
}
