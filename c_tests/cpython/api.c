#include "api.h"

void check_basics_work(void) {
    PyThread_type_lock lock = new_held_lock();
    CHECK_EQ(PyThread_acquire_lock_timed(lock, 100, 0), PY_LOCK_FAILURE);
    start_detached(PyThread_release_lock, lock);
    acquire_lock(lock);
    PyThread_free_lock(lock);

    Py_tss_t *key = PyThread_tss_alloc();
    CHECK(key);
    CHECK_EQ(PyThread_tss_create(key), 0);
    CHECK_EQ(PyThread_tss_set(key, &lock), 0);
    CHECK(PyThread_tss_get(key) == &lock);
    PyThread_tss_free(key);
}
