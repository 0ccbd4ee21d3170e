/* The state of a process that a library has no business changing. */
#define _GNU_SOURCE
#include "loading.h"

#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>

static int count_entries(const char *path) {
    DIR *folder = opendir(path);
    CHECK(folder);
    int count = 0;
    for (struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

/* Leaves out what is at its default. A handler's address would differ between two runs. */
static void describe_signals(FILE *text) {
    sigset_t mask;
    CHECK_EQ(sigprocmask(SIG_SETMASK, NULL, &mask), 0);
    for (int signal = 1; signal < NSIG; signal++) {
        struct sigaction action;
        if (sigaction(signal, NULL, &action) != 0)
            continue; /* libc's own */
        const char *kind = action.sa_handler == SIG_DFL   ? "default"
                           : action.sa_handler == SIG_IGN ? "ignored"
                                                          : "handled";
        if (action.sa_handler != SIG_DFL || action.sa_flags || sigismember(&mask, signal))
            fprintf(text, "signal %d %s flags %x blocked %d\n", signal, kind, action.sa_flags,
                    sigismember(&mask, signal));
    }
    stack_t stack;
    CHECK_EQ(sigaltstack(NULL, &stack), 0);
    fprintf(text, "signal stack %zu\n", stack.ss_size);
}

char *describe_host(void) {
    char *description;
    size_t size;
    FILE *text = open_memstream(&description, &size);
    CHECK(text);
    fprintf(text, "threads %d\n", count_entries("/proc/self/task"));
    fprintf(text, "descriptors %d\n", count_entries("/proc/self/fd"));
    describe_signals(text);
    for (int resource = 0; resource < RLIM_NLIMITS; resource++) {
        struct rlimit limit;
        CHECK_EQ(getrlimit(resource, &limit), 0);
        fprintf(text, "limit %d %lld %lld\n", resource, (long long)limit.rlim_cur,
                (long long)limit.rlim_max);
    }
    fclose(text);
    return description;
}
