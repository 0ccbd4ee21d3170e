//go:build direct && linux

/* Whether anything outside the scheduler could end a wait. If so, the clock must not skip, or the
 * program would time out on an answer that is on its way. Whatever is in doubt counts as outside.
 */
#include "explore.h"

#include <dirent.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>

static explore_outlook wider(explore_outlook a, explore_outlook b) {
    return a > b ? a : b;
}

/* ---- Threads ---- */

static bool read_task_file(pid_t tid, const char *name, char *text, size_t size) {
    char path[64];
    snprintf(path, sizeof path, "/proc/self/task/%d/%s", tid, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t length = read(file, text, size - 1);
    close(file);
    text[length < 0 ? 0 : length] = '\0';
    return length > 0;
}

char explore_state_of(pid_t tid) {
    char text[96];
    const char *after_name =
        read_task_file(tid, "stat", text, sizeof text) ? strrchr(text, ')') : NULL;
    return after_name && after_name[1] ? after_name[2] : 0;
}

/* Whether only another thread of this process can wake it, as with an idle pool of native threads.
 */
static bool sleeps_for_good(pid_t tid) {
    enum { WAIT = 0, WAIT_BITSET = 9, PRIVATE = 128, REALTIME = 256 }; /* from futex(2) */
    char text[192];
    long number;
    unsigned long operation, timeout;
    if (!read_task_file(tid, "syscall", text, sizeof text) ||
        sscanf(text, "%ld %*x %lx %*x %lx", &number, &operation, &timeout) != 3)
        return false;
    operation &= ~(unsigned long)REALTIME;
    return number == SYS_futex && !timeout &&
           (operation == (WAIT | PRIVATE) || operation == (WAIT_BITSET | PRIVATE));
}

static bool is_ours(pid_t tid) {
    EACH_THREAD (t)
        if (t->tid == tid)
            return true;
    return tid == explore_warden_tid;
}

static bool a_native_thread_is_busy(nlink_t known) {
    struct stat tasks;
    if (stat("/proc/self/task", &tasks) == 0 && tasks.st_nlink - 2 == known)
        return false;
    DIR *folder = opendir("/proc/self/task");
    bool busy = !folder;
    for (struct dirent *entry; !busy && (entry = readdir(folder));) {
        pid_t tid = atoi(entry->d_name);
        busy = tid && !is_ours(tid) && !sleeps_for_good(tid);
    }
    if (folder)
        closedir(folder);
    return busy;
}

/* ---- Files ---- */

static bool has_other_end(int file, bool (*is_other_end)(int file, int other)) {
    DIR *folder = opendir("/proc/self/fd");
    bool found = false;
    for (struct dirent *entry; folder && !found && (entry = readdir(folder));)
        found = entry->d_name[0] != '.' && is_other_end(file, atoi(entry->d_name));
    if (folder)
        closedir(folder);
    return found;
}

static bool ends_pipe(int file, int other) {
    struct stat one, two;
    return fstat(file, &one) == 0 && fstat(other, &two) == 0 && one.st_dev == two.st_dev &&
           one.st_ino == two.st_ino &&
           (fcntl(file, F_GETFL) & O_ACCMODE) != (fcntl(other, F_GETFL) & O_ACCMODE);
}

typedef union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} address;

static address own_address(int file) {
    address own = {.v6 = {0}};
    getsockname(file, &own.any, &(socklen_t){sizeof own});
    return own;
}

static bool is_connected_to(int file, int other) {
    address peer = {.v6 = {0}}, own = own_address(other);
    return getpeername(file, &peer.any, &(socklen_t){sizeof peer}) == 0 &&
           memcmp(&peer, &own, sizeof peer) == 0;
}

static bool has_sent_all(int file) {
    int unacknowledged;
    return ioctl(file, TIOCOUTQ, &unacknowledged) == 0 && unacknowledged == 0;
}

/* TCP holds data back on real timers, even within one process. */
static bool ends_quiet_connection(int file, int other) {
    return is_connected_to(file, other) && is_connected_to(other, file) && has_sent_all(file) &&
           has_sent_all(other);
}

static bool is_loopback(const address *own) {
    if (own->any.sa_family == AF_INET)
        return ntohl(own->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    return own->any.sa_family == AF_INET6 && IN6_IS_ADDR_LOOPBACK(&own->v6.sin6_addr);
}

static explore_outlook survey_socket(int file) {
    address own = own_address(file);
    int listens = 0;
    getsockopt(file, SOL_SOCKET, SO_ACCEPTCONN, &listens, &(socklen_t){sizeof listens});
    if (listens)
        return own.any.sa_family == AF_UNIX || is_loopback(&own) ? A_CLIENT : THE_WORLD;
    if (own.any.sa_family != AF_UNIX)
        return has_other_end(file, ends_quiet_connection) ? NOTHING : THE_WORLD;
    struct ucred peer = {0};
    getsockopt(file, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    return peer.pid == getpid() ? NOTHING : THE_WORLD;
}

static bool is_kind(int file, const char *prefix) {
    char path[48], kind[32] = {0};
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    return readlink(path, kind, sizeof kind - 1) > 0 && strncmp(kind, prefix, strlen(prefix)) == 0;
}

static explore_outlook survey_file(int file) {
    if (is_kind(file, "socket:"))
        return survey_socket(file);
    if (is_kind(file, "pipe:"))
        return has_other_end(file, ends_pipe) ? NOTHING : THE_WORLD;
    bool closed = fcntl(file, F_GETFD) < 0;
    return closed || is_kind(file, "anon_inode:[eventfd]") ? NOTHING : THE_WORLD;
}

static explore_outlook survey_epoll(int set) {
    char line[160];
    snprintf(line, sizeof line, "/proc/self/fdinfo/%d", set);
    FILE *members = fopen(line, "re");
    if (!members)
        return THE_WORLD;
    explore_outlook outlook = NOTHING;
    for (int file; outlook != THE_WORLD && fgets(line, sizeof line, members);)
        if (sscanf(line, "tfd: %d", &file) == 1)
            outlook = wider(outlook, survey_file(file));
    fclose(members);
    return outlook;
}

static explore_outlook survey_thread(explore_thread *t) {
    if (!t->tid || (go_explore_is_astray(t->scheduled) && !sleeps_for_good(t->tid)))
        return THE_WORLD;
    explore_outlook outlook = NOTHING;
    for (nfds_t i = 0; i < t->file_count && outlook != THE_WORLD; i++) {
        int file = t->files[i].fd;
        bool is_set = is_kind(file, "anon_inode:[eventpoll]");
        outlook = wider(outlook, is_set ? survey_epoll(file) : survey_file(file));
    }
    return outlook;
}

/* ---- The whole ---- */

static bool has_children(void) {
    siginfo_t unused;
    return waitid(P_ALL, 0, &unused, WEXITED | WNOHANG | WNOWAIT) == 0;
}

static bool has_alarm(void) {
    struct itimerval alarm;
    return getitimer(ITIMER_REAL, &alarm) == 0 && timerisset(&alarm.it_value);
}

explore_outlook explore_survey(void) {
    if (has_children() || has_alarm())
        return THE_WORLD;
    explore_outlook outlook = NOTHING;
    nlink_t known = explore_warden_tid ? 1 : 0;
    pthread_mutex_lock(&explore_guard);
    EACH_THREAD (t)
        if (t->scheduled && outlook != THE_WORLD) {
            known++;
            outlook = wider(outlook, survey_thread(t));
        }
    pthread_mutex_unlock(&explore_guard);
    return outlook == THE_WORLD || a_native_thread_is_busy(known) ? THE_WORLD : outlook;
}
