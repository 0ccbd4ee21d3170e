/* The system has a fixed number of keys. Running out is an error, and none is ever lost. */
#include "api.h"

enum { MORE_KEYS_THAN_ANY_SYSTEM_HAS = 5000 };

static int count_keys_left(void) {
    static Py_tss_t keys[MORE_KEYS_THAN_ANY_SYSTEM_HAS];
    int count = 0;
    while (PyThread_tss_create(&keys[count]) == 0)
        CHECK_THAT(++count, <, COUNT(keys));
    CHECK_EQ(PyThread_tss_create(&keys[count]), -1);
    CHECK(!PyThread_tss_is_created(&keys[count]));
    CHECK_EQ(PyThread_create_key(), -1);
    for (int i = 0; i < count; i++)
        CHECK_EQ(PyThread_tss_set(&keys[i], &keys[i]), 0);
    for (int i = 0; i < count; i++) {
        CHECK(PyThread_tss_get(&keys[i]) == &keys[i]);
        PyThread_tss_delete(&keys[i]);
    }
    return count;
}

CASE(out_of_keys_gives_errors, ANYWHERE) {
    int count = count_keys_left();
    CHECK_THAT(count, >, 64);
    CHECK_EQ(count_keys_left(), count);
    check_basics_work();
}

CASE(out_of_keys_never_comes_of_reuse, ANYWHERE) {
    for (int i = 0; i < MORE_KEYS_THAN_ANY_SYSTEM_HAS; i++) {
        Py_tss_t *key = PyThread_tss_alloc();
        CHECK_EQ(PyThread_tss_create(key), 0);
        CHECK_EQ(PyThread_tss_create(key), 0);
        PyThread_tss_free(key);
        int old_key = PyThread_create_key();
        CHECK_THAT(old_key, >=, 0);
        PyThread_delete_key(old_key);
    }
}

enum { RACERS = 3, RACES = 100 };
static Py_tss_t raced_keys[RACES];
static atomic_int arrivals;

static void race_to_create(void *unused) {
    (void)unused;
    int own;
    for (int race = 0; race < RACES; race++) {
        arrivals++;
        for (int polls = 0; arrivals < (race + 1) * RACERS; polls++)
            if (polls > 20000)
                os_sleep(1);
        CHECK_EQ(PyThread_tss_create(&raced_keys[race]), 0);
        CHECK_EQ(PyThread_tss_set(&raced_keys[race], &own), 0);
    }
    for (int race = 0; race < RACES; race++)
        CHECK(PyThread_tss_get(&raced_keys[race]) == &own);
}

CASE(tss_threads_that_race_to_create_get_one_key, BEYOND_CPYTHON) {
    int before = count_keys_left();
    run_threads(RACERS, race_to_create, NULL);
    for (int race = 0; race < RACES; race++)
        PyThread_tss_delete(&raced_keys[race]);
    CHECK_EQ(count_keys_left(), before);
}

static Py_tss_t stepped_key = Py_tss_NEEDS_INIT;
static int steps_left;

static void create_stepped_key(void *unused) {
    (void)unused;
    CHECK_EQ(PyThread_tss_create(&stepped_key), 0);
}

static bool create_after_last_step(void *value) {
    if (steps_left-- > 0)
        return true;
    create_stepped_key(NULL);
    CHECK_EQ(PyThread_tss_set(&stepped_key, value), 0);
    return false;
}

/* The rival is a signal handler, which comes one instruction later in each round. */
CASE(tss_rival_at_each_instruction_of_create_gets_the_same_key, SINGLE_STEP | BEYOND_CPYTHON) {
    int before = count_keys_left(), steps = 0;
    for (;; steps++) {
        steps_left = steps;
        os_step_through(create_stepped_key, create_after_last_step, &steps);
        void *value = PyThread_tss_get(&stepped_key);
        PyThread_tss_delete(&stepped_key);
        if (steps_left >= 0)
            break;
        CHECK(value == &steps);
    }
    CHECK_THAT(steps, >, 20);
    CHECK_EQ(count_keys_left(), before);
}
