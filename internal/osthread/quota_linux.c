//go:build !interleave

/* The CPU quota of the process's control groups, of either version. */
#define _GNU_SOURCE
#include "osthread.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* libc's open and read are cancellation points, which must not run under a Go frame. */
static void read_text(const char *path, char *text, size_t size) {
    long file = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC), length = 0;
    if (file >= 0) {
        length = syscall(SYS_read, file, text, size - 1);
        syscall(SYS_close, file);
    }
    text[length > 0 ? length : 0] = '\0';
}

/* Returns one of the numbers in a group's file, or 0. "No limit" is "max" or -1. */
static long number_in(const char *mount, const char *group, const char *file, int skipped) {
    char path[512], text[48], *next = text;
    if (snprintf(path, sizeof path, "%s%s/%s", mount, group, file) >= (int)sizeof path)
        return 0;
    read_text(path, text, sizeof text);
    if (skipped)
        strtol(text, &next, 10);
    return strtol(next, NULL, 10);
}

/* A group is bound by those above it too. In a container, only the topmost may be visible. */
static intptr_t least_quota(char *group, int version) {
    const char *mount = version == 1 ? "/sys/fs/cgroup/cpu" : "/sys/fs/cgroup";
    intptr_t least = INTPTR_MAX;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        long quota = number_in(mount, group, version == 1 ? "cpu.cfs_quota_us" : "cpu.max", 0);
        if (quota <= 0)
            continue;
        long period = version == 1 ? number_in(mount, group, "cpu.cfs_period_us", 0)
                                   : number_in(mount, group, "cpu.max", 1);
        if (period > 0 && quota / period < least)
            least = quota / period;
    }
    return least > 0 ? least : 1;
}

static intptr_t read_quota(void) {
    static const struct {
        const char *before_group;
        int version;
    } forms[] = {{":cpu:", 1}, {":cpu,cpuacct:", 1}, {"0::", 2}};
    char groups[2048];
    read_text("/proc/self/cgroup", groups, sizeof groups);
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        char *found = strstr(groups, forms[i].before_group);
        if (found)
            return least_quota(found + strlen(forms[i].before_group), forms[i].version);
    }
    return INTPTR_MAX;
}

/* Read once, because a container's quota all but never changes while it runs. */
intptr_t osthread_cores_in_quota(void) {
    static intptr_t known;
    intptr_t cores = __atomic_load_n(&known, __ATOMIC_RELAXED);
    if (!cores) {
        int saved = errno;
        __atomic_store_n(&known, cores = read_quota(), __ATOMIC_RELAXED);
        errno = saved;
    }
    return cores;
}
