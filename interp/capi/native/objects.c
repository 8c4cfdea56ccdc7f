// Userdata, C functions and threads, and what hangs on a value: its metatable, environment and upvalues.
#include "internal.h"

// Userdata

API_54 void *lua_newuserdatauv(lua_State *L, size_t size, int user_values) {
    WITH_PYTHON;
    PyObject *block =
        size < PY_SSIZE_T_MAX / 2 ? PyType_GenericAlloc(&block_type, (Py_ssize_t)size) : PyErr_NoMemory();
    push(L, ask(L, "new_userdata", "Ni", block, user_values));
    return ((Block *)block)->bytes;
}

void *lua_newuserdata(lua_State *L, size_t size) {
    return lua_newuserdatauv(L, size, 1);
}

void lua_pushlightuserdata(lua_State *L, void *address) {
    WITH_PYTHON;
    push(L, ask(L, "light_userdata", "p", address));
}

void *lua_touserdata(lua_State *L, int index) {
    PyObject *value = value_at(L, index);
    int type = type_of(value);
    if (type == LUA_TLIGHTUSERDATA) {
        return PyLong_AsVoidPtr(SLOT(value, address));
    }
    if (type != LUA_TUSERDATA) {
        return NULL;
    }
    if (Py_IS_TYPE(SLOT(value, payload), &block_type)) {
        return ((Block *)SLOT(value, payload))->bytes;
    }
    WITH_PYTHON;
    return (void *)(uintptr_t)ask_number(L, "memory_of", "O", value);
}

API const void *lua_topointer(lua_State *L, int index) {
    PyObject *value = peek(L, index);
    switch (type_of(value)) {
    case LUA_TUSERDATA:
    case LUA_TLIGHTUSERDATA:
        return lua_touserdata(L, index);
    case LUA_TTABLE:
    case LUA_TFUNCTION:
    case LUA_TTHREAD:
        return value;
    case LUA_TSTRING:
        return VERSION >= 54 || LUAJIT ? value : NULL;
    case LUA_TCDATA: {
        WITH_PYTHON;
        return (void *)(uintptr_t)ask_number(L, "memory_of", "O", value);
    }
    default:
        return NULL;
    }
}

// The `closef` of a file that Lua has opened.
int close_stream(lua_State *L) {
    FILE **file = lua_touserdata(L, 1);
    int status = fclose(*file);
    *file = NULL;
    return luaL_fileresult(L, status == 0, NULL);
}

// Says whether it has done so. Up to 5.1, the first one is the environment.
static bool quick_user_value(lua_State *L, PyObject *owner, int number) {
    if (!L->runtime->quick || !Py_IS_TYPE(owner, classes.userdata) || number != 1 ||
        PyTuple_GET_SIZE(SLOT(owner, user_values)) == 0) {
        return false;
    }
    PyObject *value = PyTuple_GET_ITEM(SLOT(owner, user_values), 0);
    push(L, Py_NewRef(value));
    if (L->runtime->logs) {
        write_read(L, EFFECT_USER_VALUE, owner, small_integer(1), value);
    }
    return true;
}

#if VERSION >= 52
API_54 int lua_getiuservalue(lua_State *L, int index, int number) {
    WITH_PYTHON;
    if (quick_user_value(L, value_at(L, index), number)) {
        return lua_type(L, -1);
    }
    PyObject *found = ask(L, "user_value", "Oi", value_at(L, index), number);
    bool exists = PyTuple_GET_SIZE(found) > 0;
    push_all(L, found, 0, 1);
    return exists ? lua_type(L, -1) : LUA_TNONE;
}

API_54 int lua_setiuservalue(lua_State *L, int index, int number) {
    WITH_PYTHON;
    int exists = (int)ask_number(L, "set_user_value", "OiO", value_at(L, index), number, value_at(L, -1));
    pop(L, 1);
    return exists;
}

API_UNTIL_53 int lua_getuservalue(lua_State *L, int index) {
    int type = lua_getiuservalue(L, index, 1);
    return type == LUA_TNONE ? LUA_TNIL : type;
}

API_UNTIL_53 void lua_setuservalue(lua_State *L, int index) {
    lua_setiuservalue(L, index, 1);
}
#else
API void lua_getfenv(lua_State *L, int index) {
    WITH_PYTHON;
    if (!quick_user_value(L, value_at(L, index), 1)) {
        push(L, ask(L, "environment", "O", value_at(L, index)));
    }
}

API int lua_setfenv(lua_State *L, int index) {
    WITH_PYTHON;
    int has_one = (int)ask_number(L, "set_environment", "OO", value_at(L, index), value_at(L, -1));
    pop(L, 1);
    return has_one;
}
#endif

// Metatables

int lua_getmetatable(lua_State *L, int index) {
    WITH_PYTHON;
    PyObject *value = value_at(L, index);
    bool quick = L->runtime->quick;
    PyObject *meta = quick && Py_IS_TYPE(value, classes.table)      ? Py_NewRef(SLOT(value, table_meta))
                     : quick && Py_IS_TYPE(value, classes.userdata) ? Py_NewRef(SLOT(value, userdata_meta))
                                                                    : ask(L, "metatable", "O", value);
    if (meta == Py_None) {
        Py_DECREF(meta);
        return 0;
    }
    push(L, meta);
    if (L->runtime->logs) {
        write_read(L, EFFECT_METATABLE, value, NULL, meta);
    }
    return 1;
}

