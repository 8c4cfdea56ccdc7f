// Calls from Python into C, and the jumps that end them.
//
// An error or a yield leaves C code by a jump to the innermost call. No jump crosses a frame of CPython: an
// operation returns first, and then the API function that asked for it jumps.
#include "internal.h"

#if defined(__GLIBC__)
#include <stdio_ext.h>
#define HAS_UNWRITTEN_OUTPUT (__fpending(stdout) > 0)
#else
#define HAS_UNWRITTEN_OUTPUT false
#endif

bool unwinds = UNWINDS;

// A new reference.
PyObject *take_exception(void) {
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    if (traceback != NULL) {
        PyException_SetTraceback(error, traceback);
    }
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    return error;
}

// Takes the reference over.
void restore_exception(PyObject *error) {
    PyErr_Restore(Py_NewRef(Py_TYPE(error)), error, PyException_GetTraceback(error));
}

static _Unwind_Reason_Code stop_at_call(int version, _Unwind_Action actions, _Unwind_Exception_Class kind,
                                        struct _Unwind_Exception *exception, struct _Unwind_Context *frame,
                                        void *call) {
    (void)version, (void)kind, (void)exception;
    if ((actions & _UA_END_OF_STACK) || _Unwind_GetCFA(frame) > (uintptr_t)call) {
        _longjmp(((Call *)call)->landing, 1);
    }
    return _URC_NO_REASON;
}

static void leave_c(Outcome outcome, bool runs_destructors) __attribute__((noreturn));
static void leave_c(Outcome outcome, bool runs_destructors) {
    Call *call = context.call;
    call->outcome = outcome;
    if (context.has_gil && !call->keeps_gil) {
        give_gil();
    }
    if (runs_destructors) {
        call->unwinding = (struct _Unwind_Exception){.exception_class = 0x4d4f4f4e53544550};
        _Unwind_ForcedUnwind(&call->unwinding, stop_at_call, call);
    }
    _longjmp(call->landing, 1);
}

void jump(Outcome outcome) {
    leave_c(outcome, false);
}

// No protected call is under way.
static void panic(lua_State *L, PyObject *error) __attribute__((noreturn));
static void panic(lua_State *L, PyObject *error) {
    PyObject *value = try_ask(L, "unprotected", "N", error);
    if (value == NULL) {
        PyErr_Print();
        abort();
    }
    push(L, value);
    lua_CFunction handler = L->runtime->panic;
    give_gil();
    if (handler != NULL) {
        handler(L);
    }
    if (VERSION <= 51) {
        exit(EXIT_FAILURE);
    }
    abort();
}

void fail(lua_State *L) {
    PyObject *error = take_exception();
    if (context.call == NULL) {
        panic(L, error);
    }
    // C++ may have caught an earlier one. What is no Exception ends a coroutine or the program where it
    // stands.
    Py_XSETREF(context.call->error, error);
    leave_c(RAISED, unwinds && PyErr_GivenExceptionMatches(error, PyExc_Exception));
}

int call_function(Call *call) {
    return call->function(call->L);
}

static int call_continuation(Call *call) {
#if VERSION >= 53
    return call->continuation(call->L, call->status, call->context);
#else
    return call->continuation(call->L);
#endif
}

static __attribute__((noinline)) int run_until_jump(Call *call) {
    if (_setjmp(call->landing) != 0) {
        return 0;
    }
    int count = call->body(call);
    call->outcome = call->yielding < 0 ? RETURNED : YIELDED;
    return count;
}

// Runs the body once. The GIL is given up meanwhile only if another thread may want it, since that is slow.
static int run_body(Call *call) {
    Context outer = context;
    PyThreadState *thread = PyThreadState_Get();
    call->keeps_gil = !shares_gil && thread->next == NULL && thread->prev == NULL;
    call->yielding = -1;
    context = (Context){call, call->keeps_gil};
    if (!call->keeps_gil) {
        PyEval_SaveThread();
    }
    int count = run_until_jump(call);
    if (!call->keeps_gil && !(call->outcome == CRASHED && PyGILState_Check())) {
        PyEval_RestoreThread(thread);
    }
    context = outer;
    if (call->outcome == CRASHED) {
        Py_XDECREF(try_ask(call->L, "crash", "i", call->status));
        call->error = take_exception();
        call->outcome = RAISED;
    }
    return count;
}

