#define _GNU_SOURCE
#include "recorder.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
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

/* In glibc any other model may allocate on first use, which a signal handler must not. musl never
 * does, and refuses this one to dlopen. */
#ifdef __GLIBC__
__attribute__((tls_model("initial-exec")))
#endif
static __thread uint64_t thread_words[RECORDER_THREAD_WORDS];

static void forget_thread(void) {
    memset(thread_words, 0, sizeof thread_words);
}

intptr_t recorder_forget_thread_at_fork(void) {
    return pthread_atfork(NULL, NULL, forget_thread);
}

intptr_t recorder_thread_words(void) {
    return (intptr_t)thread_words;
}

intptr_t recorder_process_id(void) {
    return getpid();
}

intptr_t recorder_thread_name(char *name) {
    return prctl(PR_GET_NAME, name);
}

intptr_t recorder_find_symbol(const char *name) {
    void *symbol = dlsym(RTLD_DEFAULT, name);
    if (!symbol)
        dlerror();
    return (intptr_t)symbol;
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

static int covers(const char *line, uintptr_t address) {
    char *dash;
    return strtoull(line, &dash, 16) <= address && address < strtoull(dash + 1, NULL, 16);
}

static size_t find_line(long maps, uintptr_t address, char *line, size_t size) {
    char chunk[512];
    size_t length = 0;
    for (long count; (count = syscall(SYS_read, maps, chunk, sizeof chunk)) > 0;) {
        for (long i = 0; i < count; i++) {
            if (chunk[i] != '\n') {
                if (length < size - 1)
                    line[length++] = chunk[i];
                continue;
            }
            line[length] = '\0';
            if (covers(line, address))
                return length;
            length = 0;
        }
    }
    return 0;
}

/* dladdr would wait for the loader's lock, and libc's open and read are cancellation points. */
intptr_t recorder_mapping_of(uintptr_t address, char *line, size_t size) {
    int saved = errno;
    size_t length = 0;
    long maps = syscall(SYS_openat, AT_FDCWD, "/proc/thread-self/maps", O_RDONLY | O_CLOEXEC);
    if (maps >= 0) {
        length = find_line(maps, address, line, size);
        syscall(SYS_close, maps);
    }
    errno = saved;
    return (intptr_t)length;
}

intptr_t recorder_call(void *(*function)(void)) {
    return (intptr_t)function();
}

intptr_t recorder_python_line(int (*line_of)(void *, int), void *code, intptr_t offset) {
    return line_of(code, (int)offset);
}
