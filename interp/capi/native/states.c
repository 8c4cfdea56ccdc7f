// Making and closing a state, its collector and warnings, and its libraries.
#include "internal.h"

#include <time.h>

#if VERSION == 55
API
#else
static
#endif
    void *luaL_alloc(void *data, void *block, size_t old_size, size_t new_size) {
    (void)data, (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, new_size);
}

static lua_State *new_state(lua_Alloc allocator, void *data, lua_CFunction panic) {
    start_in_host();  // if the host has loaded Lua itself, as a plugin does
    WITH_PYTHON;
    Context mine = context;
    context = (Context){0};
    PyObject *state = PyObject_CallMethod(classes.library, "new_state", NULL);
    context = mine;
    if (state == NULL) {
        PyErr_WriteUnraisable(classes.library);
        return NULL;
    }
    lua_State *L = &((State *)state)->L;
    Py_DECREF(state);  // Python keeps it until lua_close
    L->runtime->allocator = allocator;
    L->runtime->allocator_data = data;
    L->runtime->panic = panic;
    return L;
}

static int report_panic(lua_State *L) {
    const char *message =
        lua_type(L, -1) == LUA_TSTRING ? lua_tolstring(L, -1, NULL) : "error object is not a string";
    fprintf(stderr, "PANIC: unprotected error in call to Lua API (%s)\n", message);
    return 0;
}

API_51 lua_State *luaL_newstate(void) {
    return new_state(NULL, NULL, report_panic);
}

// The allocator is kept for lua_getallocf. Lua's own values are Python's, so they do not come from it.
API_51 lua_State *lua_newstate(lua_Alloc allocator, void *data) {
    return new_state(allocator, data, NULL);
}

API void lua_close(lua_State *L) {
    if (!Py_IsInitialized()) {  // in an exit handler, after a Python host has taken all states down
        return;
    }
    WITH_PYTHON;
    PyObject *state = Py_NewRef(STATE_OF(L));
    tell(L, "close", "");
    cut(L, 0);
    drop(state);
}

API lua_CFunction lua_atpanic(lua_State *L, lua_CFunction panic) {
    lua_CFunction old = L->runtime->panic;
    L->runtime->panic = panic;
    return old;
}

API_51 lua_Alloc lua_getallocf(lua_State *L, void **data) {
    if (data != NULL) {
        *data = L->runtime->allocator_data;
    }
    return L->runtime->allocator == NULL ? luaL_alloc : L->runtime->allocator;
}

API_51 void lua_setallocf(lua_State *L, lua_Alloc allocator, void *data) {
    L->runtime->allocator = allocator;
    L->runtime->allocator_data = data;
}

#if VERSION >= 51 && !LUAJIT
API const char lua_ident[] = "$LuaVersion: Moonstep $";
#endif

#if VERSION == 50
API const char *lua_version(void) {
    return "Lua 5.0.3";
}
#elif VERSION >= 54
API lua_Number lua_version(lua_State *L) {
    (void)L;
    return 450 + VERSION;
}
#elif VERSION >= 52 || LUAJIT
API const lua_Number *lua_version(lua_State *L) {
    static const lua_Number version = 450 + VERSION;
    (void)L;
    return &version;
}
#endif

// The collector

static int collect(lua_State *L, int request, long long first, int second) {
    WITH_PYTHON;
    return (int)ask_number(L, "collect", "iIi", request, first, second);
}

#if VERSION == 50
API lua_State *lua_open(void) {
    return new_state(NULL, NULL, NULL);
}

API int lua_getgccount(lua_State *L) {
    return collect(L, 3, 0, 0);
}

API int lua_getgcthreshold(lua_State *L) {
    WITH_PYTHON;
    return (int)ask_number(L, "threshold", "");
}

API void lua_setgcthreshold(lua_State *L, int kilobytes) {
    WITH_PYTHON;
    tell(L, "set_threshold", "i", kilobytes);
}
#elif VERSION <= 53
API int lua_gc(lua_State *L, int request, int argument) {
    return collect(L, request, argument, 0);
}
#else
API int lua_gc(lua_State *L, int request, ...) {
    int count = VERSION == 54 ? (request >= 10 ? 2 : request >= 5 && request <= 7)
                              : (request == 9 ? 2 : request == 5);
    va_list arguments;
    va_start(arguments, request);
    int first = count > 0 ? va_arg(arguments, int) : 0;
    int second = count > 1 ? va_arg(arguments, int) : 0;
    va_end(arguments);
    return collect(L, request, first, second);
}

// Warnings

API void lua_setwarnf(lua_State *L, lua_WarnFunction function, void *data) {
    WITH_PYTHON;
    tell(L, "set_warning_function", "pp", (void *)function, data);
}

API void lua_warning(lua_State *L, const char *message, int continues) {
    WITH_PYTHON;
    tell(L, "warn", "sb", message, continues);
}
#endif

typedef struct {
    unsigned long long function, data;
    PyObject *message;
    int continues;
} Warning;

static int run_warning(Call *call) {
    Warning *warning = call->data;
    ((lua_WarnFunction)(uintptr_t)warning->function)((void *)(uintptr_t)warning->data, TEXT(warning->message),
                                                     warning->continues);
    return 0;
}

// call_warning(state, function, data, message, continues)
PyObject *call_warning(PyObject *module, PyObject *arguments) {
    (void)module;
    State *state;
    Warning warning;
    if (!PyArg_ParseTuple(arguments, "O!KKUp", &state_type, &state, &warning.function, &warning.data,
                          &warning.message, &warning.continues)) {
        return NULL;
    }
    Call call = {.L = &state->L, .body = run_warning, .data = &warning};
    return call_c(&call, Py_None, NULL, 0);
}

// Libraries

static int open_library(lua_State *L, const char *name) {
    WITH_PYTHON;
    int top = L->top;
    push_all(L, ask(L, "open_library", "s", name), 0, LUA_MULTRET);
    return L->top - top;
}

#define OPENER(function, name)                 \
    API int luaopen_##function(lua_State *L) { \
        return open_library(L, name);          \
    }

// clang-format off
OPENER(base, "_G")
OPENER(debug, "debug")
OPENER(io, "io")
OPENER(math, "math")
OPENER(string, "string")
OPENER(table, "table")
#if VERSION == 50
OPENER(loadlib, "package")
#else
OPENER(os, "os")
OPENER(package, "package")
#endif
#if VERSION >= 52
OPENER(coroutine, "coroutine")
#endif
#if VERSION == 52 || VERSION == 53
OPENER(bit32, "bit32")
#endif
#if VERSION >= 53
OPENER(utf8, "utf8")
#endif
#if LUAJIT
OPENER(bit, "bit")
OPENER(jit, "jit")
OPENER(ffi, "ffi")
OPENER(string_buffer, "string.buffer")
#endif
// clang-format on

#if VERSION == 55
API void luaL_openselectedlibs(lua_State *L, int load, int preload) {
    WITH_PYTHON;
    tell(L, "open_selected_libraries", "ii", load, preload);
}

API unsigned luaL_makeseed(lua_State *L) {
    return (unsigned)((uintptr_t)&L >> 4) ^ (unsigned)time(NULL);
}
#else
API_51 void luaL_openlibs(lua_State *L) {
    WITH_PYTHON;
    tell(L, "open_libraries", "");
}
#endif
