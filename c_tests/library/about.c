/* The library's own calls: its version, its policy, its messages and thread names. */
#include "sync.h"

CASE(version_names_the_release_and_the_build, ANYWHERE) {
    const char *version = pythread_version();
    CHECK_TEXT(version,
               has(QUIET_HOST) ? PYTHREAD_VERSION " (direct)" : PYTHREAD_VERSION " (hosted)");
}

#ifdef __ELF__
/* Code compiled against CPython 3.13 reads the constant from a variable. */
extern const long long timeout_max_variable __asm__("PY_TIMEOUT_MAX");

CASE(timeout_max_is_also_a_variable, ANYWHERE) {
    CHECK_EQ(timeout_max_variable, PY_TIMEOUT_MAX);
}
#endif

SUBPROGRAM(print_policy) {
    check_basics_work();
    printf("<%s>", pythread_policy());
}

static const char *output_under_policy(const char *value) {
    os_setenv("PYTHREAD_POLICY", value);
    return run_subprogram("print_policy");
}

CASE(policy_is_chosen_silently_by_the_environment, ANYWHERE) {
    CHECK_TEXT(output_under_policy(NULL), "<adaptive>");
    CHECK_TEXT(output_under_policy(""), "<adaptive>");
    CHECK_TEXT(output_under_policy("adaptive"), "<adaptive>");
    CHECK_TEXT(output_under_policy("fifo"), "<fifo>");
    CHECK_TEXT(output_under_policy("barging"), "<barging>");
}

CASE(policy_with_a_bad_value_warns_and_is_the_default, ANYWHERE) {
    const char *const values[] = {"lifo", "FIFO", "fif", "fifo2", "%s%n"};
    for (int i = 0; i < COUNT(values); i++) {
        char setting[40];
        snprintf(setting, sizeof setting, "PYTHREAD_POLICY=%s", values[i]);
        const char *output = output_under_policy(values[i]);
        const char *const parts[] = {setting, "adaptive fifo barging", "\n<adaptive>"};
        for (int part = 0; part < COUNT(parts); part++)
            if (!strstr(output, parts[part]))
                FAIL("\"%s\" is missing from \"%s\"", parts[part], output);
    }
}

CASE(strerror_has_its_own_text_for_each_status, ANYWHERE) {
    const char *unknown = pythread_strerror(INT_MAX);
    CHECK(unknown && *unknown);
    CHECK_TEXT(pythread_strerror(INT_MIN), unknown);
    CHECK_TEXT(pythread_strerror(PYTHREAD_ERR_SYSTEM - 1), unknown);
    for (int status = PYTHREAD_ERR_SYSTEM; status <= PYTHREAD_BROKEN; status++) {
        const char *text = pythread_strerror(status);
        CHECK(text && *text && strcmp(text, unknown) != 0);
        for (int other = PYTHREAD_ERR_SYSTEM; other < status; other++)
            CHECK(strcmp(text, pythread_strerror(other)) != 0);
    }
}

static void check_name_becomes(const char *name, const char *cut_for_linux) {
    CHECK_OK(pythread_set_thread_name(name));
#ifdef __linux__
    name = cut_for_linux;
#endif
    (void)cut_for_linux;
    CHECK_TEXT(os_own_thread_name(), name);
}

#define EURO "\xE2\x82\xAC"

static void try_names(void *unused) {
    (void)unused;
    check_name_becomes("", "");
    check_name_becomes("fifteen-bytes-x", "fifteen-bytes-x");
    check_name_becomes("longer-than-fifteen-bytes", "longer-than-fif");
    check_name_becomes("twelve-bytes" EURO "x", "twelve-bytes" EURO);
    check_name_becomes("thirteen-byte" EURO, "thirteen-byte");
    check_name_becomes("100%s", "100%s");
    CHECK_EQ(pythread_set_thread_name(NULL), PYTHREAD_ERR_NULL);
    CHECK_TEXT(os_own_thread_name(), "100%s");
}

CASE(thread_name_is_the_callers_and_is_cut_between_characters, ANYWHERE) {
    check_name_becomes("main", "main");
    run_threads(1, try_names, NULL);
    CHECK_TEXT(os_own_thread_name(), "main");
}

CASE(thread_name_that_the_system_refuses_is_an_error, FAKE_LIBC) {
    check_name_becomes("before", "before");
    os_refuse_thread_names();
    CHECK_EQ(pythread_set_thread_name("after"), PYTHREAD_ERR_SYSTEM);
    CHECK_TEXT(os_own_thread_name(), "before");
}
