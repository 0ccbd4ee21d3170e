/* os.h for 64-bit Windows, with mingw-w64. */
#include "harness.h"

#ifdef _WIN32
#include <io.h>
#include <process.h>
#include <windows.h>

void os_describe(void) {
    lacks(FORK, "Windows has no fork");
    lacks(SIGNALS | CALLS_IN_HANDLERS | SINGLE_STEP, "Windows has no signals");
    lacks(RLIMITS, "Windows has no resource limits");
    lacks(PROC_VIEW, "Windows has no /proc");
    lacks(DLOPEN | FAKE_LIBC, "Windows has no ELF loader");
}

long long os_now(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return ticks.QuadPart / rate.QuadPart * SECOND +
           ticks.QuadPart % rate.QuadPart * SECOND / rate.QuadPart;
}

void os_sleep(long long microseconds) {
    Sleep((DWORD)((microseconds + MS - 1) / MS));
}

void os_yield(void) {
    SwitchToThread();
}

void *os_map(size_t size) {
    void *memory = VirtualAlloc(NULL, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
    CHECK(memory);
    return memory;
}

void os_unmap(void *memory, size_t size) {
    (void)size;
    CHECK(VirtualFree(memory, 0, MEM_RELEASE));
}

static unsigned __stdcall run_task(void *task) {
    task_main(task);
    return 0;
}

os_thread os_thread_start(struct task *task) {
    os_thread thread = _beginthreadex(NULL, 0, run_task, task, 0, NULL);
    CHECK(thread);
    return thread;
}

void os_thread_join(os_thread thread) {
    CHECK_EQ(WaitForSingleObject((HANDLE)thread, INFINITE), WAIT_OBJECT_0);
    CloseHandle((HANDLE)thread);
}

unsigned long os_thread_id(void) {
    return GetCurrentThreadId();
}

bool os_thread_exists(unsigned long id) {
    HANDLE thread = OpenThread(SYNCHRONIZE, FALSE, id);
    if (!thread)
        return false;
    bool running = WaitForSingleObject(thread, 0) == WAIT_TIMEOUT;
    CloseHandle(thread);
    return running;
}

/* Not every mingw-w64 declares these functions. */
static void *system_function(const char *library, const char *name) {
    void *function = (void *)GetProcAddress(GetModuleHandleA(library), name);
    CHECK(function);
    return function;
}

static bool is_in_waiting_call(DWORD64 instruction) {
    enum { STUB_SIZE = 32 };
    static const char *const calls[] = {"NtWaitForAlertByThreadId", "NtWaitForKeyedEvent",
                                        "NtWaitForSingleObject", "NtWaitForMultipleObjects",
                                        "NtDelayExecution"};
    for (int i = 0; i < COUNT(calls); i++)
        if (instruction - (DWORD64)system_function("ntdll.dll", calls[i]) < STUB_SIZE)
            return true;
    return false;
}

/* Wine does not report a thread's state, but both systems tell where it has stopped. */
bool os_thread_asleep(unsigned long id) {
    HANDLE thread = OpenThread(THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT, FALSE, id);
    if (!thread)
        return false;
    CONTEXT context = {.ContextFlags = CONTEXT_CONTROL};
    bool seen = SuspendThread(thread) != (DWORD)-1 && GetThreadContext(thread, &context);
    ResumeThread(thread);
    CloseHandle(thread);
    return seen && is_in_waiting_call(context.Rip);
}

void os_thread_wake_gently(unsigned long id) {
    HANDLE thread = OpenThread(THREAD_SET_INFORMATION, FALSE, id);
    CHECK(thread);
    SetThreadPriorityBoost(thread, TRUE); /* TRUE turns it off */
    CloseHandle(thread);
}

size_t os_own_stack_size(void) {
    void(WINAPI * get_limits)(ULONG_PTR *, ULONG_PTR *) =
        system_function("kernelbase.dll", "GetCurrentThreadStackLimits");
    ULONG_PTR low, high;
    get_limits(&low, &high);
    return high - low;
}

const char *os_own_thread_name(void) {
    static _Thread_local char name[256];
    HRESULT(WINAPI * get_name)
    (HANDLE, WCHAR **) = system_function("kernelbase.dll", "GetThreadDescription");
    WCHAR *wide;
    CHECK(SUCCEEDED(get_name(GetCurrentThread(), &wide)));
    CHECK(WideCharToMultiByte(CP_UTF8, 0, wide, -1, name, sizeof name, NULL, NULL));
    LocalFree(wide);
    return name;
}

void os_setenv(const char *name, const char *value) {
    SetEnvironmentVariableA(name, value);
}

/* Windows ends the members of this job when this process ends. */
static HANDLE job_of_children(void) {
    static HANDLE job;
    if (!job) {
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                           JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
        job = CreateJobObjectA(NULL, NULL);
        CHECK(SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits,
                                      sizeof limits));
    }
    return job;
}

