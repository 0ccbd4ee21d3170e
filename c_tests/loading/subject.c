#define _GNU_SOURCE
#include "loading.h"

const char *library_path(void) {
    const char *path = getenv("C_TESTS_LIBRARY");
    if (!path || !*path)
        FAIL("set C_TESTS_LIBRARY to the path of libpythread.so.1");
    return path;
}

/* To ask the library would mean loading it, so this looks for its version text in the file. */
static bool is_hosted(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        FAIL("cannot open %s", path);
    fseek(file, 0, SEEK_END);
    size_t size = ftell(file);
    rewind(file);
    char *bytes = os_map(size);
    CHECK_EQ(fread(bytes, 1, size, file), size);
    fclose(file);
    static const char mark[] = PYTHREAD_VERSION " (hosted)";
    bool hosted = memmem(bytes, size, mark, sizeof mark);
    os_unmap(bytes, size);
    return hosted;
}

struct subject describe_subject(void) {
    describe_library(is_hosted(library_path()) ? "(hosted)" : "(direct)", "any");
    return (struct subject){.name = "loading libpythread", .forkable = true};
}
