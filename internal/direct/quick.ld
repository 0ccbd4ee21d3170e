/* These entry points would only jump to their quick function, so they are that function. */
PyThread_acquire_lock = go_quick_acquire_lock;
PyThread_release_lock = go_quick_lock_release;
pythread_lock_release = go_quick_lock_release;
pythread_sem_release = go_quick_sem_release;
pythread_rwlock_release_read = go_quick_rwlock_release_read;
