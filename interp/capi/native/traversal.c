// lua_next. A loop that keeps its key in one slot goes on with the iterator that a Lua loop would use.
#include "internal.h"

static void end_walk(lua_State *L, int number) {
    Walk walk = L->walks[number];
    L->walks[number] = (Walk){0};
    L->walking &= ~(1 << number);
    Py_XDECREF(walk.iterator);
    if (walk.table != NULL) {
        drop(walk.table);
        drop(walk.key);
    }
}

// The C function has returned. Another call may go on from its last key, even once that is removed. But a
// coroutine that `is_freed` must leave no mark, since that happens at no certain point of the run.
void end_walks(lua_State *L, int from, bool is_freed) {
    for (int number = 0; L->walking >> number; number++) {
        Walk *walk = &L->walks[number];
        if (walk->table != NULL && walk->slot >= from) {
            Py_XDECREF(is_freed ? NULL : try_ask(L, "next", "OO", walk->table, Py_None));
            PyErr_Clear();
            end_walk(L, number);
        }
    }
}

// A new reference to the next pair, or to None.
static PyObject *next_pair(lua_State *L, PyObject *table, PyObject *key) {
    int slot = L->top - 1, number = slot % WALKS;
    Walk *walk = &L->walks[number];
    if (key == Py_None && L->runtime->quick) {
        log_effect(L, EFFECT_TRAVERSE, table);
        PyObject *iterator = ask(L, "traverse", "O", table);
        end_walk(L, number);
        *walk = (Walk){Py_NewRef(table), Py_NewRef(key), iterator, slot};
        L->walking |= 1 << number;
        log_results(L, iterator);
    } else if (walk->table != table || walk->key != key) {
        return ask(L, "next", "OO", table, key);
    }
    log_effect(L, EFFECT_STEP, walk->iterator);
    Context mine = context;
    context = (Context){0};
    PyObject *pair = PyIter_Next(walk->iterator);
    context = mine;
    if (pair != NULL) {
        Py_SETREF(walk->key, Py_NewRef(PyTuple_GET_ITEM(pair, 0)));
        log_results(L, pair);
        return pair;
    }
    if (PyErr_Occurred()) {
        fail(L);
    }
    end_walk(L, number);
    return ask(L, "end_traversal", "");
}

// A table that has only ever been appended to.
static bool is_plain_list(lua_State *L, PyObject *table) {
    return L->runtime->quick && Py_IS_TYPE(table, classes.table) && PyDict_GET_SIZE(SLOT(table, hash)) == 0 &&
           Py_IS_TYPE(SLOT(table, history), classes.origin);
}

API int lua_next(lua_State *L, int index) {
    WITH_PYTHON;
    PyObject *table = value_at(L, index), *key = value_at(L, -1);
    if (is_plain_list(L, table) && (key == Py_None || type_of(key) == LUA_TNUMBER)) {
        PyObject *list = SLOT(table, array);
        double last = lua_tonumberx(L, -1, NULL);
        if (key == Py_None || (last >= 1 && last < PyList_GET_SIZE(list) && last == (int)last)) {
            Py_ssize_t next = (Py_ssize_t)last + 1;
            pop(L, 1);
            if (next == PyList_GET_SIZE(list)) {
                return 0;
            }
            lua_pushinteger(L, next);
            push(L, Py_NewRef(PyList_GET_ITEM(list, next)));
            if (L->runtime->logs) {
                write_read(L, EFFECT_RAW_GET, table, value_at(L, -2), value_at(L, -1));
            }
            return 1;
        }
    }
    PyObject *pair = L->top > 0 ? next_pair(L, table, key) : Py_NewRef(Py_None);
    pop(L, 1);
    if (pair == Py_None) {
        Py_DECREF(pair);
        return 0;
    }
    push_all(L, pair, 0, 2);
    return 1;
}
