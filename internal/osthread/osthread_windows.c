#include "boot.h"
#include "native_windows.h"
#include "osthread.h"

/* CPython's bound, which is itself refused. */
enum { STACK_SIZE_LIMIT = 256 << 20 };

static unsigned __stdcall run_thread(void *boot) {
    run_boot(boot);
    return 0;
}

CCALL(edge_thread_start) {
    struct boot *boot = new_boot(a, b);
    unsigned ident;
    uintptr_t handle = boot ? _beginthreadex(NULL, (unsigned)c, run_thread, boot, 0, &ident) : 0;
    if (!handle) {
        free(boot);
        return 0;
    }
    *(struct edge_thread *)d = (struct edge_thread){ident, handle};
    return 1;
}

static intptr_t close_thread(HANDLE thread) {
    return CloseHandle(thread) ? 0 : GetLastError();
}

CCALL(edge_thread_join) {
    HANDLE thread = (HANDLE)a;
    if (GetThreadId(thread) == GetCurrentThreadId())
        return ERROR_POSSIBLE_DEADLOCK;
    if (WaitForSingleObject(thread, INFINITE) == WAIT_FAILED)
        return GetLastError();
    return close_thread(thread);
}

CCALL(edge_thread_detach) {
    return close_thread((HANDLE)a);
}

CCALL(edge_thread_ident) {
    return (intptr_t)native_ident();
}

CCALL(edge_thread_native_id) {
    return GetCurrentThreadId();
}

/* Windows has no call that only reads a thread's own mask, so this goes by the process's. */
CCALL(edge_thread_cores) {
    DWORD_PTR cores, all;
    return GetProcessAffinityMask(GetCurrentProcess(), &cores, &all) ? (intptr_t)cores : -1;
}

CCALL(edge_thread_name) {
    /* Not every mingw-w64 has this in its import libraries. */
    HRESULT(WINAPI * describe)(HANDLE, const WCHAR *);
    describe = (void *)GetProcAddress(GetModuleHandleA("kernelbase.dll"), "SetThreadDescription");
    WCHAR name[256] = {0};
    if (b > 0 &&
        !MultiByteToWideChar(CP_UTF8, 0, (const char *)a, (int)b, name, ARRAYSIZE(name) - 1))
        return 0;
    return describe && SUCCEEDED(describe(GetCurrentThread(), name));
}

CCALL(edge_stack_size_allowed) {
    return (uintptr_t)a < STACK_SIZE_LIMIT;
}

CCALL(edge_key_create) {
    DWORD key = TlsAlloc();
    return key == TLS_OUT_OF_INDEXES ? -1 : (intptr_t)key;
}

CCALL(edge_key_delete) {
    return TlsFree((DWORD)a) ? 0 : GetLastError();
}