// For code that stays in its caller's part of the stack. False comes with an exception.
bool run_protected(Call *call) {
    run_body(call);
    if (call->outcome == RAISED) {
        restore_exception(call->error);
    }
    return call->outcome != RAISED;
}

// Gives the results of the function, or NULL. Without a continuation those are what it is resumed with.
static PyObject *suspend(Call *call) {
    lua_State *L = call->L;
    PyObject *values = top_values(L, call->yielding);
    pop(L, call->yielding);
    int top = L->top;
    PyObject *arguments = try_ask(L, "suspend", "N", values);
    cut(L, top);
    return arguments;
}

static PyObject *results_of(lua_State *L, int count) {
    if (count == 1 && L->top > 0) {
        return Py_NewRef(L->stack[L->top - 1]);
    }
    return top_values(L, count);
}

// Gives one value bare and any other number as a tuple, or NULL.
static PyObject *run_to_end(Call *call) {
    lua_State *L = call->L;
    int base = L->base;
    for (;;) {
        int count = run_body(call);
        L->base = base;
        if (call->outcome == RAISED || call->parked != NULL) {
            restore_exception(Py_NewRef(call->parked != NULL ? call->parked : call->error));
            return NULL;
        }
        if (call->outcome == RETURNED) {
            PyObject *results = results_of(L, count);
            PyObject *closed = L->closing > base && results ? try_ask(L, "close_from", "i", base) : Py_None;
            if (closed == NULL) {
                Py_CLEAR(results);
            } else if (L->closing > base) {
                Py_DECREF(closed);
            }
            return results;
        }
        if (call->outcome == YIELDED) {
            PyObject *arguments = suspend(call);
            if (arguments == NULL || call->continuation == NULL) {
                return arguments;
            }
            if (!reserve(L, PyTuple_GET_SIZE(arguments))) {
                Py_DECREF(arguments);
                return NULL;
            }
            push_all(L, arguments, 0, LUA_MULTRET);
            call->status = LUA_YIELD;
        }
        call->body = call_continuation;
    }
}

// What C has printed goes out before Lua prints more.
static PyObject *after_output(lua_State *L, PyObject *results) {
    if (results != NULL && HAS_UNWRITTEN_OUTPUT && !L->runtime->shares_stdout) {
        PyObject *flushed = try_ask(L, "flush_c_output", "");
        if (flushed == NULL) {
            Py_CLEAR(results);
        }
        Py_XDECREF(flushed);
    }
    return results;
}

// Takes both references over, one of which is NULL. It gives the error that the call ends with, if any.
static PyObject *log_end(lua_State *L, PyObject **results, PyObject *error) {
    if (*results != NULL && !write_return(L, *results)) {
        error = take_exception();
        Py_CLEAR(*results);
    }
    if (error != NULL) {
        Py_XDECREF(try_ask(L, "log_failure", "O", error));
        PyErr_Clear();
    }
    return error;
}

// The arguments are borrowed, and the results are a new reference.
PyObject *call_c(Call *call, PyObject *function, PyObject *const *arguments, Py_ssize_t count) {
    lua_State *L = call->L;
    int bottom = L->top, base = L->base, closing = L->closing;
    if (!reserve(L, count + 1)) {
        return NULL;
    }
    for (Py_ssize_t i = 0; L->runtime->logs && i < count; i++) {
        if (!hold(L, arguments[i])) {
            return NULL;
        }
    }
    prepare_thread();
    Py_INCREF(STATE_OF(L));
    L->stack[L->top++] = Py_NewRef(function);
    L->base = L->top;
    for (Py_ssize_t i = 0; i < count; i++) {
        L->stack[L->top++] = Py_NewRef(arguments[i]);
    }
    PyObject *results = after_output(L, run_to_end(call));
    PyObject *error = results == NULL ? take_exception() : NULL;
    Py_XDECREF(call->error);
    Py_XDECREF(call->parked);
    end_walks(L, bottom, error != NULL && !PyErr_GivenExceptionMatches(error, PyExc_Exception));
    if (L->runtime->logs) {
        error = log_end(L, &results, error);
    }
    cut(L, bottom);
    L->base = base;
    L->closing = closing;
    Py_DECREF(STATE_OF(L));
    if (error != NULL) {
        restore_exception(error);
    }
    return results;
}
