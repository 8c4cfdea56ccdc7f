// The debug interface. Python keeps the frames that records name, and the strings that they point to.
#include "internal.h"

API int lua_getstack(lua_State *L, int level, lua_Debug *record) {
    WITH_PYTHON;
    record->frame = (int)ask_number(L, "frame_at", "Oi", THREAD_OF(L), level);
    return record->frame != 0;
}

static const char *text_field(PyObject *fields, const char *name, const char *otherwise) {
    PyObject *value = PyDict_GetItemString(fields, name);
    return value == NULL ? otherwise : value == Py_None ? NULL : TEXT(value);
}

static int number_field(PyObject *fields, const char *name, int otherwise) {
    PyObject *value = PyDict_GetItemString(fields, name);
    return value == NULL ? otherwise : (int)take_number(Py_NewRef(value));
}

#define FILL_TEXT(name) record->name = text_field(fields, #name, record->name)
#define FILL_NUMBER(name) record->name = number_field(fields, #name, record->name)

// What was not asked for stays as it is.
static void fill(lua_Debug *record, PyObject *fields) {
    FILL_TEXT(name);
    FILL_TEXT(namewhat);
    FILL_TEXT(what);
    FILL_TEXT(source);
    FILL_NUMBER(currentline);
    FILL_NUMBER(linedefined);
    FILL_NUMBER(nups);
#if VERSION >= 51
    FILL_NUMBER(lastlinedefined);
#endif
#if VERSION >= 52
    FILL_NUMBER(nparams);
    FILL_NUMBER(isvararg);
    FILL_NUMBER(istailcall);
#endif
#if VERSION >= 54
    FILL_NUMBER(srclen);
    FILL_NUMBER(ftransfer);
    FILL_NUMBER(ntransfer);
#endif
#if VERSION >= 55
    FILL_NUMBER(extraargs);
#endif
    const char *short_source = text_field(fields, "short_src", NULL);
    if (short_source != NULL) {
        snprintf(record->short_src, sizeof record->short_src, "%s", short_source);
    }
}

API int lua_getinfo(lua_State *L, const char *options, lua_Debug *record) {
    WITH_PYTHON;
    bool is_of_function = *options == '>';
    PyObject *outcome = is_of_function ? ask(L, "function_info", "Os", value_at(L, -1), options + 1)
                                       : ask(L, "frame_info", "is", (int)record->frame, options);
    int is_valid = PyTuple_GET_ITEM(outcome, 0) == Py_True;
    fill(record, PyTuple_GET_ITEM(outcome, 1));
    pop(L, is_of_function);
    push_all(L, outcome, 2, LUA_MULTRET);
    return is_valid;
}

API const char *lua_getlocal(lua_State *L, const lua_Debug *record, int number) {
    WITH_PYTHON;
    PyObject *found = record == NULL ? ask(L, "parameter", "Oi", value_at(L, -1), number)
                                     : ask(L, "local", "ii", (int)record->frame, number);
    const char *name = PyTuple_GET_SIZE(found) > 0 ? TEXT(PyTuple_GET_ITEM(found, 0)) : NULL;
    push_all(L, found, name != NULL, LUA_MULTRET);
    return name;
}

API const char *lua_setlocal(lua_State *L, const lua_Debug *record, int number) {
    WITH_PYTHON;
    PyObject *name = ask(L, "set_local", "iiO", (int)record->frame, number, value_at(L, -1));
    const char *text = name == Py_None ? NULL : TEXT(name);
    Py_DECREF(name);
    pop(L, text != NULL || VERSION <= 52);
    return text;
}

API int lua_sethook(lua_State *L, lua_Hook hook, int mask, int count) {
    WITH_PYTHON;
    tell(L, "set_hook", "Opii", THREAD_OF(L), (void *)hook, mask, count);
    return 1;
}

// A hook that Lua has set has no C function, and this stands for it.
static void hook_of_lua(lua_State *L, lua_Debug *record) {
    (void)record;
    luaL_error(L, "the hook that lua_gethook gives for debug.sethook cannot be called in Moonstep");
}

API lua_Hook lua_gethook(lua_State *L) {
    WITH_PYTHON;
    return (lua_Hook)(uintptr_t)ask_number(L, "hook_address", "Op", THREAD_OF(L), (void *)hook_of_lua);
}

API int lua_gethookmask(lua_State *L) {
    WITH_PYTHON;
    return (int)ask_number(L, "hook_mask", "O", THREAD_OF(L));
}

API int lua_gethookcount(lua_State *L) {
    WITH_PYTHON;
    return (int)ask_number(L, "hook_count", "O", THREAD_OF(L));
}

typedef struct {
    lua_Hook hook;
    lua_Debug record;
} Hooking;

static int run_hook(Call *call) {
    Hooking *hooking = call->data;
    hooking->hook(call->L, &hooking->record);
    return 0;
}

// call_hook(state, address, event, line, frame)
PyObject *call_hook(PyObject *module, PyObject *arguments) {
    (void)module;
    State *state;
    unsigned long long address;
    int frame;
    Hooking hooking = {0};
    if (!PyArg_ParseTuple(arguments, "O!Kiii", &state_type, &state, &address, &hooking.record.event,
                          &hooking.record.currentline, &frame)) {
        return NULL;
    }
    hooking.hook = (lua_Hook)(uintptr_t)address;
    hooking.record.frame = frame;
    Call call = {.L = &state->L, .body = run_hook, .data = &hooking};
    return call_c(&call, Py_None, NULL, 0);
}

API_52_JIT void luaL_traceback(lua_State *L, lua_State *of, const char *message, int level) {
    WITH_PYTHON;
    push(L, ask(L, "traceback", "Osi", THREAD_OF(of), message, level));
}

void luaL_where(lua_State *L, int level) {
    WITH_PYTHON;
    push(L, ask(L, "where", "Oi", THREAD_OF(L), level));
}

int luaL_argerror(lua_State *L, int position, const char *reason) {
    WITH_PYTHON;
    ask(L, "raise_argument_error", "is", position, reason);
    abort();
}

API_52 const char *luaL_tolstring(lua_State *L, int index, size_t *length) {
    WITH_PYTHON;
    push(L, ask(L, "to_string", "O", value_at(L, index)));
    return lua_tolstring(L, -1, length);
}
