/* The interface between the library and its Python package. It is private: the two ship together.
 *
 * The package loads the library with ctypes and hands it the interpreter's functions, and the
 * library answers with types whose methods are C functions. Only a C method is safe from
 * KeyboardInterrupt, which can land between any two lines of Python and there lose a lock. */
#ifndef PYTHREAD_PYBINDING_H
#define PYTHREAD_PYBINDING_H

#include "../cpython/api.h"
#include "../direct/quick.h"
#include "_cgo_export.h"

#include <stdlib.h>

/* A line for each address that pythread_py_bind needs, with the names that it may have. */
const char *pythread_py_imports(void);

/* Fills module with the types and functions of _native.pyi. header_size is that of a bare object,
 * and version is sys.hexversion. Returns 0, or -1 with a Python exception set. */
int pythread_py_bind(PyObject *module, void *const *addresses, size_t header_size, int version,
                     int refuses_nan);

/* ---- The process's Python ---- */

#define PY_FUNCTION_FIELD(name, otherwise, result, ...) result (*name)(__VA_ARGS__);
#define PY_DATA_FIELD(name, otherwise, type) type *name;

/* What is the same for every interpreter in the process. No object that one made belongs here. */
extern struct py_runtime {
    PY_IMPORTS(PY_FUNCTION_FIELD, PY_DATA_FIELD)
    size_t header_size;
    int version;
    int refuses_nan; /* whether threading.Condition.wait does, as a timeout */
} py;

/* ---- What each interpreter has for itself (interpreter.c) ---- */

/* clang-format off */
#define PY_NAMES(NAME)                                                                             \
    NAME(__dict__) NAME(__enter__) NAME(__exit__) NAME(_acquire_restore) NAME(_is_owned)           \
    NAME(_lock) NAME(_release_save) NAME(release)
/* clang-format on */

#define PY_NAME_INDEX(name) PY_NAME_##name,
enum { PY_NAMES(PY_NAME_INDEX) };

/* Returns a new reference to the tuple of those attribute names. */
PyObject *py_names(void);

/* Lets green threads run, if there are any. Returns whether there are, or -1 with an exception. */
int py_give_way(void);

/* ---- Objects ---- */

/* A wait in the shape of those in pythread_sync.h, and a call that takes only the object. */
typedef pythread_status (*py_attempt)(void *subject, long long timeout, int intr_flag);
typedef pythread_status (*py_step)(void *subject);

/* One of the types. Only name, methods and create are needed in every one. */
typedef struct py_kind {
    const char *name;
    const py_method *methods;
    PyObject *(*create)(PyObject *type, PyObject *args, PyObject *keywords);
    const py_slot *slots; /* further ones, at most PY_MOST_SLOTS */
    unsigned flags;       /* further ones */
    int uses_names;
    size_t size;  /* of the primitive; 0 if it lives in another object */
    int observed; /* an OBSERVED, unless there is a clean_up */
    void (*clean_up)(void *storage);
    py_step init, reinit, release;
    py_attempt acquire;
    const char *unheld; /* the complaint about a release without an acquire */
} py_kind;

enum { PY_MOST_SLOTS = 3 };

/* What follows an object's header. */
typedef struct {
    const py_kind *kind;
    void *primitive; /* storage, or that of host */
    PyObject *host;  /* an object that this one keeps alive, or NULL */
    PyObject *names; /* from py_names, if the kind uses them */
    uint64_t storage[];
} py_body;

static inline py_body *py_body_of(PyObject *self) {
    return (py_body *)((char *)self + py.header_size);
}

static inline PyObject *py_type_of(PyObject *object) {
    return py_type_in_header(object, py.header_size);
}

static inline void *py_primitive(PyObject *self) {
    return py_body_of(self)->primitive;
}

#define PY_NAME(self, name) py.PyTuple_GetItem(py_body_of(self)->names, PY_NAME_##name)

extern const py_kind py_lock, py_rlock, py_write_lock, py_read_lock;
extern const py_kind py_semaphore, py_event, py_barrier, py_condition, py_key, py_local;

PyObject *py_create(const py_kind *kind, PyObject *type);

/* py_create for an object that works on the primitive of host, which must be of host_kind. */
PyObject *py_create_guest(const py_kind *kind, PyObject *type, const py_kind *host_kind,
                          PyObject *host);

