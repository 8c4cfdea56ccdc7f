// Reading and writing tables. `interp.runtime.table` says which changes may be made directly.
#include "internal.h"

static bool is_quick(lua_State *L, PyObject *table) {
    return Py_IS_TYPE(table, classes.table) && L->runtime->quick;
}

static bool is_writable(lua_State *L, PyObject *table) {
    return is_quick(L, table) && SLOT(L->runtime->vm, writable) != Py_None;
}

// The key as an index of a list, or -1.
static Py_ssize_t list_index(PyObject *key) {
    double number = PyLong_CheckExact(key)    ? (double)PyLong_AsLongLong(key)
                    : PyFloat_CheckExact(key) ? PyFloat_AS_DOUBLE(key)
                                              : -1;
    return number >= 0 && number < INT_MAX && number == (int)number ? (int)number : -1;
}

// Borrowed; NULL where only Python can tell.
static PyObject *quick_get(PyObject *table, PyObject *key) {
    PyObject *list = SLOT(table, array);
    Py_ssize_t index = list_index(key);
    if (index >= 0 && index < PyList_GET_SIZE(list)) {
        return PyList_GET_ITEM(list, index);
    }
    if (PyBool_Check(key) || type_of(key) == LUA_TCDATA) {
        return NULL;
    }
    PyObject *value = PyDict_GetItem(SLOT(table, hash), key);
    return value == NULL ? Py_None : value;
}

// Replaces the key on the top by its value.
static int get(lua_State *L, PyObject *table, bool is_raw) {
    PyObject *key = value_at(L, -1);
    PyObject *value = is_quick(L, table) ? quick_get(table, key) : NULL;
    if (value != NULL && (is_raw || value != Py_None || SLOT(table, table_meta) == Py_None)) {
        if (L->runtime->logs) {
            write_read(L, EFFECT_RAW_GET, table, key, value);
        }
        Py_INCREF(value);
    } else {
        value = is_raw ? ask(L, "raw_get", "OO", table, key) : ask(L, "index", "OO", table, key);
    }
    pop(L, 1);
    push(L, value);
    return type_of(value);
}

// Says whether it has done so.
static bool quick_set(lua_State *L, PyObject *table, PyObject *key, PyObject *value) {
    PyObject *list = SLOT(table, array), *dict = SLOT(table, hash);
    Py_ssize_t index = list_index(key);
    bool replaces = index > 0 && index < PyList_GET_SIZE(list);
    bool appends = index == PyList_GET_SIZE(list) && PyDict_GET_SIZE(dict) == 0;
    if (!PyUnicode_CheckExact(key) && !replaces && !appends) {
        return false;
    }
    log_effect(L, EFFECT_RAW_SET, table, key, value);
    int status;
    if (PyUnicode_CheckExact(key)) {
        PyObject *old = PyDict_SetDefault(dict, key, value);
        if (old == NULL || old == value) {
            status = old == NULL ? -1 : 0;
        } else {
            Py_INCREF(old);
            status = PyDict_SetItem(dict, key, value);
            drop(old);
        }
    } else if (replaces) {
        PyObject *old = PyList_GET_ITEM(list, index);
        PyList_SET_ITEM(list, index, Py_NewRef(value));
        drop(old);
        status = 0;
    } else {
        status = PyList_Append(list, value);
    }
    if (status < 0) {
        fail(L);
    }
    return true;
}

// The key and the value are on the top, in either order. A C function takes its name from the key, in Python.
static void set(lua_State *L, PyObject *table, int key_index, bool is_raw) {
    PyObject *key = value_at(L, key_index), *value = value_at(L, -3 - key_index);
    bool is_plain = value != Py_None && !Py_IS_TYPE(value, classes.builtin) && is_writable(L, table) &&
                    (is_raw || SLOT(table, table_meta) == Py_None);
    if (!is_plain || !quick_set(L, table, key, value)) {
        drop(is_raw ? ask(L, "raw_set", "OOO", table, key, value)
                    : ask(L, "assign", "OOO", table, key, value));
    }
    pop(L, 2);
}

int lua_gettable(lua_State *L, int index) {
    WITH_PYTHON;
    return get(L, value_at(L, index), false);
}

int lua_rawget(lua_State *L, int index) {
    WITH_PYTHON;
    return get(L, value_at(L, index), true);
}

int lua_getfield(lua_State *L, int index, const char *name) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index);
    push(L, new_name(name));
    return get(L, table, false);
}

static int get_item(lua_State *L, int index, Position position, bool is_raw) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index);
    if (is_quick(L, table) && position > 0 && position < PyList_GET_SIZE(SLOT(table, array))) {
        PyObject *value = PyList_GET_ITEM(SLOT(table, array), position);
        if (!L->runtime->logs || !is_new(L, value)) {
            push(L, Py_NewRef(value));
            return type_of(value);
        }
    }
    lua_pushinteger(L, position);
    return get(L, table, is_raw);
}

API_53 int lua_geti(lua_State *L, int index, Position position) {
    return get_item(L, index, position, false);
}

int lua_rawgeti(lua_State *L, int index, Position position) {
    return get_item(L, index, position, true);
}

