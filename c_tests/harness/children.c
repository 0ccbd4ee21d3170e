/* How a case's process ends, and the processes that a case starts. */
#include "runner.h"

#include <stdarg.h>

void fail_at(const char *file, int line, const char *format, ...) {
    char message[4096];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    fprintf(stderr, "%s:%d: %s\n", file, line, message);
    fflush(stderr);
    _Exit(1);
}

const char *describe_exit(int status) {
    static char text[40];
    if (status == OS_HUNG)
        return "hung, and the watchdog killed it";
    snprintf(text, sizeof text, status < 0 ? "killed by signal %d" : "exit status %d", abs(status));
    return text;
}

const char *run_subprogram(const char *name) {
    static char printed[4000];
    FILE *output = os_temporary_file();
    int status = os_wait(os_spawn_self("--here", name, output), PATIENCE);
    rewind(output);
    printed[fread(printed, 1, sizeof printed - 1, output)] = '\0';
    fclose(output);
    if (status != 0)
        FAIL("%s: %s\n%s", name, describe_exit(status), printed);
    return printed;
}

void run_forked(void (*body)(void *), void *argument) {
    os_process child = os_fork();
    if (!child) {
        body(argument);
        _Exit(RAN_TO_THE_END);
    }
    int status = os_wait(child, PATIENCE);
    if (status != RAN_TO_THE_END)
        FAIL("the forked child: %s", describe_exit(status));
}
