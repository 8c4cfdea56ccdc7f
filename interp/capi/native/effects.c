// Writes down the effects that never reach Python, for a state that is being recorded.
//
// `interp.effects.log` explains the rows and the handles, and owns the lists. False comes with an exception.
#include "internal.h"

#define LONGEST_ROW 4096
#define NEAR 256

static bool is_object(PyObject *value) {
    PyTypeObject *type = Py_TYPE(value);
    return type != &PyUnicode_Type && type != &PyFloat_Type && type != &PyLong_Type && type != &PyBool_Type &&
           value != Py_None;
}

static bool went_well(PyObject *result) {
    Py_XDECREF(result);
    return result != NULL;
}

// Takes the reference over. NULL stands for an exception.
static bool append(PyObject *list, PyObject *item) {
    bool is_done = item != NULL && PyList_Append(list, item) == 0;
    Py_XDECREF(item);
    return is_done;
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

// A new reference, or NULL. An object must have a handle.
static PyObject *operand_for(Runtime *runtime, PyObject *value) {
    static PyObject *near[NEAR];  // owned
    if (!is_object(value)) {
        return Py_NewRef(value);
    }
    PyObject *place = PyDict_GetItem(runtime->handles, value);
    if (place == NULL) {
        return PyErr_Format(PyExc_LookupError, "an object has no handle");
    }
    Py_ssize_t distance = PyList_GET_SIZE(runtime->held) - PyLong_AsSsize_t(place);
    if (distance >= NEAR) {
        return Py_BuildValue("(n)", distance);
    }
    if (near[distance] == NULL) {
        near[distance] = Py_BuildValue("(n)", distance);
    }
    return Py_XNewRef(near[distance]);
}

static bool tidy(lua_State *L, PyObject *const *operands, Py_ssize_t count) {
    PyObject *values = PyTuple_New(count);
    for (Py_ssize_t i = 0; values != NULL && i < count; i++) {
        PyTuple_SET_ITEM(values, i, Py_NewRef(operands[i]));
    }
    PyObject *limit = try_ask(L, "tidy_log", "N", values);
    if (limit != NULL) {
        L->runtime->held_limit = (Py_ssize_t)take_number(limit);
    }
    return limit != NULL;
}

// The operands are borrowed, and must not lie on the stack, which may move.
bool write_effect(lua_State *L, Effect effect, PyObject *const *operands, Py_ssize_t count) {
    Runtime *runtime = L->runtime;
    bool is_due =
        PyList_GET_SIZE(runtime->held) > runtime->held_limit || PyList_GET_SIZE(runtime->row) > LONGEST_ROW;
    bool is_well = !is_due || tidy(L, operands, count);
    for (Py_ssize_t i = 0; is_well && i < count; i++) {
        is_well = find_handle(L, operands[i]);
    }
    is_well = is_well && append(runtime->row, PyLong_FromLong(effect));
    for (Py_ssize_t i = 0; is_well && i < count; i++) {
        is_well = append(runtime->row, operand_for(runtime, operands[i]));
    }
    return is_well;
}

bool send_effects(lua_State *L) {
    return went_well(try_ask(L, "send_effects", ""));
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