/* Returns 0, or -1 with a TypeError set. */
int py_require(const py_kind *kind, PyObject *object);

/* Defines the create function of a kind whose constructor leaves its arguments to Python. */
#define PY_CREATE(kind)                                                                            \
    static PyObject *create_##kind(PyObject *type, PY_UNUSED(args), PY_UNUSED(keywords)) {         \
        return py_create(&py_##kind, type);                                                        \
    }
#define PY_UNUSED(name) __attribute__((unused)) PyObject *name

/* The start of the docstring is where inspect.signature looks. */
#define PY_METHOD(name, parameters, function, convention, doc)                                     \
    { name, (void (*)(void))function, convention, name "($self, /" parameters ")\n--\n\n" doc }

/* Methods and functions that are defined in one file and listed in another. */
PyObject *py_reinit(PyObject *self, PyObject *unused);
PyObject *py_reacquire(PyObject *module, PyObject *args);
PyObject *py_start_thread(PyObject *module, PyObject *args);
PyObject *py_thread_state_dict(PyObject *module, PyObject *unused);
PyObject *py_set_give_way(PyObject *module, PyObject *args);
PyObject *py_monotonic(PyObject *module, PyObject *unused);

/* ---- Arguments and results (arguments.c) ---- */

/* What a PY_ARRAY_AND_KEYWORDS method gets. The values of the keywords follow the others. */
#define PY_ARGUMENTS PyObject *const *args, intptr_t count, PyObject *keywords

/* A method whose parameters are all optional. names ends at the first NULL. */
typedef struct {
    const char *method, *names[3];
} py_signature;

/* Stores each given argument in values. Returns 0, or -1 with an exception set. */
int py_parse(const py_signature *signature, PyObject **values, PY_ARGUMENTS);

/* py_parse for (n=1), which is clamped, and for wait(timeout=None). */
int py_parse_count(const char *method, long long *n, PY_ARGUMENTS);
int py_parse_timeout(PyObject **seconds, PY_ARGUMENTS);

static inline PyObject *py_constant(PyObject *constant) {
    if (py.version < PY_IMMORTAL_SINCE)
        py.Py_IncRef(constant);
    return constant;
}

static inline PyObject *py_none(void) {
    return py_constant(py._Py_NoneStruct);
}

static inline PyObject *py_bool(int truth) {
    return py_constant(truth ? py._Py_TrueStruct : py._Py_FalseStruct);
}

static inline PyObject *py_share(PyObject *object) {
    py.Py_IncRef(object);
    return object;
}

/* Sets the exception and returns NULL. */
PyObject *py_raise(PyObject **type, const char *message);

/* True for PYTHREAD_OK and False for PYTHREAD_TIMED_OUT. Anything else is an exception, which
 * for PY_RAISED is set already. */
PyObject *py_outcome(pythread_status status);

/* An exception that is put aside while more Python code runs. The first one kept wins. */
typedef struct {
    PyObject *type, *value, *traceback;
} py_error;

void py_keep_error(py_error *error);

/* Raises the exception, if there is one, and returns whether there was. */
int py_raise_kept(py_error *error);

/* ---- Waits (wait.c) ----
 *
 * Each runs without the GIL, and lets Python's signal handlers run. */

/* The status of a call that has set an exception. */
#define PY_RAISED ((pythread_status)STEP_FAILED)

/* Rounds up to microseconds. Returns 0, or -1 with an exception set. */
int py_microseconds(double seconds, long long *timeout);

/* Raises, and returns 1, if the exit has stopped every thread that could end a wait. */
int py_exit_refuses(long long timeout);

pythread_status py_wait(py_attempt attempt, void *subject, long long timeout);

/* For the timeouts of threading's Python classes: None is for ever, and 0 or less only tries.
 * As there, a caller that need not wait should not get here, and so accepts any timeout. */
pythread_status py_wait_seconds(py_attempt attempt, void *subject, PyObject *seconds);

/* The result of an acquire that had to wait. A signal that came meanwhile would raise as soon as
 * the call returned, before any try block, so its handler runs here and the acquire is undone. */
PyObject *py_acquired_late(PyObject *self, pythread_status status);

#endif
