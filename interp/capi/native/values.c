// Asking about a value, converting it, and pushing a plain one.
#include "internal.h"

int type_of(PyObject *value) {
    if (value == NULL) {
        return LUA_TNONE;
    }
    PyTypeObject *type = Py_TYPE(value);
    return type == &PyUnicode_Type                               ? LUA_TSTRING
           : type == &PyFloat_Type || type == &PyLong_Type       ? LUA_TNUMBER
           : type == classes.table                               ? LUA_TTABLE
           : value == Py_None                                    ? LUA_TNIL
           : type == &PyBool_Type                                ? LUA_TBOOLEAN
           : type == classes.function || type == classes.builtin ? LUA_TFUNCTION
           : type == classes.light_userdata                      ? LUA_TLIGHTUSERDATA
           : type == classes.coroutine                           ? LUA_TTHREAD
           : PyType_IsSubtype(type, classes.userdata)            ? LUA_TUSERDATA
                                                                 : LUA_TCDATA;
}

int lua_type(lua_State *L, int index) {
    return type_of(peek(L, index));
}

const char *lua_typename(lua_State *L, int type) {
    static const char *const names[] = {"no value", "nil",      "boolean",  "userdata", "number", "string",
                                        "table",    "function", "userdata", "thread",   "proto",  "cdata"};
    (void)L;
    return type >= LUA_TNONE && type <= LUA_TCDATA ? names[type + 1] : "?";
}

API int lua_isstring(lua_State *L, int index) {
    int type = lua_type(L, index);
    return type == LUA_TSTRING || type == LUA_TNUMBER;
}

API int lua_isuserdata(lua_State *L, int index) {
    int type = lua_type(L, index);
    return type == LUA_TUSERDATA || type == LUA_TLIGHTUSERDATA;
}

API int lua_iscfunction(lua_State *L, int index) {
    return Py_IS_TYPE(value_at(L, index), classes.builtin);
}

API_53 int lua_isinteger(lua_State *L, int index) {
    return PyLong_CheckExact(value_at(L, index));
}

int lua_toboolean(lua_State *L, int index) {
    PyObject *value = value_at(L, index);
    return value != Py_None && value != Py_False;
}

typedef struct {
    bool exists, is_integer;
    long long integer;
    double real;
} Number;

static Number number_of(PyObject *value) {
    if (PyLong_CheckExact(value)) {
        long long integer = PyLong_AsLongLong(value);
        return (Number){true, true, integer, (double)integer};
    }
    return PyFloat_CheckExact(value) ? (Number){true, false, 0, PyFloat_AS_DOUBLE(value)} : (Number){0};
}

static Number number_at(lua_State *L, int index) {
    PyObject *value = value_at(L, index);
    if (!PyUnicode_CheckExact(value)) {
        return number_of(value);
    }
    WITH_PYTHON;
    PyObject *parsed = ask(L, "to_number", "O", value);
    Number number = number_of(parsed);
    Py_DECREF(parsed);
    return number;
}

int lua_isnumber(lua_State *L, int index) {
    return number_at(L, index).exists;
}

lua_Number lua_tonumberx(lua_State *L, int index, int *is_number) {
    Number number = number_at(L, index);
    if (is_number != NULL) {
        *is_number = number.exists;
    }
    return number.real;
}

lua_Integer lua_tointegerx(lua_State *L, int index, int *is_integer) {
    Number number = number_at(L, index);
    if (number.exists && !number.is_integer) {
        bool fits = number.real >= -0x1p63 && number.real < 0x1p63;
        number.integer = fits ? (long long)number.real : LLONG_MIN;
        number.exists = VERSION <= 52 || (fits && (double)number.integer == number.real);
    }
    if (is_integer != NULL) {
        *is_integer = number.exists;
    }
    return number.exists ? (lua_Integer)number.integer : 0;
}

const char *lua_tolstring(lua_State *L, int index, size_t *length) {
    PyObject *value = peek(L, index);
    if (type_of(value) == LUA_TNUMBER) {
        WITH_PYTHON;
        index = lua_absindex(L, index);
        push(L, ask(L, "number_to_string", "O", value));
        lua_replace(L, index);
        value = peek(L, index);
    }
    bool is_string = value != NULL && PyUnicode_CheckExact(value);
    if (length != NULL) {
        *length = is_string ? TEXT_LENGTH(value) : 0;
    }
    return is_string ? TEXT(value) : NULL;
}

int lua_rawequal(lua_State *L, int first, int second) {
    PyObject *a = peek(L, first), *b = peek(L, second);
    int type = type_of(a);
    if (type == LUA_TNONE || type != type_of(b)) {
        return 0;
    }
    if (type != LUA_TNUMBER && type != LUA_TSTRING) {
        return a == b;
    }
    WITH_PYTHON;
    return PyObject_RichCompareBool(a, b, Py_EQ) == 1 &&
           !(PyFloat_CheckExact(a) && isnan(PyFloat_AS_DOUBLE(a)));
}

