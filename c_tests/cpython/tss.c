/* Thread-specific storage, and the older integer keys. */
#include "api.h"

static Py_tss_t key = Py_tss_NEEDS_INIT;
static int old_key;
static int first, second;

static void check_life_cycle(Py_tss_t *cycled) {
    CHECK(!PyThread_tss_is_created(cycled));
    PyThread_tss_delete(cycled);
    for (int round = 0; round < 2; round++) {
        CHECK_EQ(PyThread_tss_create(cycled), 0);
        CHECK(PyThread_tss_is_created(cycled));
        CHECK(PyThread_tss_get(cycled) == NULL);
        void *values[] = {&first, NULL, &second};
        for (int i = 0; i < COUNT(values); i++) {
            CHECK_EQ(PyThread_tss_set(cycled, values[i]), 0);
            CHECK(PyThread_tss_get(cycled) == values[i]);
        }
        CHECK_EQ(PyThread_tss_create(cycled), 0);
        CHECK(PyThread_tss_get(cycled) == &second);
        PyThread_tss_delete(cycled);
        CHECK(!PyThread_tss_is_created(cycled));
    }
}

CASE(tss_static_key_life_cycle, ANYWHERE) {
    check_life_cycle(&key);
}

CASE(tss_allocated_key_life_cycle, ANYWHERE) {
    Py_tss_t *allocated = PyThread_tss_alloc();
    CHECK(allocated);
    check_life_cycle(allocated);
    PyThread_tss_free(allocated);
    PyThread_tss_free(NULL);
}

/* CPython embeds keys in its own structures, and looks at the first field. */
CASE(tss_key_has_cpythons_layout, ANYWHERE) {
    struct {
        Py_tss_t key;
        int after;
    } embedded = {Py_tss_NEEDS_INIT, 77};
    CHECK_EQ(sizeof(Py_tss_t), 8);
    CHECK_EQ(PyThread_tss_create(&embedded.key), 0);
    CHECK_EQ(embedded.key._is_initialized, 1);
    CHECK_EQ(PyThread_tss_set(&embedded.key, &first), 0);
    CHECK(PyThread_get_key_value((int)embedded.key._key) == &first);
    PyThread_tss_delete(&embedded.key);
    CHECK_EQ(embedded.key._is_initialized, 0);
    CHECK_EQ(embedded.after, 77);
}

CASE(tss_second_delete_spares_the_next_owner, ANYWHERE) {
    Py_tss_t next = Py_tss_NEEDS_INIT;
    CHECK_EQ(PyThread_tss_create(&key), 0);
    PyThread_tss_delete(&key);
    CHECK_EQ(PyThread_tss_create(&next), 0);
    CHECK_EQ(PyThread_tss_set(&next, &first), 0);
    PyThread_tss_delete(&key);
    CHECK(PyThread_tss_get(&next) == &first);
}

enum { THREADS = 4 };
static atomic_int threads_set;

static void keep_own_values(void *unused) {
    (void)unused;
    int own, own_old;
    CHECK(PyThread_tss_get(&key) == NULL);
    CHECK(PyThread_get_key_value(old_key) == NULL);
    CHECK_EQ(PyThread_tss_set(&key, &own), 0);
    CHECK_EQ(PyThread_set_key_value(old_key, &own_old), 0);
    threads_set++;
    AWAIT(threads_set % THREADS == 0);
    CHECK(PyThread_tss_get(&key) == &own);
    CHECK(PyThread_get_key_value(old_key) == &own_old);
}

static void create_and_set_both_keys(void) {
    CHECK_EQ(PyThread_tss_create(&key), 0);
    CHECK_THAT(old_key = PyThread_create_key(), >=, 0);
    CHECK_EQ(PyThread_tss_set(&key, &first), 0);
    CHECK_EQ(PyThread_set_key_value(old_key, &second), 0);
}

static void check_both_keys(void *unused) {
    (void)unused;
    PyThread_ReInitTLS();
    CHECK(PyThread_tss_get(&key) == &first);
    CHECK(PyThread_get_key_value(old_key) == &second);
}

CASE(tss_value_is_each_threads_own, ANYWHERE) {
    create_and_set_both_keys();
    run_threads(THREADS, keep_own_values, NULL);
    run_threads(THREADS, keep_own_values, NULL); /* these inherit nothing from the dead */
    check_both_keys(NULL);
}

CASE(tss_value_survives_fork, FORK) {
    create_and_set_both_keys();
    run_forked(check_both_keys, NULL);
}

static atomic_bool recreated;

static void outlive_the_keys(void *unused) {
    keep_own_values(unused);
    threads_set += THREADS;
    AWAIT(recreated);
    CHECK(PyThread_tss_get(&key) == NULL);
    CHECK(PyThread_get_key_value(old_key) == NULL);
}

CASE(tss_key_created_again_reads_null_in_every_thread, ANYWHERE) {
    create_and_set_both_keys();
    struct task tasks[THREADS];
    for (int i = 0; i < THREADS; i++)
        task_start(&tasks[i], outlive_the_keys, NULL);
    AWAIT(threads_set == THREADS + THREADS * THREADS);
    PyThread_tss_delete(&key);
    PyThread_delete_key(old_key);
    CHECK_EQ(PyThread_tss_create(&key), 0);
    CHECK_THAT(old_key = PyThread_create_key(), >=, 0);
    recreated = true;
    CHECK(PyThread_tss_get(&key) == NULL);
    for (int i = 0; i < THREADS; i++)
        task_join(&tasks[i]);
}

CASE(tss_old_key_is_overwritten_and_cleared, ANYWHERE) {
    create_and_set_both_keys();
    CHECK_EQ(PyThread_set_key_value(old_key, &first), 0);
    CHECK(PyThread_get_key_value(old_key) == &first);
    PyThread_delete_key_value(old_key);
    CHECK(PyThread_get_key_value(old_key) == NULL);
    CHECK(PyThread_tss_get(&key) == &first);
}

CASE(tss_old_key_of_a_failed_create_is_harmless, BEYOND_CPYTHON) {
    create_and_set_both_keys();
    CHECK_EQ(PyThread_set_key_value(-1, &first), -1);
    CHECK(PyThread_get_key_value(-1) == NULL);
    PyThread_delete_key_value(-1);
    PyThread_delete_key(-1);
    check_both_keys(NULL);
}

CASE(tss_key_that_is_null_or_not_created_reaches_no_other, BEYOND_CPYTHON) {
    create_and_set_both_keys();
    Py_tss_t absent = Py_tss_NEEDS_INIT;
    Py_tss_t *const unusable[] = {&absent, NULL};
    for (int i = 0; i < COUNT(unusable); i++) {
        CHECK_EQ(PyThread_tss_set(unusable[i], &absent), -1);
        CHECK(PyThread_tss_get(unusable[i]) == NULL);
        CHECK(!PyThread_tss_is_created(unusable[i]));
        PyThread_tss_delete(unusable[i]);
    }
    CHECK_EQ(PyThread_tss_create(NULL), -1);
    check_both_keys(NULL);
}