API_52 int lua_rawgetp(lua_State *L, int index, const void *address) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index);
    lua_pushlightuserdata(L, (void *)address);
    return get(L, table, true);
}

void lua_settable(lua_State *L, int index) {
    WITH_PYTHON;
    set(L, value_at(L, index), -2, false);
}

void lua_rawset(lua_State *L, int index) {
    WITH_PYTHON;
    set(L, value_at(L, index), -2, true);
}

void lua_setfield(lua_State *L, int index, const char *name) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index);
    push(L, new_name(name));
    set(L, table, -1, false);
}

static void set_item(lua_State *L, int index, Position position, bool is_raw) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index), *value = value_at(L, -1);
    bool appends = is_raw && value != Py_None && !L->runtime->logs && is_writable(L, table) &&
                   position == PyList_GET_SIZE(SLOT(table, array)) && PyDict_GET_SIZE(SLOT(table, hash)) == 0;
    if (appends && PyList_Append(SLOT(table, array), value) == 0) {
        pop(L, 1);
        return;
    }
    lua_pushinteger(L, position);
    set(L, table, -1, is_raw);
}

API_53 void lua_seti(lua_State *L, int index, Position position) {
    set_item(L, index, position, false);
}

void lua_rawseti(lua_State *L, int index, Position position) {
    set_item(L, index, position, true);
}

API_52 void lua_rawsetp(lua_State *L, int index, const void *address) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index);
    lua_pushlightuserdata(L, (void *)address);
    set(L, table, -1, true);
}

void push_globals(lua_State *L) {
#if VERSION <= 51
    lua_pushvalue(L, LUA_GLOBALSINDEX);
#else
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_GLOBALS);
#endif
}

API_52 int lua_getglobal(lua_State *L, const char *name) {
    push_globals(L);
    int type = lua_getfield(L, -1, name);
    lua_remove(L, -2);
    return type;
}

void lua_setglobal(lua_State *L, const char *name) {
    push_globals(L);
    lua_insert(L, -2);
    lua_setfield(L, -2, name);
    lua_pop(L, 1);
}

// A new reference, or NULL.
static PyObject *new_empty_table(PyObject *origin) {
    PyObject *table = classes.table->tp_alloc(classes.table, 0);
    if (table == NULL) {
        return NULL;
    }
    SLOT(table, table_meta) = Py_NewRef(Py_None);
    SLOT(table, measured) = Py_NewRef(Py_None);
    SLOT(table, history) = Py_NewRef(origin);
    SLOT(table, hash) = PyDict_New();
    SLOT(table, array) = PyList_New(1);
    if (SLOT(table, hash) == NULL || SLOT(table, array) == NULL) {
        Py_DECREF(table);
        return NULL;
    }
    PyList_SET_ITEM(SLOT(table, array), 0, Py_NewRef(Py_None));
    return table;
}

void lua_createtable(lua_State *L, int items, int fields) {
    WITH_PYTHON;
    if (items <= 0 && fields <= 0 && L->runtime->quick) {
        log_effect(L, EFFECT_NEW_TABLE, small_integer(0), small_integer(0));
        push(L, new_empty_table(L->runtime->empty_origin));
        log_results(L, value_at(L, -1));
    } else {
        push(L, ask(L, "new_table", "ii", Py_MAX(items, 0), Py_MAX(fields, 0)));
    }
}

size_t lua_rawlen(lua_State *L, int index) {
    PyObject *value = value_at(L, index);
    if (PyUnicode_CheckExact(value)) {
        return TEXT_LENGTH(value);
    }
    WITH_PYTHON;
    if (is_writable(L, value) && PyDict_GET_SIZE(SLOT(value, hash)) == 0) {
        Py_ssize_t length = PyList_GET_SIZE(SLOT(value, array)) - 1;
        if (SLOT(value, measured) != Py_None && PyLong_AsSsize_t(SLOT(value, measured)) == length) {
            return (size_t)length;
        }
        log_effect(L, EFFECT_RAW_LENGTH, value);
        PyObject *number = PyLong_FromSsize_t(length);
        if (number == NULL) {
            fail(L);
        }
        Py_SETREF(SLOT(value, measured), number);
        return (size_t)length;
    }
    return (size_t)ask_number(L, "raw_length", "O", value);
}

void lua_len(lua_State *L, int index) {
    WITH_PYTHON;
    push(L, ask(L, "length", "O", value_at(L, index)));
}

#if VERSION == 50
API void lua_newtable(lua_State *L) {
    lua_createtable(L, 0, 0);
}

API int luaL_getn(lua_State *L, int index) {
    WITH_PYTHON;
    return (int)ask_number(L, "stored_size", "O", value_at(L, index));
}

API void luaL_setn(lua_State *L, int index, int size) {
    WITH_PYTHON;
    tell(L, "store_size", "Oi", value_at(L, index), size);
}
#elif VERSION == 51
API size_t lua_objlen(lua_State *L, int index) {
    if (lua_type(L, index) == LUA_TNUMBER) {
        lua_tolstring(L, index, NULL);
    }
    return lua_rawlen(L, index);
}
#endif