API_52 int lua_compare(lua_State *L, int first, int second, int comparison) {
    WITH_PYTHON;
    static const char *const events[] = {"__eq", "__lt", "__le"};
    PyObject *a = peek(L, first), *b = peek(L, second);
    return a && b && ask_number(L, "compare", "sOO", events[(unsigned)comparison % 3], a, b);
}

void lua_pushnil(lua_State *L) {
    WITH_PYTHON;
    push(L, Py_NewRef(Py_None));
}

void lua_pushboolean(lua_State *L, int truth) {
    WITH_PYTHON;
    push(L, PyBool_FromLong(truth));
}

void lua_pushnumber(lua_State *L, lua_Number number) {
    WITH_PYTHON;
    push(L, PyFloat_FromDouble(number));
}

void lua_pushinteger(lua_State *L, lua_Integer number) {
    WITH_PYTHON;
    push(L, VERSION >= 53 ? PyLong_FromLongLong(number) : PyFloat_FromDouble((double)number));
}

const char *lua_pushlstring(lua_State *L, const char *text, size_t length) {
    WITH_PYTHON;
    push(L, new_string(text, length));
    return TEXT(L->stack[L->top - 1]);
}

const char *lua_pushstring(lua_State *L, const char *text) {
    if (text == NULL) {
        lua_pushnil(L);
        return NULL;
    }
    return lua_pushlstring(L, text, strlen(text));
}

void lua_concat(lua_State *L, int count) {
    WITH_PYTHON;
    PyObject *result = ask(L, "concatenate", "N", top_values(L, count));
    pop(L, count);
    push(L, result);
}

#if VERSION <= 51
API lua_Number lua_tonumber(lua_State *L, int index) {
    return lua_tonumberx(L, index, NULL);
}

API_51 lua_Integer lua_tointeger(lua_State *L, int index) {
    return lua_tointegerx(L, index, NULL);
}

API int lua_equal(lua_State *L, int first, int second) {
    return lua_compare(L, first, second, 0);
}

API int lua_lessthan(lua_State *L, int first, int second) {
    return lua_compare(L, first, second, 1);
}
#endif

#if VERSION == 50
API const char *lua_tostring(lua_State *L, int index) {
    return lua_tolstring(L, index, NULL);
}

API size_t lua_strlen(lua_State *L, int index) {
    size_t length;
    lua_tolstring(L, index, &length);
    return length;
}
#endif

#if VERSION == 52
API unsigned lua_tounsignedx(lua_State *L, int index, int *is_number) {
    double remainder = fmod(nearbyint(lua_tonumberx(L, index, is_number)), 0x1p32);
    return isnan(remainder) ? 0 : (unsigned)(long long)remainder;
}

API void lua_pushunsigned(lua_State *L, unsigned number) {
    lua_pushnumber(L, number);
}
#endif

#if VERSION >= 52
API void lua_arith(lua_State *L, int operation) {
    WITH_PYTHON;
#if VERSION == 52
    static const char *const events[] = {"__add", "__sub", "__mul", "__div", "__mod", "__pow", "__unm"};
    int operands = operation == 6 ? 1 : 2;
#else
    static const char *const events[] = {"__add",  "__sub", "__mul",  "__mod", "__pow", "__div", "__idiv",
                                         "__band", "__bor", "__bxor", "__shl", "__shr", "__unm", "__bnot"};
    int operands = operation >= 12 ? 1 : 2;
#endif
    if ((size_t)operation >= Py_ARRAY_LENGTH(events)) {
        luaL_error(L, "lua_arith has no operation %d", operation);
    }
    PyObject *result =
        ask(L, "arithmetic", "sOO", events[operation], value_at(L, -operands), value_at(L, -1));
    pop(L, operands);
    push(L, result);
}
#endif

#if VERSION >= 53
API size_t lua_stringtonumber(lua_State *L, const char *text) {
    WITH_PYTHON;
    push(L, ask(L, "to_number", "s", text));
    if (value_at(L, -1) == Py_None) {
        pop(L, 1);
        return 0;
    }
    return strlen(text) + 1;
}
#endif

#if VERSION >= 55
API unsigned lua_numbertocstring(lua_State *L, int index, char *buffer) {
    if (lua_type(L, index) != LUA_TNUMBER) {
        return 0;
    }
    size_t length;
    lua_pushvalue(L, index);
    const char *text = lua_tolstring(L, -1, &length);
    memcpy(buffer, text, length + 1);
    lua_pop(L, 1);
    return (unsigned)length + 1;
}

// The text is copied, so its owner gets it back at once.
API const char *lua_pushexternalstring(lua_State *L, const char *text, size_t length, lua_Alloc owner,
                                       void *data) {
    const char *copy = lua_pushlstring(L, text, length);
    if (owner != NULL) {
        owner(data, (void *)text, length + 1, 0);
    }
    return copy;
}
#endif