int lua_setmetatable(lua_State *L, int index) {
    WITH_PYTHON;
    tell(L, "set_metatable", "OO", value_at(L, index), value_at(L, -1));
    pop(L, 1);
    return 1;
}

// Threads

// NULL comes with an exception.
lua_State *state_for(Runtime *runtime, PyObject *thread) {
    if (SLOT(thread, c_state) == Py_None) {
        Context mine = context;
        context = (Context){0};
        PyObject *done = PyObject_CallMethod(runtime->operations, "give_state", "O", thread);
        context = mine;
        if (done == NULL) {
            return NULL;
        }
        Py_DECREF(done);
    }
    return &((State *)SLOT(thread, c_state))->L;
}

API lua_State *lua_tothread(lua_State *L, int index) {
    WITH_PYTHON;
    PyObject *thread = value_at(L, index);
    if (type_of(thread) != LUA_TTHREAD) {
        return NULL;
    }
    lua_State *state = state_for(L->runtime, thread);
    if (state == NULL) {
        fail(L);
    }
    return state;
}

API lua_State *lua_newthread(lua_State *L) {
    WITH_PYTHON;
    push(L, ask(L, "new_thread", "O", THREAD_OF(L)));
    return lua_tothread(L, -1);
}

API_51 int lua_pushthread(lua_State *L) {
    WITH_PYTHON;
    push(L, Py_NewRef(THREAD_OF(L)));
    return THREAD_OF(L) == SLOT(L->runtime->vm, main_thread);
}

// C functions

PyObject *c_function_call(PyObject *self, PyObject *const *arguments, size_t count, PyObject *keywords) {
    (void)keywords;
    CFunction *run = (CFunction *)self;
    PyObject *vm = run->runtime->vm;
    Call call;  // not cleared as a whole, which would cost as much as the call
    call.L = state_for(run->runtime, SLOT(vm, thread));
    call.body = call_function;
    call.function = run->function;
    call.continuation = NULL;
    call.error = call.parked = NULL;
    PyObject *builtin = PyList_GET_ITEM(SLOT(vm, frame), 0);
    return call.L == NULL ? NULL : call_c(&call, builtin, arguments, PyVectorcall_NARGS(count));
}

// Our own builtins have no address, so lua_tocfunction hands out stand-ins, by number.
static int call_builtin(lua_State *L, int number) {
    WITH_PYTHON;
    push(L, ask(L, "numbered_builtin", "i", number));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

// clang-format off
#define EIGHT(each, n) each(n##0) each(n##1) each(n##2) each(n##3) each(n##4) each(n##5) each(n##6) each(n##7)
#define SIXTY_FOUR(each, n) EIGHT(each, n##0) EIGHT(each, n##1) EIGHT(each, n##2) EIGHT(each, n##3) \
                            EIGHT(each, n##4) EIGHT(each, n##5) EIGHT(each, n##6) EIGHT(each, n##7)
#define ALL(each) SIXTY_FOUR(each, 00) SIXTY_FOUR(each, 01) SIXTY_FOUR(each, 02) SIXTY_FOUR(each, 03)
#define DEFINE(n) static int stand_in_##n(lua_State *L) { return call_builtin(L, n); }
#define LIST(n) stand_in_##n,
ALL(DEFINE)
static const lua_CFunction stand_ins[] = {ALL(LIST)};
// clang-format on

API lua_CFunction lua_tocfunction(lua_State *L, int index) {
    PyObject *function = value_at(L, index);
    if (!Py_IS_TYPE(function, classes.builtin)) {
        return NULL;
    }
    if (Py_IS_TYPE(SLOT(function, run), &c_function_type)) {
        return ((CFunction *)SLOT(function, run))->function;
    }
    WITH_PYTHON;
    return stand_ins[ask_number(L, "builtin_number", "Oi", function, (int)Py_ARRAY_LENGTH(stand_ins))];
}

void lua_pushcclosure(lua_State *L, lua_CFunction function, int upvalues) {
    WITH_PYTHON;
    PyObject *closure = ask(L, "new_function", "pN", (void *)function, top_values(L, upvalues));
    pop(L, upvalues);
    push(L, closure);
}

// Upvalues

API const char *lua_getupvalue(lua_State *L, int index, int number) {
    WITH_PYTHON;
    PyObject *found = ask(L, "upvalue", "Oi", value_at(L, index), number);
    const char *name = PyTuple_GET_SIZE(found) > 0 ? TEXT(PyTuple_GET_ITEM(found, 0)) : NULL;
    push_all(L, found, name != NULL, LUA_MULTRET);
    return name;
}

API const char *lua_setupvalue(lua_State *L, int index, int number) {
    WITH_PYTHON;
    PyObject *name = ask(L, "set_upvalue", "OiO", value_at(L, index), number, value_at(L, -1));
    const char *text = name == Py_None ? NULL : TEXT(name);  // Python keeps it
    Py_DECREF(name);
    pop(L, text != NULL);
    return text;
}

API_52_JIT void *lua_upvalueid(lua_State *L, int index, int number) {
    WITH_PYTHON;
    return (void *)(uintptr_t)ask_number(L, "upvalue_address", "Oi", value_at(L, index), number);
}

API_52_JIT void lua_upvaluejoin(lua_State *L, int target, int target_number, int source, int source_number) {
    WITH_PYTHON;
    tell(L, "join_upvalues", "OiOi", value_at(L, target), target_number, value_at(L, source), source_number);
}
