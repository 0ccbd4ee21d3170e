#define _GNU_SOURCE
#include "recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

intptr_t recorder_map(const char *path, intptr_t least_size, uintptr_t *size) {
    int saved = errno;
    void *memory = MAP_FAILED;
    struct stat status;
    int file = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (file >= 0) {
        if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size >= least_size) {
            memory = mmap(NULL, status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
            *size = status.st_size;
        }
        close(file);
    }
    if (memory != MAP_FAILED)
        madvise(memory, status.st_size, MADV_DONTDUMP);
    errno = saved;
    return memory == MAP_FAILED ? 0 : (intptr_t)memory;
}

intptr_t recorder_unmap(void *address, size_t size) {
    return munmap(address, size);
}

intptr_t recorder_process_id(void) {
    return getpid();
}

intptr_t recorder_thread_name(char *name) {
    return prctl(PR_GET_NAME, name);
}

/* The linker's names for the two ends of this library's code. */
extern const char __ehdr_start[] __attribute__((visibility("hidden")));
extern const char __etext[] __attribute__((visibility("hidden")));

/* No unwinder gets past a Go frame, but every frame of the library has a frame pointer. The
 * program's may not, so the walk ends at the first of those. */
intptr_t recorder_native_caller(void) {
    struct link {
        struct link *caller;
        const char *return_address;
    } *frame = __builtin_frame_address(0);
    for (; frame; frame = frame->caller) {
        /* In the hosted build, Go's crosscall2 saves the pointer twice in a row. */
        if ((void *)frame->caller == &frame->return_address)
            continue;
        if (frame->return_address < __ehdr_start || frame->return_address >= __etext)
            return (intptr_t)frame->return_address;
    }
    return 0;
}

/* libc's own open, read and close are cancellation points. */
static intptr_t plain_syscall(long number, long first, long second, long third) {
    int saved = errno;
    long result = syscall(number, first, second, third);
    errno = saved;
    return result;
}

intptr_t recorder_open(const char *path) {
    return plain_syscall(SYS_openat, AT_FDCWD, (long)path, O_RDONLY | O_CLOEXEC);
}

intptr_t recorder_read(intptr_t file, char *into, size_t size) {
    return plain_syscall(SYS_read, file, (long)into, (long)size);
}

intptr_t recorder_close(intptr_t file) {
    return plain_syscall(SYS_close, file, 0, 0);
}
