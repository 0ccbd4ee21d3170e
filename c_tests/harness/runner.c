/* The list of cases, and the main function that runs each in a child process. */
#include "runner.h"

static const char usage[] =
    "usage: %s [OPTION]... [NAME]...\n"
    "Runs the named cases, or all. In a NAME, * stands for any text.\n"
    "  --list           print the names and run nothing\n"
    "  --except NAME    leave these cases out\n"
    "  --verbose        print the cases that pass too, with their times\n"
    "  --exec           start each case by exec, even where fork would do\n"
    "  --here NAME      run one case in this process, with no watchdog, for a debugger\n"
    "Under an emulator, set C_TESTS_RUNNER to the words that go before a program.\n";

static struct entry {
    const char *name;
    unsigned needs;
    void (*run)(void *);
    void *argument;
    bool is_case, named, excepted;
} entries[1024];
static int entry_count;

static struct subject subject;
static bool listing, verbose, by_exec;
static long long watchdog = 2 * PATIENCE;

void extend_watchdog(int seconds) {
    watchdog += seconds * SECOND;
}

static void add(struct entry entry) {
    CHECK_THAT(entry_count, <, COUNT(entries));
    for (int i = 0; i < entry_count; i++)
        if (strcmp(entries[i].name, entry.name) == 0)
            FAIL("two cases are named %s", entry.name);
    entries[entry_count++] = entry;
}

void add_case(const char *name, unsigned needs, void (*run)(void *), void *argument) {
    add((struct entry){name, needs, run, argument, .is_case = true});
}

void add_subprogram(const char *name, void (*run)(void *)) {
    add((struct entry){.name = name, .run = run});
}

static int by_name(const void *a, const void *b) {
    return strcmp(((const struct entry *)a)->name, ((const struct entry *)b)->name);
}

/* Windows has no fnmatch. */
static bool matches(const char *pattern, const char *name) {
    if (*pattern == '*')
        return matches(pattern + 1, name) || (*name && matches(pattern, name + 1));
    return *pattern == *name && (!*name || matches(pattern + 1, name + 1));
}

static _Noreturn void refuse_name(const char *name) {
    fprintf(stderr, "no case is named %s; --list shows the names\n", name);
    exit(2);
}

static void mark(const char *pattern, bool excepted) {
    bool found = false;
    for (struct entry *entry = entries; entry < entries + entry_count; entry++) {
        if (entry->is_case && matches(pattern, entry->name)) {
            *(excepted ? &entry->excepted : &entry->named) = true;
            found = true;
        }
    }
    if (!found)
        refuse_name(pattern);
}

static _Noreturn void run_and_exit(const char *name, int status) {
    for (struct entry *entry = entries; entry < entries + entry_count; entry++) {
        if (strcmp(entry->name, name) == 0) {
            if (entry->needs & FORK)
                os_prepare_to_fork();
            entry->run(entry->argument);
            exit(status);
        }
    }
    refuse_name(name);
}

static void parse(int count, char **words) {
    bool any_named = false;
    for (int i = 1; i < count; i++) {
        const char *word = words[i];
        bool has_value = i + 1 < count;
        if (strcmp(word, "--list") == 0) {
            listing = true;
        } else if (strcmp(word, "--verbose") == 0) {
            verbose = true;
        } else if (strcmp(word, "--exec") == 0) {
            by_exec = true;
        } else if (strcmp(word, "--except") == 0 && has_value) {
            mark(words[++i], true);
        } else if (strcmp(word, "--here") == 0 && has_value) {
            run_and_exit(words[++i], 0);
        } else if (strcmp(word, "--child") == 0 && has_value) {
            run_and_exit(words[++i], RAN_TO_THE_END);
        } else if (word[0] == '-') {
            bool asked = strcmp(word, "--help") == 0;
            fprintf(asked ? stdout : stderr, usage, words[0]);
            exit(asked ? 0 : 2);
        } else {
            mark(word, false);
            any_named = true;
        }
    }
    if (!any_named)
        mark("*", false);
}

static bool passes(const char *name) {
    long long start = os_now();
    fflush(stdout);
    os_process child =
        subject.forkable && !by_exec ? os_fork() : os_spawn_self("--child", name, NULL);
    if (!child)
        run_and_exit(name, RAN_TO_THE_END);
    int status = os_wait(child, watchdog);
    if (status != RAN_TO_THE_END)
        printf("FAIL %s: %s\n", name, describe_exit(status));
    else if (verbose)
        printf("ok   %s (%lld ms)\n", name, (os_now() - start) / MS);
    return status == RAN_TO_THE_END;
}

int main(int count, char **words) {
    qsort(entries, entry_count, sizeof *entries, by_name);
    os_describe();
    subject = describe_subject();
    parse(count, words);

    if (!listing)
        printf("%s\n", subject.name);
    int passed = 0, failed = 0, skipped = 0;
    for (struct entry *entry = entries; entry < entries + entry_count; entry++) {
        if (!entry->named || entry->excepted)
            continue;
        if (listing) {
            printf("%s\n", entry->name);
        } else if (!has(entry->needs)) {
            printf("skip %s: %s\n", entry->name, reason_to_skip(entry->needs));
            skipped++;
        } else if (passes(entry->name)) {
            passed++;
        } else {
            failed++;
        }
    }
    if (!listing)
        printf("%d passed, %d failed, %d skipped\n", passed, failed, skipped);
    return failed > 0;
}
