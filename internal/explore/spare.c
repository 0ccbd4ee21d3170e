//go:build direct && linux

/* A small run spends a third of its time in page faults, as it copies what it shares with the
 * server. So a spare process copies those pages while the run before it is still at work. It must
 * not allocate, because every run has to start from the same heap. */
#include "explore.h"

#include <fcntl.h>
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* from Linux 5.14; older ones refuse it */
#endif

enum { PAGES_BETWEEN_LOOKS = 128, MOST_OF_MAPS = 32 << 10 };

/* A larger mapping is mostly reserved address space, which would take long to look through. */
enum { LARGEST_MAPPING = 64 << 20 };

static bool is_open(int gate) {
    return poll(&(struct pollfd){.fd = gate, .events = POLLIN}, 1, 0) != 0;
}

static bool has_core_to_spare(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) > 1;
}

static void copy_resident_pages(char *start, size_t count, size_t page) {
    unsigned char resident[PAGES_BETWEEN_LOOKS];
    if (mincore(start, count * page, resident) != 0)
        return;
    for (size_t first = 0, end; first < count; first = end + 1) {
        for (end = first; end < count && resident[end] & 1;)
            end++;
        if (end > first)
            madvise(start + first * page, (end - first) * page, MADV_POPULATE_WRITE);
    }
}

static void copy_mapping(char *start, char *end, int gate) {
    size_t page = (size_t)getpagesize();
    for (; start < end && !is_open(gate); start += PAGES_BETWEEN_LOOKS * page) {
        size_t left = (size_t)(end - start) / page;
        copy_resident_pages(start, left < PAGES_BETWEEN_LOOKS ? left : PAGES_BETWEEN_LOOKS, page);
    }
}

static void read_maps(char *text, size_t room) {
    int file = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
    size_t length = 0;
    for (ssize_t more; (more = read(file, text + length, room - 1 - length)) > 0;)
        length += (size_t)more;
    text[length] = '\0';
    close(file);
}

void explore_copy_pages_until(int gate) {
    if (!has_core_to_spare())
        return;
    char maps[MOST_OF_MAPS], *rest, access[5];
    read_maps(maps, sizeof maps);
    for (char *line = strtok_r(maps, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        uintptr_t start, end;
        if (sscanf(line, "%" SCNxPTR "-%" SCNxPTR " %4s", &start, &end, access) == 3 &&
            strcmp(access, "rw-p") == 0 && end - start <= LARGEST_MAPPING)
            copy_mapping((char *)start, (char *)end, gate);
    }
}
