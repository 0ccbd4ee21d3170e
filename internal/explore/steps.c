//go:build direct && linux

/* The points in Python code at which a thread can be switched. The driver has sys.monitoring call
 * the callbacks here, and says which code is the user's. */
#include "python.h"

#include <stdio.h>

#define py explore_python

atomic_bool explore_debugging;

/* Set once the run is given up. */
static atomic_bool frozen;

/* What is known of a function of the user's. */
typedef struct {
    uint64_t name_key;
    uint32_t number;
    size_t length;
    struct {
        uint32_t traits, place; /* a place is added when it is first reached */
    } instructions[];
} function;

/* What all other code has. */
static function library_code;

bool explore_holds_gil(void) {
    return py.attached_thread() != NULL;
}

static PyObject *with_reference(PyObject *object) {
    py.Py_IncRef(object);
    return object;
}

/* The driver must never disturb the program, so its errors are dropped. */
#define ASK_DRIVER(self, answer, ...)                                                              \
    do {                                                                                           \
        PyObject *pending = py.PyErr_GetRaisedException();                                         \
        bool nested = self->in_driver;                                                             \
        self->in_driver = true;                                                                    \
        answer = py.PyObject_CallMethod(py.driver, __VA_ARGS__);                                   \
        self->in_driver = nested;                                                                  \
        py.PyErr_SetRaisedException(pending);                                                      \
    } while (0)

static void give_way(explore_thread *self) {
    void *state = py.PyEval_SaveThread();
    go_explore_await(self->scheduled);
    py.PyEval_RestoreThread(state);
}

static void step(explore_thread *self, uint32_t place) {
    int error = errno, verdict;
    if (frozen) {
        py.PyEval_SaveThread();
        for (;;)
            pause();
    }
    if (explore_wrote)
        explore_check_files();
    while ((verdict = go_explore_step(self->scheduled, place)) == REJOIN)
        give_way(self);
    if (verdict == PREEMPTED && explore_debugging) {
        PyObject *answer;
        ASK_DRIVER(self, answer, "on_preemption", NULL);
        py.Py_DecRef(answer);
    }
    if (verdict == SLICE_ENDED)
        explore_check_files();
    else if (verdict != GO_ON)
        give_way(self);
    errno = error;
}

static explore_thread *stepper(void) {
    explore_thread *self = explore_self();
    return self && !self->in_driver ? self : NULL;
}

void explore_lock_step(void) {
    explore_thread *self = stepper();
    if (self && explore_newest->older) {
        step(self, 0);
    } else if (self && explore_warden_tid && go_explore_is_astray(self->scheduled)) {
        /* A lone thread takes no steps, but it must have the turn when it starts another. */
        void *state = py.PyEval_SaveThread();
        explore_rejoin(self);
        py.PyEval_RestoreThread(state);
    }
}

static function *new_function(PyObject *description) {
    unsigned number;
    const char *name;
    const unsigned char *traits;
    ssize_t length;
    if (description == py.none)
        return &library_code;

    if (!py.PyArg_ParseTuple(description, "Iyyn", &number, &name, &traits, &length)) {
        py.PyErr_Clear();
        return NULL;
    }
    function *f = calloc(1, sizeof *f + (size_t)length * sizeof *f->instructions);
    if (!f)
        return NULL;
    *f = (function){go_explore_name_key((void *)name), number, (size_t)length};
    for (size_t i = 0; i < f->length; i++)
        f->instructions[i].traits = traits[i] - '0';
    return f;
}

static function *function_of(explore_thread *self, PyObject *code) {
    void *known = NULL;
    py.PyUnstable_Code_GetExtra(code, py.code_slot, &known);
    if (known)
        return known;
    PyObject *description;
    ASK_DRIVER(self, description, "on_code", "(O)", code);
    function *f = description ? new_function(description) : NULL;
    py.Py_DecRef(description);
    if (f && py.PyUnstable_Code_SetExtra(code, py.code_slot, f) < 0)
        py.PyErr_Clear();
    return f ? f : &library_code;
}

static PyObject *on_start(PyObject *module, PyObject *const *arguments, ssize_t count) {
    (void)module;
    explore_thread *self = stepper();
    if (self && count == 2) {
        if (!self->first_code)
            self->first_code = arguments[0];
        function_of(self, arguments[0]);
        go_explore_passed_yield(self->scheduled);
    }
    return with_reference(py.none);
}

static PyObject *on_instruction(PyObject *module, PyObject *const *arguments, ssize_t count) {
    (void)module;
    explore_thread *self = stepper();
    if (!self || count != 2)
        return with_reference(explore_active ? py.none : py.disable);
    function *f = function_of(self, arguments[0]);
    size_t offset = (size_t)py.PyLong_AsLong(arguments[1]), index = offset / 2;
    if (index >= f->length || !f->instructions[index].traits)
        return with_reference(py.disable);
    uint32_t *place = &f->instructions[index].place;
    if (!*place) {
        int line = py.PyCode_Addr2Line(arguments[0], (int)offset);
        *place = go_explore_add_place(f->name_key, f->number, line < 0 ? 0 : (uint32_t)line,
                                      (uint32_t)offset, f->instructions[index].traits);
    }
    if (!*place)
        return with_reference(py.disable);
    step(self, *place);
    return with_reference(py.none);
}

static PyObject *started_with(PyObject *module, PyObject *const *arguments, ssize_t count) {
    (void)module;
    explore_thread *self = explore_self();
    return py.Py_BuildValue("i", self && count == 1 && self->first_code == arguments[0]);
}

const explore_method explore_step_methods[] = {
    METHOD(on_start, ARGUMENT_ARRAY),
    METHOD(on_instruction, ARGUMENT_ARRAY),
    METHOD(started_with, ARGUMENT_ARRAY),
    {0},
};

void explore_announce(explore_thread *self, uint32_t started) {
    if (!self || !explore_holds_gil())
        return;
    PyObject *answer;
    ASK_DRIVER(self, answer, "on_thread", "(I)", started);
    py.Py_DecRef(answer);
}

/* The note comes first, because a thread that is stuck with the GIL keeps the rest from running. */
void explore_give_up(const char *why) {
    char note[64];
    frozen = true;
    snprintf(note, sizeof note, "stuck\x1f%s\x1f%u\x1e", why, go_explore_events(explore_sheet));
    go_explore_note(note);
    py.PyGILState_Ensure();
    EACH_THREAD (t)
        if (!t->ended)
            py.PyObject_CallMethod(py.driver, "on_stuck", "(Ik)", t->number,
                                   (unsigned long)t->handle);
    py.PyErr_Clear();
    py.PyObject_CallMethod(py.driver, "on_given_up", NULL);
    _exit(1);
}
