// Calls from C into Lua, errors, yields and coroutines.
#include "internal.h"

#define QUICK_ARGUMENTS 8

// Python names a status, and the versions number them differently.
int status_code(PyObject *name) {
    static const char *const names[] = {
#if VERSION == 50
        "ok", "run", "file", "syntax", "memory", "handler",
#elif VERSION == 52 || VERSION == 53
        "ok", "yield", "run", "syntax", "memory", "finalizer", "handler", "file",
#else
        "ok", "yield", "run", "syntax", "memory", "handler", "file",
#endif
    };
    for (size_t code = 0; code < Py_ARRAY_LENGTH(names); code++) {
        if (strcmp(TEXT(name), names[code]) == 0) {
            return (int)code;
        }
    }
    return 0;
}

int lua_error(lua_State *L) {
    WITH_PYTHON;
    ask(L, "raise_error", "O", value_at(L, -1));
    abort();
}

static void continue_with(lua_KFunction continuation, int status, lua_KContext argument) {
    context.call->continuation = continuation;
    context.call->status = status;
    context.call->context = argument;
    jump(CONTINUED);
}

// The slot of the function, beneath its arguments.
static int bottom_of(lua_State *L, int arguments) {
    return Py_MAX(L->top - arguments - 1, L->base);
}

// A C function calls on its own thread, with no continuation: the machine's `call` is all that it takes.
static bool quick_call(lua_State *L, int arguments, int results) {
    static PyObject *name;  // owned
    int bottom = L->top - arguments - 1, base = L->base;
    PyObject *vm = L->runtime->vm;
    if (!L->runtime->quick || context.call == NULL || context.call->function == NULL || bottom < base ||
        arguments > QUICK_ARGUMENTS || SLOT(SLOT(vm, thread), c_state) != STATE_OF(L) ||
        (name == NULL && (name = PyUnicode_InternFromString("call")) == NULL)) {
        return false;
    }
    PyObject *values[QUICK_ARGUMENTS + 2] = {vm};  // a copy, since the stack may move
    for (int i = 0; i <= arguments; i++) {
        values[i + 1] = Py_NewRef(L->stack[bottom + i]);
    }
    Context mine = context;
    int saved_errno = errno;
    context = (Context){0};
    bool is_ready =
        !L->runtime->logs || (write_effect(L, EFFECT_CALL, values + 1, arguments + 1) && send_effects(L));
    PyObject *outcome =
        is_ready ? PyObject_VectorcallMethod(name, values, (size_t)arguments + 2, NULL) : NULL;
    for (int i = 0; i <= arguments; i++) {
        Py_DECREF(values[i + 1]);
    }
    context = mine;
    L->base = base;
    errno = saved_errno;
    if (outcome == NULL) {
        fail(L);
    }
    log_results(L, outcome);
    cut(L, bottom);
    if (PyTuple_CheckExact(outcome)) {
        push_all(L, outcome, 0, results);
    } else {
        push(L, outcome);
        if (results != LUA_MULTRET && results != 1) {
            lua_settop(L, bottom - base + results);
        }
    }
    return true;
}

API_52 void lua_callk(lua_State *L, int arguments, int results, lua_KContext argument,
                      lua_KFunction continuation) {
    WITH_PYTHON;
    if (continuation == NULL && quick_call(L, arguments, results)) {
        return;
    }
    int bottom = bottom_of(L, arguments);
    PyObject *outcome = ask(L, "call", "LONb", L, value_at(L, -arguments - 1), top_values(L, arguments),
                            continuation != NULL && context.call != NULL);
    bool has_yielded = PyTuple_GET_ITEM(outcome, 0) == Py_True;
    cut(L, bottom);
    push_all(L, outcome, 1, results);
    if (has_yielded) {
        continue_with(continuation, LUA_YIELD, argument);
    }
}

API_52 int lua_pcallk(lua_State *L, int arguments, int results, int handler, lua_KContext argument,
                      lua_KFunction continuation) {
    WITH_PYTHON;
    int bottom = bottom_of(L, arguments);
    PyObject *outcome = ask(L, "protected_call", "LONOb", L, value_at(L, -arguments - 1),
                            top_values(L, arguments), handler == 0 ? classes.missing : value_at(L, handler),
                            continuation != NULL && context.call != NULL);
    int status = status_code(PyTuple_GET_ITEM(outcome, 0));
    PyObject *sequel = PyTuple_GET_ITEM(outcome, 1);
    bool continues = sequel == Py_True;
    if (PyExceptionInstance_Check(sequel) && context.call != NULL) {  // our caller may hold a lock
        Py_XSETREF(context.call->parked, Py_NewRef(sequel));
    }
    cut(L, bottom);
    push_all(L, outcome, 2, status == 0 ? results : 1);
    if (continues) {
        continue_with(continuation, status == 0 ? LUA_YIELD : status, argument);
    }
    return status;
}

