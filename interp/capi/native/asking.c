// Calls from C into Python. Any of them may switch greenlets, and so may freeing an object.
#include "internal.h"

#define MOST_ARGUMENTS 8
#define NAMES 127
#define LIMBO 64
#define LARGE (64 * 1024)

PyObject *new_string(const char *text, size_t length) {
    return PyUnicode_DecodeLatin1(length == 0 ? "" : text, (Py_ssize_t)length, NULL);
}

// Field names are mostly literals, so their addresses find them again, with their hashes.
PyObject *new_name(const char *name) {
    static PyObject *names[NAMES];  // owned
    PyObject **known = &names[(uintptr_t)name % NAMES];
    if (*known != NULL && strcmp(TEXT(*known), name) == 0) {
        return Py_NewRef(*known);
    }
    PyObject *string = new_string(name, strlen(name));
    if (string != NULL && TEXT_LENGTH(string) < 100) {
        Py_XSETREF(*known, Py_NewRef(string));
    }
    return string;
}

static bool is_large(PyObject *value) {
    if (Py_IS_TYPE(value, classes.userdata)) {
        PyObject *block = SLOT(value, payload);
        return Py_IS_TYPE(block, &block_type) && Py_SIZE(block) > LARGE;
    }
    return PyUnicode_CheckExact(value) && TEXT_LENGTH(value) > LARGE;
}

// Real Lua frees a value only at a later collection, and much C code uses a pointer just after popping its
// owner. So the last few values stay alive here.
void drop_last(PyObject *value) {
    static PyObject *small[LIMBO], *large[2];  // owned
    static unsigned next_small, next_large;
    if (!PyTuple_CheckExact(value)) {
        PyObject **place = is_large(value) ? &large[next_large++ % 2] : &small[next_small++ % LIMBO];
        PyObject *oldest = *place;
        *place = value;
        value = oldest;
    }
    Context mine = context;
    context = (Context){0};
    Py_XDECREF(value);
    context = mine;
}

long long take_number(PyObject *number) {
    long long value = PyFloat_CheckExact(number) ? (long long)PyFloat_AS_DOUBLE(number)
                      : PyLong_Check(number)     ? (long long)PyLong_AsUnsignedLongLongMask(number)
                                                 : 0;
    Py_DECREF(number);
    return value;
}

// A new reference.
static PyObject *next_argument(char kind, va_list *arguments) {
    switch (kind) {
    case 'O':
        return Py_NewRef(va_arg(*arguments, PyObject *));
    case 'N':
        return va_arg(*arguments, PyObject *);
    case 'i':
        return PyLong_FromLong(va_arg(*arguments, int));
    case 'I':
        return PyLong_FromLongLong(va_arg(*arguments, long long));
    case 'b':
        return PyBool_FromLong(va_arg(*arguments, int));
    case 'p':
        return PyLong_FromVoidPtr(va_arg(*arguments, void *));
    case 'L':
        return Py_NewRef(STATE_OF(va_arg(*arguments, lua_State *)));
    default: {
        const char *text = va_arg(*arguments, const char *);
        return text == NULL ? Py_NewRef(Py_None) : new_name(text);
    }
    }
}

PyObject *ask_named(lua_State *L, bool jumps, PyObject **cache, const char *name, const char *format, ...) {
    if (*cache == NULL) {
        *cache = PyUnicode_InternFromString(name);
    }
    PyObject *arguments[MOST_ARGUMENTS + 1] = {Py_NewRef(L->runtime->operations)};
    size_t count = 1;
    bool is_whole = *cache != NULL;
    va_list given;
    va_start(given, format);
    for (; *format != '\0'; format++) {
        arguments[count] = next_argument(*format, &given);
        is_whole &= arguments[count++] != NULL;
    }
    va_end(given);

    Context mine = context;
    int base = L->base, saved_errno = errno;
    context = (Context){0};
    PyObject *result = is_whole ? PyObject_VectorcallMethod(*cache, arguments, count, NULL) : NULL;
    while (count > 0) {
        Py_XDECREF(arguments[--count]);
    }
    context = mine;
    L->base = base;
    errno = saved_errno;
    if (result == NULL && jumps) {
        fail(L);
    }
    return result;
}
