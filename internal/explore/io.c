//go:build direct && linux

/* Waits for files and sockets. A thread that would block waits in the scheduler instead, and others
 * poll for it at fixed points. So threads that talk through a pipe, as asyncio's do, replay
 * exactly, and the timeout of a poll is virtual. */
#include "explore.h"

#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/socket.h>

atomic_bool explore_wrote;
static atomic_int waiter_count;

/* In the kernel too, closing a descriptor does not wake a thread that waits for it. */
static bool any_ready(struct pollfd *files, nfds_t count) {
    if (poll(files, count, 0) > 0)
        for (nfds_t i = 0; i < count; i++)
            if (files[i].revents & ~POLLNVAL)
                return true;
    return false;
}

void explore_check_files(void) {
    explore_wrote = false;
    if (!waiter_count)
        return;
    pthread_mutex_lock(&explore_guard);
    EACH_THREAD (t)
        if (t->files && any_ready(t->files, t->file_count))
            go_explore_wake(&t->files);
    pthread_mutex_unlock(&explore_guard);
}

static void publish(explore_thread *self, struct pollfd *files, nfds_t count) {
    pthread_mutex_lock(&explore_guard);
    self->files = files;
    self->file_count = count;
    waiter_count += files ? 1 : -1;
    pthread_mutex_unlock(&explore_guard);
}

/* Returns false, with errno set, if a signal came before a ready file and before the deadline. */
static bool await_files(explore_thread *self, struct pollfd *files, nfds_t count,
                        int64_t deadline) {
    struct pollfd none;
    int outcome = WOKEN;
    while (outcome == WOKEN && !any_ready(files, count)) {
        go_explore_expect(self->scheduled, &self->files);
        publish(self, count ? files : &none, count);
        outcome = explore_wait(self, deadline);
        publish(self, NULL, 0);
    }
    if (outcome == INTERRUPTED)
        errno = EINTR;
    return outcome != INTERRUPTED;
}

static bool is_prompt(int file) {
    return explore_debugging && file == STDIN_FILENO;
}

static int poll_for(explore_thread *self, struct pollfd *files, nfds_t count, int64_t timeout) {
    if (count == 1 && is_prompt(files->fd))
        return poll(files, count, timeout < 0 ? -1 : (int)(timeout / MILLISECOND));
    int ready = poll(files, count, 0);
    if (ready != 0)
        return ready;
    return await_files(self, files, count, explore_deadline_in(timeout)) ? poll(files, count, 0)
                                                                         : -1;
}

static int hooked_poll(struct pollfd *files, nfds_t count, int milliseconds) {
    explore_thread *self = milliseconds ? explore_waiter() : NULL;
    return self ? poll_for(self, files, count, milliseconds * MILLISECOND)
                : poll(files, count, milliseconds);
}

static int hooked_ppoll(struct pollfd *files, nfds_t count, const struct timespec *timeout,
                        const sigset_t *mask) {
    int64_t nanoseconds = timeout ? explore_nanoseconds(timeout) : -1;
    explore_thread *self = nanoseconds && !mask ? explore_waiter() : NULL;
    return self ? poll_for(self, files, count, nanoseconds) : ppoll(files, count, timeout, mask);
}

static int hooked_epoll_wait(int set, struct epoll_event *events, int most, int milliseconds) {
    explore_thread *self = milliseconds ? explore_waiter() : NULL;
    if (!self)
        return epoll_wait(set, events, most, milliseconds);
    int ready = epoll_wait(set, events, most, 0);
    if (ready != 0)
        return ready;
    struct pollfd file = {set, POLLIN, 0};
    if (!await_files(self, &file, 1, explore_deadline_in(milliseconds * MILLISECOND)))
        return -1;
    ready = epoll_wait(set, events, most, 0);
    return ready < 0 ? 0 : ready; /* the set was closed during the wait */
}

static short event_if(fd_set *set, int file, short event) {
    return set && FD_ISSET(file, set) ? event : 0;
}

static int keep_if(fd_set *set, int file, bool ready) {
    if (set && !ready)
        FD_CLR(file, set);
    return set && FD_ISSET(file, set);
}

