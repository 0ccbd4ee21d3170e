#define _GNU_SOURCE
#include "signals.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static sigset_t ignored;

/* Runs before the Go runtime puts its handlers in place. */
__attribute__((constructor)) static void note_ignored(void) {
    struct sigaction action;
    for (int number = 1; number < NSIG; number++)
        if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN)
            sigaddset(&ignored, number);
}

int was_ignored(int number) {
    return sigismember(&ignored, number) == 1;
}

/* With every signal blocked, answers whether the one that it is asked about is pending. */
static _Noreturn void testify(int tool) {
    for (unsigned char number; read(tool, &number, 1) == 1;) {
        sigset_t asked;
        sigemptyset(&asked);
        sigaddset(&asked, number);
        char saw = sigtimedwait(&asked, NULL, &(struct timespec){0}) == number;
        if (write(tool, &saw, 1) != 1)
            break;
    }
    _exit(0);
}

static pid_t witness_pid;

int start_witness(void) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
        return -1;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    if ((witness_pid = fork()) == 0) {
        close(ends[0]);
        testify(ends[1]);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    close(ends[1]);
    return ends[0];
}

int witness_saw(int witness, int number) {
    unsigned char byte = number;
    return send(witness, &byte, 1, MSG_NOSIGNAL) == 1 && read(witness, &byte, 1) == 1 && byte;
}

void stop_witness(int witness) {
    close(witness);
    if (witness >= 0 && witness_pid > 0) {
        kill(witness_pid, SIGKILL);
        waitpid(witness_pid, NULL, 0);
    }
}

void die_of(int number) {
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0}); /* the program's core is the one to keep */
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
}
