/* The entry points that need no argument added or moved. Each is its quick function, under a
 * second name, and has no C definition. The others are in entry_quick_amd64.c. */
PyThread_acquire_lock = go_quick_acquire_lock;
PyThread_release_lock = go_quick_lock_release;
pythread_lock_release = go_quick_lock_release;
pythread_sem_release = go_quick_sem_release;
pythread_rwlock_release_read = go_quick_rwlock_release_read;
