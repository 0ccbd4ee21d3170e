/* pythread_rwlock. */
#include "sync.h"

static pythread_rwlock lock = PYTHREAD_RWLOCK_INIT;

static uint64_t readers(void) {
    uint64_t count;
    CHECK_OK(pythread_rwlock_holders(&lock, NULL, &count));
    return count;
}

static uint64_t writer(void) {
    uint64_t ident;
    CHECK_OK(pythread_rwlock_holders(&lock, &ident, NULL));
    return ident;
}

CASE(rwlock_admits_many_readers_or_one_writer, ANYWHERE) {
    run_threads(3, read_acquire, &lock);
    for (int count = 3; count > 0; count--) {
        CHECK_EQ(readers(), count);
        CHECK_EQ(pythread_rwlock_acquire_write(&lock, 0, 0), PYTHREAD_TIMED_OUT);
        CHECK_EQ(writer(), 0);
        read_release(&lock);
    }
    CHECK_OK(pythread_rwlock_acquire_write(&lock, 0, 0));
    CHECK_EQ(writer(), PyThread_get_thread_ident_ex());
    CHECK_EQ(readers(), 0);
    write_release(&lock);
    CHECK_EQ(writer(), 0);
}

static void check_cannot_release(void *unused) {
    (void)unused;
    CHECK_REFUSED(pythread_rwlock_release_write(&lock), PYTHREAD_ERR_NOT_OWNER, lock);
    CHECK_REFUSED(pythread_rwlock_release_read(&lock), PYTHREAD_ERR_NOT_LOCKED, lock);
}

CASE(rwlock_refuses_misuse, ANYWHERE) {
    check_cannot_release(NULL);
    read_acquire(&lock);
    CHECK_REFUSED(pythread_rwlock_release_write(&lock), PYTHREAD_ERR_NOT_OWNER, lock);
    read_release(&lock);

    write_acquire(&lock);
    run_threads(1, check_cannot_release, NULL);
    CHECK_REFUSED(pythread_rwlock_release_read(&lock), PYTHREAD_ERR_NOT_LOCKED, lock);
    CHECK_REFUSED(pythread_rwlock_acquire_read(&lock, FOREVER, 0), PYTHREAD_ERR_DEADLOCK, lock);
    CHECK_REFUSED(pythread_rwlock_acquire_write(&lock, FOREVER, 0), PYTHREAD_ERR_DEADLOCK, lock);
    write_release(&lock);
    check_cannot_release(NULL);
}

static void write_once(void *written) {
    write_acquire(&lock);
    CHECK_EQ(readers(), 0);
    *(atomic_bool *)written = true;
    write_release(&lock);
}

/* Or readers that overlap could keep the writer out for ever. */
CASE(starvation_by_overlapping_readers, ANYWHERE) {
    read_acquire(&lock);
    struct task waiting_writer;
    atomic_bool written = false;
    task_start_blocked(&waiting_writer, write_once, &written);
    CHECK_EQ(pythread_rwlock_acquire_read(&lock, 0, 0), PYTHREAD_TIMED_OUT);
    read_release(&lock);
    read_acquire(&lock);
    CHECK(written);
    task_join(&waiting_writer);
}

CASE(rwlock_admits_neighbouring_readers_together, ANYWHERE) {
    write_acquire(&lock);
    struct task early[3], between, late;
    atomic_bool written = false;
    for (int i = 0; i < COUNT(early); i++)
        task_start_blocked(&early[i], read_acquire, &lock);
    task_start_blocked(&between, write_once, &written);
    task_start_blocked(&late, read_acquire, &lock);
    write_release(&lock);

    for (int i = 0; i < COUNT(early); i++)
        task_join(&early[i]);
    CHECK(task_settles_asleep(&between) && task_settles_asleep(&late));
    CHECK_EQ(readers(), COUNT(early));
    for (int i = 0; i < COUNT(early); i++)
        read_release(&lock);
    task_join(&late);
    CHECK(written);
    task_join(&between);
}

static void time_out_as_writer(void *unused) {
    (void)unused;
    CHECK_EQ(pythread_rwlock_acquire_write(&lock, 30 * MS, 0), PYTHREAD_TIMED_OUT);
}

CASE(rwlock_writer_that_gives_up_lets_readers_in, ANYWHERE) {
    read_acquire(&lock);
    struct task hasty_writer, reader;
    task_start(&hasty_writer, time_out_as_writer, NULL);
    task_settles_asleep(&hasty_writer);
    task_start(&reader, read_acquire, &lock);
    task_join(&reader);
    task_join(&hasty_writer);
    CHECK_OK(pythread_rwlock_acquire_read(&lock, 0, 0));
    CHECK_EQ(readers(), 3);
}