void lua_call(lua_State *L, int arguments, int results) {
    lua_callk(L, arguments, results, 0, NULL);
}

int lua_pcall(lua_State *L, int arguments, int results, int handler) {
    return lua_pcallk(L, arguments, results, handler, 0, NULL);
}

API_52 int lua_yieldk(lua_State *L, int count, lua_KContext argument, lua_KFunction continuation) {
    WITH_PYTHON;
    tell(L, "check_yieldable", "b", context.call != NULL);
    Call *call = context.call;
    call->yielding = count;
    call->continuation = continuation;
    call->context = argument;
    if (VERSION >= 52 && call->function != NULL) {  // in a hook, and in older versions, it returns
        jump(YIELDED);
    }
    return VERSION >= 52 ? 0 : -1;
}

// Gives the status, and leaves what the thread has yielded, returned or raised on its stack.
static int resume(lua_State *L, int arguments, int *count) {
    WITH_PYTHON;
    PyObject *values = top_values(L, arguments);
    pop(L, arguments);
    if (L->window == L->base) {
        cut(L, L->window);
        L->base = L->base_beneath;
    }
    L->window = -1;
    int base = L->base;
    PyObject *outcome = ask(L, "resume", "LN", L, values);
    int status = status_code(PyTuple_GET_ITEM(outcome, 0));
    if (strcmp(TEXT(PyTuple_GET_ITEM(outcome, 0)), "yield") == 0) {
        L->base_beneath = base;
        L->base = L->window = L->top;
    } else if (PyTuple_GET_ITEM(outcome, 1) == Py_True) {  // it has ended, and so have its C functions
        L->base = 0;
    }
    *count = (int)PyTuple_GET_SIZE(outcome) - 2;
    push_all(L, outcome, 2, LUA_MULTRET);
    return status;
}

#if VERSION <= 51
API int lua_resume(lua_State *L, int arguments) {
    int count;
    return resume(L, arguments, &count);
}

API int lua_yield(lua_State *L, int count) {
    return lua_yieldk(L, count, 0, NULL);
}

API int lua_cpcall(lua_State *L, lua_CFunction function, void *data) {
    lua_pushcclosure(L, function, 0);
    lua_pushlightuserdata(L, data);
    return lua_pcall(L, 1, 0, 0);
}
#elif VERSION <= 53
API int lua_resume(lua_State *L, lua_State *from, int arguments) {
    (void)from;
    int count;
    return resume(L, arguments, &count);
}
#else
API int lua_resume(lua_State *L, lua_State *from, int arguments, int *count) {
    (void)from;
    return resume(L, arguments, count);
}

API int lua_closethread(lua_State *L, lua_State *from) {
    WITH_PYTHON;
    (void)from;
    PyObject *outcome = ask(L, "close_thread", "O", THREAD_OF(L));
    int status = status_code(PyTuple_GET_ITEM(outcome, 0));
    cut(L, 0);
    L->base = L->closing = 0;
    L->window = -1;
    push_all(L, outcome, 1, LUA_MULTRET);
    return status;
}
#endif

#if VERSION == 51 && !LUAJIT
// Real Lua copies a count of nested calls, which we keep for a whole state.
API void lua_setlevel(lua_State *from, lua_State *to) {
    (void)from, (void)to;
}
#elif VERSION == 52
API int lua_getctx(lua_State *L, int *argument) {
    (void)L;
    Call *call = context.call;
    if (call == NULL || call->body == call_function || call->function == NULL) {
        return 0;
    }
    if (argument != NULL) {
        *argument = call->context;
    }
    return call->status;
}
#elif VERSION == 54
API int lua_resetthread(lua_State *L) {
    return lua_closethread(L, NULL);
}

// As in real Lua from 5.4.3 on, the limit is fixed.
API int lua_setcstacklimit(lua_State *L, unsigned limit) {
    (void)L, (void)limit;
    return 200;
}
#endif

API_51 int lua_status(lua_State *L) {
    WITH_PYTHON;
    PyObject *name = ask(L, "status", "O", THREAD_OF(L));
    int status = status_code(name);
    Py_DECREF(name);
    return status;
}

#if VERSION >= 53 || LUAJIT
API int lua_isyieldable(lua_State *L) {
    WITH_PYTHON;
    return (int)ask_number(L, "is_yieldable", "O", THREAD_OF(L));
}
#endif