static int hooked_select(int bound, fd_set *readers, fd_set *writers, fd_set *urgent,
                         struct timeval *timeout) {
    int64_t nanoseconds =
        timeout ? explore_nanoseconds(&(struct timespec){timeout->tv_sec, timeout->tv_usec * 1000})
                : -1;
    explore_thread *self = nanoseconds && bound <= FD_SETSIZE ? explore_waiter() : NULL;
    struct pollfd *files = self ? calloc((size_t)bound + 1, sizeof *files) : NULL;
    if (!files)
        return select(bound, readers, writers, urgent, timeout);

    nfds_t count = 0;
    bool valid = true;
    for (int file = 0; file < bound; file++) {
        int events = event_if(readers, file, POLLIN) | event_if(writers, file, POLLOUT) |
                     event_if(urgent, file, POLLPRI);
        if (events) {
            files[count++] = (struct pollfd){file, (short)events, 0};
            valid = valid && fcntl(file, F_GETFD) >= 0;
        }
    }
    int ready = valid && poll_for(self, files, count, nanoseconds) >= 0 ? 0 : -1;
    for (nfds_t i = 0; ready >= 0 && i < count; i++) {
        int file = files[i].fd, events = files[i].revents;
        ready += keep_if(readers, file, events & (POLLIN | POLLHUP | POLLERR)) +
                 keep_if(writers, file, events & (POLLOUT | POLLERR)) +
                 keep_if(urgent, file, events & POLLPRI);
    }
    free(files);
    return ready;
}

static bool has_timeout_of_its_own(int file) {
    struct timeval timeout;
    return getsockopt(file, SOL_SOCKET, SO_RCVTIMEO, &timeout, &(socklen_t){sizeof timeout}) == 0 &&
           (timeout.tv_sec || timeout.tv_usec);
}

/* Copies of descriptors start here: clear of those that a small program reuses, and within the
 * kernel's first table, which is slow to grow once there are threads. */
enum { FIRST_COPY = 40 };

/* Waits until reading a file would not block, and returns the descriptor to read, or -1 after a
 * signal. That may be a copy, since a call that has blocked outlasts a close by another thread. */
static int begin_read(int file, int flags) {
    explore_thread *self =
        flags & (MSG_DONTWAIT | MSG_OOB | MSG_ERRQUEUE) ? NULL : explore_waiter();
    struct pollfd wanted = {file, POLLIN, 0};
    if (!self || file < 0 || is_prompt(file) || poll(&wanted, 1, 0) != 0)
        return file;
    int mode = fcntl(file, F_GETFL);
    if (mode & O_NONBLOCK || (mode & O_ACCMODE) == O_WRONLY || has_timeout_of_its_own(file) ||
        (wanted.fd = fcntl(file, F_DUPFD_CLOEXEC, FIRST_COPY)) < 0)
        return file;
    self->held_file = wanted.fd;
    return await_files(self, &wanted, 1, NEVER) ? wanted.fd : -1;
}

static ssize_t end_read(int file, int given, ssize_t result) {
    if (file != given) {
        int error = file < 0 ? EINTR : errno;
        explore_thread *self = explore_self();
        close(self->held_file);
        self->held_file = 0;
        errno = error;
    }
    return result;
}

static ssize_t hooked_read(int given, void *buffer, size_t size) {
    int file = size ? begin_read(given, 0) : given;
    return end_read(file, given, read(file, buffer, size));
}

static ssize_t hooked_recv(int given, void *buffer, size_t size, int flags) {
    int file = begin_read(given, flags);
    return end_read(file, given, recv(file, buffer, size, flags));
}

static ssize_t hooked_recvfrom(int given, void *buffer, size_t size, int flags,
                               struct sockaddr *sender, socklen_t *length) {
    int file = begin_read(given, flags);
    return end_read(file, given, recvfrom(file, buffer, size, flags, sender, length));
}

static ssize_t hooked_recvmsg(int given, struct msghdr *message, int flags) {
    int file = begin_read(given, flags);
    return end_read(file, given, recvmsg(file, message, flags));
}

static int hooked_accept4(int given, struct sockaddr *client, socklen_t *length, int flags) {
    int file = begin_read(given, 0);
    return (int)end_read(file, given, accept4(file, client, length, flags));
}

/* A signal handler calls this too. */
static ssize_t hooked_write(int file, const void *buffer, size_t size) {
    ssize_t result = write(file, buffer, size);
    if (file > STDERR_FILENO)
        explore_wrote = true;
    return result;
}

static ssize_t hooked_send(int file, const void *buffer, size_t size, int flags) {
    ssize_t result = send(file, buffer, size, flags);
    explore_wrote = true;
    return result;
}

const struct redirection explore_io_hooks[] = {
    HOOK(poll),     HOOK(ppoll),   HOOK(epoll_wait), HOOK(select), HOOK(read), HOOK(recv),
    HOOK(recvfrom), HOOK(recvmsg), HOOK(accept4),    HOOK(write),  HOOK(send), {0},
};
