// What the files that touch Python share.
//
// A Lua stack is an array of Python references. Whatever needs a rule of Lua, or changes what Lua can see, is
// an *operation*: a method of a Python object, called with `ask`. While `quick` is set, the plainest cases of
// the operations on tables, and of calls, are done here. Those then write their own effects to a recording.
#ifndef MOONSTEP_INTERNAL_H
#define MOONSTEP_INTERNAL_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <setjmp.h>
#include <unwind.h>

#include "api.h"

// The interpreter's classes, and where their slots lie. They live as long as the process.
typedef struct {
    PyTypeObject *table, *function, *builtin, *userdata, *light_userdata, *coroutine, *origin;
    Py_ssize_t array, hash, table_meta, history, measured;
    Py_ssize_t run, holds, env;
    Py_ssize_t payload, userdata_meta, user_values, address;
    Py_ssize_t c_state, globals;
    Py_ssize_t registry, writable, ticks, frame, thread, main_thread;
    PyObject *missing;
    PyObject *library;  // Python's side of this library
} Classes;

extern Classes classes;

// A borrowed reference.
#define SLOT(object, name) (*(PyObject **)((char *)(object) + classes.name))

// One Lua state. It owns its references.
typedef struct {
    PyObject_HEAD PyObject *vm;
    PyObject *operations;
    PyObject *empty_origin;
    char quick;
    char shares_stdout;  // Lua writes into the buffer of C's stdout
    char logs;           // the state is being recorded, and the rest of these are its `EffectLog`'s
    PyObject *row, *held, *handles;
    PyObject *recorder, *clock;
    Py_ssize_t handles_limit;
    lua_Alloc allocator;
    void *allocator_data;
    lua_CFunction panic;
} Runtime;

// A traversal by lua_next, which is under way with its key in some slot. It owns its references.
typedef struct {
    PyObject *table, *key, *iterator;
    int slot;
} Walk;

#define WALKS 8

struct lua_State {
    PyObject **stack;          // owned, up to `top`
    int top, base, size;       // the running function is just below `base`
    int closing;               // no slot from here up is to be closed
    int window, base_beneath;  // lua_resume shows what was yielded with `window` as the base
    int walking;               // a bit for each of `walks` that is in use
    Runtime *runtime;          // owned
    PyObject *thread;          // a weak reference, or an abandoned coroutine would never be freed
    Walk walks[WALKS];
};

// The Python object that owns a lua_State. Lua's headers look for the extra space just before that.
typedef struct {
    PyObject_HEAD _Alignas(max_align_t) char extra_space[64];
    lua_State L;
} State;

#define STATE_OF(pointer) ((PyObject *)((char *)(pointer) - offsetof(State, L)))
#define THREAD_OF(L) (((PyWeakReference *)(L)->thread)->wr_object)

// The memory of a full userdata. It never moves.
typedef struct {
    PyObject_VAR_HEAD _Alignas(max_align_t) char bytes[];
} Block;

// The `run` of a builtin that is written in C.
typedef struct {
    PyObject_HEAD vectorcallfunc vectorcall;
    Runtime *runtime;  // owned
    lua_CFunction function;
} CFunction;

extern PyTypeObject runtime_type, state_type, block_type, c_function_type;

// Why C code has been left by a jump.
typedef enum {
    RETURNED,
    RAISED,
    YIELDED,
    CONTINUED,
    CRASHED
} Outcome;

// A call from Python into C. It lies on the C stack, so it is valid only while its greenlet runs.
typedef struct Call {
    lua_State *L;
    int (*body)(struct Call *call);
    lua_CFunction function;
    void *data;
    lua_KFunction continuation;
    lua_KContext context;
    int status;    // for the continuation; the signal after a crash
    int yielding;  // how many values, or -1
    bool keeps_gil;
    Outcome outcome;
    PyObject *error, *parked;  // owned; `parked` is raised once the C function returns
    jmp_buf landing;
    struct _Unwind_Exception unwinding;
} Call;

// What the C code of this thread is in the middle of. It is empty while Python runs.
typedef struct {
    Call *call;
    bool has_gil;
} Context;

extern _Thread_local Context context;
extern bool shares_gil;  // C code may wait for other threads that use Lua

// threads.c
int take_gil(void);
void give_gil(void);
void prepare_thread(void);
static inline void end_python(int *taken) {
    if (*taken) {
        context.has_gil = false;
        PyGILState_Release((PyGILState_STATE)(*taken - 1));
    }
}
// Holds the GIL to the end of the block.
#define WITH_PYTHON __attribute__((cleanup(end_python), unused)) int taken = context.has_gil ? 0 : take_gil()

// asking.c. The format has a letter for each argument: O (borrowed), N (stolen), i (int), I (long long), b (a
// truth), p (an address), s (a C string or NULL) and L (a state).
PyObject *ask_named(lua_State *L, bool jumps, PyObject **cache, const char *name, const char *format, ...);
#define ASK(L, jumps, name, ...)                        \
    ({                                                  \
        static PyObject *cache;                         \
        ask_named(L, jumps, &cache, name, __VA_ARGS__); \
    })
#define ask(L, name, ...) ASK(L, true, name, __VA_ARGS__)       // gives a new reference, or jumps
#define try_ask(L, name, ...) ASK(L, false, name, __VA_ARGS__)  // gives a new reference, or NULL
#define tell(L, name, ...) drop(ask(L, name, __VA_ARGS__))
#define ask_number(L, name, ...) take_number(ask(L, name, __VA_ARGS__))
long long take_number(PyObject *number);
PyObject *new_string(const char *text, size_t length);
PyObject *new_name(const char *name);
void drop_last(PyObject *value);

