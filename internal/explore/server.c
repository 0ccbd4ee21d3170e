//go:build direct && linux

/* The way in from the driver, and the loop that forks one process for each run. The loop is C so
 * that every run starts from the very same heap: the order of a set depends on addresses. */
#include "python.h"

#include "../cpython/cpython.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#define py explore_python

struct explore_python py;
bool explore_active;
void *explore_sheet;

static PyObject *none(void) {
    return py.Py_BuildValue("");
}

/* A child of the program's has one thread and no warden, so it runs free. */
static void release_child(void) {
    if (!explore_active)
        return;
    explore_release_clock();
    explore_active = false;
    EACH_THREAD (t)
        if (t->held_file)
            close(t->held_file);
}

static PyObject *take_over(PyObject *module, PyObject *arguments) {
    (void)module;
    static const struct redirection *const tables[] = {
        explore_thread_hooks,
        explore_wait_hooks,
        explore_clock_hooks,
        explore_io_hooks,
    };
    unsigned long long address;
    if (!py.PyArg_ParseTuple(arguments, "K", &address))
        return NULL;
    struct image image;
    bool done = image_of((void *)(uintptr_t)address, &image);
    for (size_t i = 0; done && i < COUNT(tables); i++) {
        size_t count = 0;
        while (tables[i][count].name)
            count++;
        done = image_redirect(&image, tables[i], count);
    }
    return py.Py_BuildValue("i", done);
}

static PyObject *watch_locks(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *lock, *rlock;
    if (!py.PyArg_ParseTuple(arguments, "OO", &lock, &rlock))
        return NULL;
    return py.Py_BuildValue("i", explore_watch_locks(lock, rlock));
}

/* Whatever the run leaves in its group would disturb the next. Until the run is reaped, the number
 * of that group cannot go to anyone else. */
static int await_run(pid_t run, bool own_group) {
    siginfo_t unused;
    while (waitid(P_PID, (id_t)run, &unused, WEXITED | WNOWAIT) != 0 && errno == EINTR)
        continue;
    if (own_group)
        kill(-run, SIGKILL);
    int status = 0;
    waitpid(run, &status, 0);
    return status;
}

/* A zero byte says go. Any other, or the end of the pipe, says stop. */
static bool await_go(int pipe) {
    char word;
    ssize_t length;
    while ((length = read(pipe, &word, 1)) < 0 && errno == EINTR)
        continue;
    return length == 1 && word == 0;
}

/* Returns in the new process too, with 0, but only once a byte has come through `gate`. A bare fork
 * is enough, as there is one thread; the handlers of os.register_at_fork would tell the program of
 * a fork that it never made. */
static pid_t fork_spare(int *gate) {
    int ends[2];
    pid_t server = getpid(), spare;
    if (pipe2(ends, O_CLOEXEC) != 0 || (spare = fork()) < 0)
        _exit(1);
    if (spare == 0) {
        close(ends[1]);
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != server)
            _exit(1);
        explore_copy_pages_until(ends[0]);
        if (!await_go(ends[0]))
            _exit(1);
    }
    close(ends[0]);
    *gate = ends[1];
    return spare;
}

/* Returns only in a run. Each is forked while the one before it is at work. */
static void serve_runs(int requests, int replies, bool own_group) {
    int gate;
    for (pid_t spare = fork_spare(&gate); spare != 0;) {
        pid_t run = spare;
        if (!await_go(requests)) {
            close(gate);
            waitpid(run, NULL, 0);
            _exit(0);
        }
        if ((own_group && setpgid(run, run) != 0) || write(gate, "", 1) != 1)
            _exit(1);
        close(gate);
        dprintf(replies, "started %d\n", run);
        if ((spare = fork_spare(&gate)) != 0)
            dprintf(replies, "ended %d\n", await_run(run, own_group));
    }
    close(requests);
    close(replies);
}