os_process os_spawn_self(const char *option, const char *name, FILE *output) {
    char program[MAX_PATH], command[2 * MAX_PATH];
    CHECK(GetModuleFileNameA(NULL, program, sizeof program));
    snprintf(command, sizeof command, "\"%s\" %s %s", program, option, name);

    STARTUPINFOA startup = {.cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES};
    startup.hStdOutput = (HANDLE)_get_osfhandle(_fileno(output ? output : stdout));
    startup.hStdError = (HANDLE)_get_osfhandle(_fileno(output ? output : stderr));
    PROCESS_INFORMATION child;
    CHECK(CreateProcessA(program, command, NULL, NULL, TRUE, CREATE_SUSPENDED, NULL, NULL, &startup,
                         &child));
    CHECK(AssignProcessToJobObject(job_of_children(), child.hProcess));
    ResumeThread(child.hThread);
    CloseHandle(child.hThread);
    return (os_process)child.hProcess;
}

/* tmpfile would want to write to the root of the drive. */
FILE *os_temporary_file(void) {
    char folder[MAX_PATH], path[MAX_PATH];
    CHECK(GetTempPathA(sizeof folder, folder) && GetTempFileNameA(folder, "out", 0, path));
    FILE *file = fopen(path, "w+D");
    CHECK(file);
    return file;
}

int os_wait(os_process process, long long timeout) {
    DWORD status = (DWORD)OS_HUNG;
    if (WaitForSingleObject((HANDLE)process, (DWORD)(timeout / MS)) == WAIT_OBJECT_0)
        CHECK(GetExitCodeProcess((HANDLE)process, &status));
    else
        TerminateProcess((HANDLE)process, 1);
    CloseHandle((HANDLE)process);
    return (int)status;
}

/* The rest of os.h belongs to the features that os_describe rules out. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
#define ABSENT(declaration)                                                                        \
    declaration {                                                                                  \
        FAIL("a case that calls %s must declare the feature", __func__);                           \
    }

ABSENT(void os_prepare_to_fork(void))
ABSENT(os_process os_fork(void))
ABSENT(void os_refuse_thread_names(void))
ABSENT(void os_unmap_freed_blocks(void))
ABSENT(os_process os_copy_process(void))
ABSENT(void os_handle_signal(void (*handler)(int), bool restart))
ABSENT(void os_signal(unsigned long thread_id))
ABSENT(void os_step_through(void (*body)(void *), bool (*step)(void *), void *argument))
ABSENT(void os_limit_address_space(size_t bytes))
ABSENT(void os_limit_descriptors(int count))
ABSENT(void os_lift_limits(void))
ABSENT(size_t os_address_space(void))
ABSENT(size_t os_resident_memory(void))
ABSENT(bool os_sleeps_by_wall_clock(unsigned long thread_id))
ABSENT(void os_shift_wall_clock(long long seconds))
ABSENT(void os_wait_by_wall_clock(long long seconds))
#endif