static inline void drop(PyObject *value) {
    if (Py_REFCNT(value) > 1 || PyFloat_CheckExact(value) || PyLong_CheckExact(value)) {
        Py_DECREF(value);
    } else {
        drop_last(value);
    }
}

// trampoline.c
void fail(lua_State *L) __attribute__((noreturn));  // with Python's exception set
void jump(Outcome outcome) __attribute__((noreturn));
PyObject *call_c(Call *call, PyObject *function, PyObject *const *arguments, Py_ssize_t count);
bool run_protected(Call *call);
int call_function(Call *call);
PyObject *take_exception(void);
void restore_exception(PyObject *error);
extern bool unwinds;  // a jump runs the destructors of C++

// stack.c
bool reserve(lua_State *L, Py_ssize_t count);
PyObject *peek_slowly(lua_State *L, int index);
int slot_of(lua_State *L, int index);
void cut(lua_State *L, int top);
PyObject *top_values(lua_State *L, int count);
void push_all(lua_State *L, PyObject *values, Py_ssize_t start, int wanted);
PyObject *running_function(lua_State *L);

// Borrowed; NULL where there is no value.
static inline PyObject *peek(lua_State *L, int index) {
    if (index > 0) {
        return index <= L->top - L->base ? L->stack[L->base + index - 1] : NULL;
    }
    return index < 0 && index > LUA_REGISTRYINDEX && index >= -L->top ? L->stack[L->top + index]
                                                                      : peek_slowly(L, index);
}

// Borrowed; nil where there is no value.
static inline PyObject *value_at(lua_State *L, int index) {
    PyObject *value = peek(L, index);
    return value == NULL ? Py_None : value;
}

// Takes the reference over. NULL stands for an exception.
static inline void push(lua_State *L, PyObject *value) {
    if (value == NULL || (L->top == L->size && !reserve(L, 1))) {
        Py_XDECREF(value);
        fail(L);
    }
    L->stack[L->top++] = value;
}

// Real programs pop more than they have, and get away with it.
static inline void pop(lua_State *L, int count) {
    while (count-- > 0 && L->top > L->base) {
        drop(L->stack[--L->top]);
    }
}

// packing.c: MessagePack, at the end of a bytearray. False comes with an exception.
bool pack_array(PyObject *buffer, Py_ssize_t count);
bool pack_integer(PyObject *buffer, long long number);
bool pack_scalar(PyObject *buffer, PyObject *value);
bool pack_bytes(PyObject *buffer, const char *bytes, Py_ssize_t size);
bool pack_as_is(PyObject *buffer, const char *packed, Py_ssize_t size);

// effects.c, for use while a runtime `logs`. The numbers are those of `interp.effects.vocabulary`.
typedef enum {
    EFFECT_RETURN = 0,
    EFFECT_NEW_TABLE = 10,
    EFFECT_RAW_GET = 11,
    EFFECT_RAW_SET = 12,
    EFFECT_RAW_LENGTH = 13,
    EFFECT_METATABLE = 14,
    EFFECT_TRAVERSE = 15,
    EFFECT_STEP = 16,
    EFFECT_CALL = 30,
    EFFECT_USER_VALUE = 53
} Effect;

bool hold(lua_State *L, PyObject *value);
bool hold_results(lua_State *L, PyObject *results);
bool is_new(lua_State *L, PyObject *value);
bool find_handle(lua_State *L, PyObject *value);
bool write_effect(lua_State *L, Effect effect, PyObject *const *operands, Py_ssize_t count);
bool send_effects(lua_State *L);
void write_read(lua_State *L, Effect effect, PyObject *subject, PyObject *key, PyObject *result);
bool write_return(lua_State *L, PyObject *results);

// Before an effect is done. It does nothing unless the state is being recorded, and it may jump.
#define log_effect(L, effect, ...)                                                        \
    do {                                                                                  \
        if (L->runtime->logs) {                                                           \
            PyObject *operands[] = {__VA_ARGS__};                                         \
            if (!write_effect(L, effect, operands, sizeof operands / sizeof *operands)) { \
                fail(L);                                                                  \
            }                                                                             \
        }                                                                                 \
    } while (0)

// Borrowed, since Python keeps those up to 256.
static inline PyObject *small_integer(int number) {
    PyObject *value = PyLong_FromLong(number);
    Py_DECREF(value);
    return value;
}

// After it, with what it gave, which is borrowed. It may jump.
static inline void log_results(lua_State *L, PyObject *results) {
    if (L->runtime->logs && !hold_results(L, results)) {
        fail(L);
    }
}

// values.c
int type_of(PyObject *value);
#define TEXT(string) ((const char *)PyUnicode_1BYTE_DATA(string))
#define TEXT_LENGTH(string) ((size_t)PyUnicode_GET_LENGTH(string))

// traversal.c
void end_walks(lua_State *L, int from, bool is_freed);

// objects.c
lua_State *state_for(Runtime *runtime, PyObject *thread);
PyObject *c_function_call(PyObject *self, PyObject *const *arguments, size_t count, PyObject *keywords);

// host.c
void start_in_host(void);

// calls.c
int status_code(PyObject *name);

// What Python calls, from their files.
PyObject *call_hook(PyObject *module, PyObject *arguments);
PyObject *call_warning(PyObject *module, PyObject *arguments);
PyObject *catch_crashes(PyObject *module, PyObject *ignored);
PyObject *forward_interrupts(PyObject *module, PyObject *descriptor);
int close_stream(lua_State *L);

#endif