static PyObject *serve(PyObject *module, PyObject *arguments) {
    (void)module;
    int sheet, requests, replies, own_group;
    if (!py.PyArg_ParseTuple(arguments, "OOiiip", &py.driver, &py.disable, &sheet, &requests,
                             &replies, &own_group))
        return NULL;
    py.Py_IncRef(py.driver);
    explore_sheet =
        mmap(NULL, go_explore_sheet_size(), PROT_READ | PROT_WRITE, MAP_SHARED, sheet, 0);
    if (explore_sheet == MAP_FAILED || pthread_atfork(NULL, NULL, release_child) != 0)
        return py.PyErr_NoMemory();
    close(sheet);

    /* Python's handler would leave a KeyboardInterrupt for every later run. */
    struct sigaction programs;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = own_group ? SIG_DFL : SIG_IGN}, &programs);
    serve_runs(requests, replies, own_group);
    sigaction(SIGINT, &programs, NULL);

    if (!explore_enter_main_thread())
        return py.PyErr_NoMemory();
    explore_start_clock();
    explore_active = true;
    return py.Py_BuildValue("K", (unsigned long long)go_explore_orders(explore_sheet));
}

static PyObject *note(PyObject *module, PyObject *arguments) {
    (void)module;
    const char *text;
    if (!py.PyArg_ParseTuple(arguments, "y", &text))
        return NULL;
    if (explore_active)
        go_explore_note((void *)text);
    return none();
}

static PyObject *position(PyObject *module, PyObject *arguments) {
    (void)module, (void)arguments;
    explore_thread *self = explore_self();
    return py.Py_BuildValue("II", self ? self->number : 0, go_explore_events(explore_sheet));
}

static PyObject *expect_debugger(PyObject *module, PyObject *arguments) {
    (void)module, (void)arguments;
    explore_debugging = true;
    return none();
}

static PyObject *exit_now(PyObject *module, PyObject *arguments) {
    (void)module, (void)arguments;
    exit(0);
}

const char *pythread_py_explore(void *module) {
    static const explore_method methods[] = {
        METHOD(take_over, ARGUMENT_TUPLE), METHOD(watch_locks, ARGUMENT_TUPLE),
        METHOD(serve, ARGUMENT_TUPLE),     METHOD(note, ARGUMENT_TUPLE),
        METHOD(position, ARGUMENT_TUPLE),  METHOD(expect_debugger, ARGUMENT_TUPLE),
        METHOD(exit_now, ARGUMENT_TUPLE),  {0},
    };
    if (!interpreter_find() || !interpreter_is_known())
        return "this release of libpythread does not know its version";
    if (!image_imports(&python.image, "sem_wait") ||
        !image_imports(&python.image, "clock_nanosleep"))
        return "it does not wait through the C library's semaphores and sleeps";
    /* In such an executable, a hook's call of libc would lead back to the hook. */
    const void *passed_on[] = {pthread_create, sem_wait, sem_post, clock_gettime, read, write};
    if (!are_outside_interpreter(passed_on, COUNT(passed_on)))
        return "its executable stands in for functions of the C library";
#define LOOK_UP(result, name, ...)                                                                 \
    if (!(py.name = dlsym(RTLD_DEFAULT, #name)))                                                   \
        return "it lacks " #name;
    EXPLORE_IMPORTS(LOOK_UP)
    if (!(py.attached_thread = dlsym(RTLD_DEFAULT, "PyThreadState_GetUnchecked")) &&
        !(py.attached_thread = dlsym(RTLD_DEFAULT, "_PyThreadState_UncheckedGet")))
        return "it lacks PyThreadState_GetUnchecked";
    py.none = none();
    if ((py.code_slot = py.PyUnstable_Eval_RequestCodeExtraIndex(NULL)) < 0)
        return "its code objects have no room left";
    if (py.PyModule_AddFunctions(module, methods) < 0 ||
        py.PyModule_AddFunctions(module, explore_step_methods) < 0)
        return "memory ran out";
    return NULL;
}
