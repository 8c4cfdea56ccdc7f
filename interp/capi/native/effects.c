// Writes down the effects that never reach Python, for a state that is being recorded.
//
// `interp.effects.log` explains the rows and the handles, and owns the lists. False comes with an exception.
#include "internal.h"

#define LONGEST_ROW (1 << 16)
#define HANDLES_PER_OBJECT 16
#define BLOCK_BYTES (1 << 18)  // beyond which the recorder seals its tail

static bool is_object(PyObject *value) {
    PyTypeObject *type = Py_TYPE(value);
    return type != &PyUnicode_Type && type != &PyFloat_Type && type != &PyLong_Type && type != &PyBool_Type &&
           value != Py_None;
}

static bool went_well(PyObject *result) {
    Py_XDECREF(result);
    return result != NULL;
}

bool hold(lua_State *L, PyObject *value) {
    if (!is_object(value)) {
        return true;
    }
    Runtime *runtime = L->runtime;
    PyObject *place = PyLong_FromSsize_t(PyList_GET_SIZE(runtime->held));
    bool is_done = place != NULL && PyDict_SetItem(runtime->handles, value, place) == 0 &&
                   PyList_Append(runtime->held, value) == 0;
    Py_XDECREF(place);
    return is_done;
}

// One value bare, or a tuple of them.
bool hold_results(lua_State *L, PyObject *results) {
    if (!PyTuple_CheckExact(results)) {
        return hold(L, results);
    }
    for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(results); i++) {
        if (!hold(L, PyTuple_GET_ITEM(results, i))) {
            return false;
        }
    }
    return true;
}

bool is_new(lua_State *L, PyObject *value) {
    return is_object(value) && PyDict_GetItem(L->runtime->handles, value) == NULL;
}

bool find_handle(lua_State *L, PyObject *value) {
    return !is_new(L, value) || went_well(try_ask(L, "find_object", "O", value));
}

// False, with no exception, for an object that has no handle.
static bool pack_operand(Runtime *runtime, PyObject *value) {
    if (!is_object(value)) {
        return pack_scalar(runtime->row, value);
    }
    PyObject *place = PyDict_GetItem(runtime->handles, value);
    return place != NULL && pack_array(runtime->row, 1) &&
           pack_integer(runtime->row, PyList_GET_SIZE(runtime->held) - PyLong_AsSsize_t(place));
}

// It packs all of it, or nothing.
static bool pack_effect(Runtime *runtime, Effect effect, PyObject *const *operands, Py_ssize_t count) {
    Py_ssize_t start = PyByteArray_GET_SIZE(runtime->row);
    bool is_well = pack_array(runtime->row, count + 1) && pack_integer(runtime->row, effect);
    for (Py_ssize_t i = 0; is_well && i < count; i++) {
        is_well = pack_operand(runtime, operands[i]);
    }
    if (!is_well) {
        Py_SET_SIZE(runtime->row, start);
    }
    return is_well;
}

static bool tidy(lua_State *L, PyObject *const *operands, Py_ssize_t count) {
    PyObject *values = PyTuple_New(count);
    for (Py_ssize_t i = 0; values != NULL && i < count; i++) {
        PyTuple_SET_ITEM(values, i, Py_NewRef(operands[i]));
    }
    PyObject *limit = try_ask(L, "tidy_log", "N", values);
    if (limit != NULL) {
        L->runtime->handles_limit = (Py_ssize_t)take_number(limit);
    }
    return limit != NULL;
}

// The operands are borrowed, and must not lie on the stack, which may move.
bool write_effect(lua_State *L, Effect effect, PyObject *const *operands, Py_ssize_t count) {
    Runtime *runtime = L->runtime;
    bool is_due = PyDict_GET_SIZE(runtime->handles) > runtime->handles_limit ||
                  PyList_GET_SIZE(runtime->held) > HANDLES_PER_OBJECT * runtime->handles_limit ||
                  PyByteArray_GET_SIZE(runtime->row) > LONGEST_ROW;
    if (is_due && !tidy(L, operands, count)) {
        return false;
    }
    while (!pack_effect(runtime, effect, operands, count)) {
        for (Py_ssize_t i = 0; i < count && !PyErr_Occurred(); i++) {
            find_handle(L, operands[i]);
        }
        if (PyErr_Occurred()) {
            return false;
        }
    }
    return true;
}

#define NAME(text)                                                       \
    ({                                                                   \
        static PyObject *name;                                           \
        name != NULL ? name : (name = PyUnicode_InternFromString(text)); \
    })

// Borrowed from the owner; NULL with an exception.
static PyObject *attribute(PyObject *owner, PyObject *name) {
    PyObject *value = name == NULL || PyErr_Occurred() ? NULL : PyObject_GetAttr(owner, name);
    Py_XDECREF(value);
    return value;
}

static bool set_number(PyObject *owner, PyObject *name, long long number) {
    PyObject *value = PyLong_FromLongLong(number);
    bool is_done = value != NULL && PyObject_SetAttr(owner, name, value) == 0;
    Py_XDECREF(value);
    return is_done;
}

// The usual case of `Recorder.tell` and `Clock.now`, which would cost as much as the rest of a small call.
bool send_effects(lua_State *L) {
    static const char kind[] = "\x93\xa7"
                               "effects";
    Runtime *runtime = L->runtime;
    PyObject *recorder = runtime->recorder, *row = runtime->row;
    PyObject *tail = attribute(recorder, NAME("_tail")), *tick = attribute(recorder, NAME("_tick"));
    PyObject *records = attribute(recorder, NAME("records")),
             *is_paused = attribute(recorder, NAME("is_paused"));
    PyObject *last = attribute(runtime->clock, NAME("_last")),
             *held_at = attribute(runtime->clock, NAME("_held_at"));
    if (PyErr_Occurred()) {
        return false;
    }
    Py_ssize_t start = PyByteArray_GET_SIZE(tail), size = PyByteArray_GET_SIZE(row);
    if (!runtime->logs || is_paused != Py_False || held_at != Py_None || start + size > BLOCK_BYTES) {
        return went_well(try_ask(L, "send_effects", ""));
    }
    long long now = PyLong_AsLongLong(last) - PyObject_LengthHint(SLOT(runtime->vm, ticks), 0);
    long long passed = now - PyLong_AsLongLong(tick);
    if (!pack_as_is(tail, kind, sizeof kind - 1) || !pack_integer(tail, passed) ||
        !pack_bytes(tail, PyByteArray_AS_STRING(row), size)) {
        Py_SET_SIZE(tail, start);
        return false;
    }
    Py_SET_SIZE(row, 0);
    return set_number(recorder, NAME("records"), PyLong_AsLongLong(records) + 1) &&
           (passed == 0 || set_number(recorder, NAME("_tick"), now));
}

// For an effect that leaves no mark. `key` may be NULL. It jumps if it fails.
void write_read(lua_State *L, Effect effect, PyObject *subject, PyObject *key, PyObject *result) {
    PyObject *operands[] = {subject, key};
    if (is_new(L, result) && !(write_effect(L, effect, operands, key == NULL ? 1 : 2) && hold(L, result))) {
        fail(L);
    }
}

bool write_return(lua_State *L, PyObject *results) {
    bool is_tuple = PyTuple_CheckExact(results);
    PyObject *const *values = is_tuple ? ((PyTupleObject *)results)->ob_item : &results;
    return write_effect(L, EFFECT_RETURN, values, is_tuple ? PyTuple_GET_SIZE(results) : 1) &&
           send_effects(L);
}
