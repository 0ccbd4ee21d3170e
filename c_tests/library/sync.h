/* pythread_sync.h, and its untimed calls in the form of a task's body. */
#ifndef SYNC_H
#define SYNC_H

#include "../cpython/api.h"
#include "../cpython/primitive.h"

#define CHECK_OK(call) CHECK_EQ(call, PYTHREAD_OK)

/* Checks that a call gives an error, and leaves every byte of the object as it was. */
#define CHECK_REFUSED(call, error, object)                                                         \
    do {                                                                                           \
        unsigned char before_[sizeof(object)];                                                     \
        memcpy(before_, &(object), sizeof(object));                                                \
        CHECK_EQ(call, error);                                                                     \
        CHECK(memcmp(before_, &(object), sizeof(object)) == 0);                                    \
    } while (0)

#define MUST_SUCCEED(name, call)                                                                   \
    static inline void name(void *object) {                                                        \
        CHECK_OK(call);                                                                            \
    }

MUST_SUCCEED(lock_acquire, pythread_lock_acquire(object, FOREVER, 0))
MUST_SUCCEED(lock_release, pythread_lock_release(object))
MUST_SUCCEED(rlock_acquire, pythread_rlock_acquire(object, FOREVER, 0))
MUST_SUCCEED(rlock_release, pythread_rlock_release(object))
MUST_SUCCEED(sem_acquire, pythread_sem_acquire(object, FOREVER, 0))
MUST_SUCCEED(sem_release, pythread_sem_release(object, 1))
MUST_SUCCEED(read_acquire, pythread_rwlock_acquire_read(object, FOREVER, 0))
MUST_SUCCEED(read_release, pythread_rwlock_release_read(object))
MUST_SUCCEED(write_acquire, pythread_rwlock_acquire_write(object, FOREVER, 0))
MUST_SUCCEED(write_release, pythread_rwlock_release_write(object))

#endif
