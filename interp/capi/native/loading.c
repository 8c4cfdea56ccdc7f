// Loading and dumping functions.
#include "internal.h"

typedef struct {
    lua_Reader reader;
    void *data;
    PyObject *pieces;  // an owned list
} Reading;

// Takes the tuple over: a status, and the function or the message.
static int push_loaded(lua_State *L, PyObject *outcome) {
    int status = status_code(PyTuple_GET_ITEM(outcome, 0));
    push_all(L, outcome, 1, 1);
    return status;
}

static int read_all(Call *call) {
    Reading *reading = call->data;
    size_t size;
    const char *text;
    while ((text = reading->reader(call->L, reading->data, &size)) != NULL && size > 0) {
        WITH_PYTHON;
        PyObject *piece = new_string(text, size);
        bool is_kept = piece != NULL && PyList_Append(reading->pieces, piece) == 0;
        Py_XDECREF(piece);
        if (!is_kept) {
            fail(call->L);
        }
    }
    return 0;
}

static int load(lua_State *L, lua_Reader reader, void *data, const char *name, const char *mode) {
    WITH_PYTHON;
    int top = L->top;
    PyObject *place = ask(L, "place", "");
    Reading reading = {reader, data, PyList_New(0)};
    Call call = {.L = L, .body = read_all, .data = &reading};
    if (reading.pieces == NULL || !run_protected(&call)) {
        PyObject *error = take_exception();
        Py_XDECREF(reading.pieces);
        cut(L, top);
        return push_loaded(L, ask(L, "catch", "NN", error, place));
    }
    Py_DECREF(place);
    return push_loaded(L, ask(L, "load", "LNss", L, reading.pieces, name == NULL ? "?" : name, mode));
}

API_52_JIT int luaL_loadbufferx(lua_State *L, const char *text, size_t size, const char *name,
                                const char *mode) {
    WITH_PYTHON;
    PyObject *pieces = Py_BuildValue("[N]", new_string(text, size));
    return push_loaded(L, ask(L, "load", "LNss", L, pieces, name == NULL ? "?" : name, mode));
}

API_52_JIT int luaL_loadfilex(lua_State *L, const char *path, const char *mode) {
    WITH_PYTHON;
    return push_loaded(L, ask(L, "load_file", "Lss", L, path, mode));
}

API_51 int luaL_loadstring(lua_State *L, const char *text) {
    return luaL_loadbufferx(L, text, strlen(text), text, NULL);
}

static int dump(lua_State *L, lua_Writer writer, void *data, int strips) {
    if (lua_type(L, -1) != LUA_TFUNCTION || !Py_IS_TYPE(value_at(L, -1), classes.function)) {
        return VERSION != 50;
    }
    PyObject *bytes;
    {
        WITH_PYTHON;
        bytes = ask(L, "dump", "Ob", value_at(L, -1), strips);
        Py_DECREF(bytes);  // Python keeps the last one, since the writer may jump
    }
    int top = lua_gettop(L), status = writer(L, TEXT(bytes), TEXT_LENGTH(bytes), data);
    if (VERSION >= 55) {
        status = status != 0 ? status : writer(L, NULL, 0, data);
        lua_settop(L, top);
    }
    return VERSION == 50 ? 1 : status;
}

#if VERSION <= 51
API int lua_load(lua_State *L, lua_Reader reader, void *data, const char *name) {
    return load(L, reader, data, name, NULL);
}

API int luaL_loadbuffer(lua_State *L, const char *text, size_t size, const char *name) {
    return luaL_loadbufferx(L, text, size, name, NULL);
}

API int luaL_loadfile(lua_State *L, const char *path) {
    return luaL_loadfilex(L, path, NULL);
}
#else
API int lua_load(lua_State *L, lua_Reader reader, void *data, const char *name, const char *mode) {
    return load(L, reader, data, name, mode);
}
#endif

#if LUAJIT
API int lua_loadx(lua_State *L, lua_Reader reader, void *data, const char *name, const char *mode) {
    return load(L, reader, data, name, mode);
}
#endif

#if VERSION <= 52
API int lua_dump(lua_State *L, lua_Writer writer, void *data) {
    return dump(L, writer, data, 0);
}
#else
API int lua_dump(lua_State *L, lua_Writer writer, void *data, int strips) {
    return dump(L, writer, data, strips);
}
#endif

#if VERSION == 50
// Runs what was just loaded, and gives any error to _ALERT or else to stderr.
static int run_loaded(lua_State *L, int status) {
    status = status != 0 ? status : lua_pcall(L, 0, LUA_MULTRET, 0);
    if (status == 0) {
        return 0;
    }
    if (lua_getfield(L, LUA_GLOBALSINDEX, "_ALERT") == LUA_TFUNCTION) {
        lua_insert(L, -2);
        lua_call(L, 1, 0);
    } else {
        fprintf(stderr, "%s\n", lua_tolstring(L, -2, NULL));
        lua_pop(L, 2);
    }
    return status;
}

API int lua_dofile(lua_State *L, const char *path) {
    return run_loaded(L, luaL_loadfile(L, path));
}

API int lua_dobuffer(lua_State *L, const char *text, size_t size, const char *name) {
    return run_loaded(L, luaL_loadbuffer(L, text, size, name));
}

API int lua_dostring(lua_State *L, const char *text) {
    return run_loaded(L, luaL_loadstring(L, text));
}
#endif
