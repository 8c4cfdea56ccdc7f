// Indexes, and moving values about on a stack.
#include "internal.h"

bool reserve(lua_State *L, Py_ssize_t count) {
    if (count <= L->size - L->top) {
        return true;
    }
    size_t size = 2 * ((size_t)L->top + (size_t)count) + 32;
    PyObject **stack = size < INT_MAX ? PyMem_RawRealloc(L->stack, size * sizeof(PyObject *)) : NULL;
    if (stack == NULL) {
        PyErr_NoMemory();
        return false;
    }
    L->stack = stack;
    L->size = (int)size;
    return true;
}

// Borrowed; NULL for a host.
PyObject *running_function(lua_State *L) {
    PyObject *function = L->base > 0 ? L->stack[L->base - 1] : NULL;
    return function != NULL && Py_IS_TYPE(function, classes.builtin) ? function : NULL;
}

PyObject *peek_slowly(lua_State *L, int index) {
    PyObject *vm = L->runtime->vm, *function = running_function(L);
    if (index == LUA_REGISTRYINDEX) {
        return SLOT(vm, registry);
    }
#if VERSION <= 51
    if (VERSION == 51 && index == LUA_ENVIRONINDEX && function != NULL && SLOT(function, env) != Py_None) {
        return SLOT(function, env);
    }
    if (index == LUA_GLOBALSINDEX || index == LUA_ENVIRONINDEX) {
        return SLOT(THREAD_OF(L) == Py_None ? SLOT(vm, main_thread) : THREAD_OF(L), globals);
    }
#endif
    if (index < BEFORE_UPVALUES && index >= BEFORE_UPVALUES - 256) {
        int number = BEFORE_UPVALUES - index;
        bool exists = function != NULL && number <= PyTuple_GET_SIZE(SLOT(function, holds));
        return exists ? PyTuple_GET_ITEM(SLOT(function, holds), number - 1) : NULL;
    }
    if (index <= -10000) {
        luaL_error(L, "index %d means nothing in Lua %d.%d: the C code was built for another version", index,
                   VERSION / 10, VERSION % 10);
    }
    return NULL;
}

// -1 for an index that is not in the running function's part of the stack.
int slot_of(lua_State *L, int index) {
    if (index <= LUA_REGISTRYINDEX || index == 0 || index > L->top) {
        return -1;
    }
    int slot = index > 0 ? L->base + index - 1 : L->top + index;
    return slot >= L->base && slot < L->top ? slot : -1;
}

void cut(lua_State *L, int top) {
    while (L->top > top) {
        drop(L->stack[--L->top]);
    }
}

// A new tuple, or NULL. Values that the stack lacks are nil.
PyObject *top_values(lua_State *L, int count) {
    PyObject *values = PyTuple_New(count < 0 ? 0 : count);
    for (int i = 0; values != NULL && i < count; i++) {
        int slot = L->top - count + i;
        PyTuple_SET_ITEM(values, i, Py_NewRef(slot >= 0 ? L->stack[slot] : Py_None));
    }
    return values;
}

// Takes the tuple over, and pushes its values from `start` on.
void push_all(lua_State *L, PyObject *values, Py_ssize_t start, int wanted) {
    Py_ssize_t size = PyTuple_GET_SIZE(values), end = wanted == LUA_MULTRET ? size : start + wanted;
    if (!reserve(L, end - start)) {
        Py_DECREF(values);
        fail(L);
    }
    for (Py_ssize_t i = start; i < end; i++) {
        L->stack[L->top++] = Py_NewRef(i < size ? PyTuple_GET_ITEM(values, i) : Py_None);
    }
    drop(values);
}

int lua_gettop(lua_State *L) {
    return L->top - L->base;
}

int lua_absindex(lua_State *L, int index) {
    return index > 0 || index <= LUA_REGISTRYINDEX ? index : lua_gettop(L) + index + 1;
}

static void close_from(lua_State *L, int slot) {
    if (L->closing > slot) {
        tell(L, "close_from", "i", slot);
        L->closing = slot;
    }
}

void lua_settop(lua_State *L, int index) {
    WITH_PYTHON;
    int top = Py_MAX(index >= 0 ? L->base + index : L->top + index + 1, L->base);
    while (L->top < top) {
        push(L, Py_NewRef(Py_None));
    }
    close_from(L, top);
    cut(L, top);
}

int lua_checkstack(lua_State *L, int count) {
    return count <= STACK_LIMIT - (VERSION <= 51 ? lua_gettop(L) : L->top);  // a push makes its own room
}

// Borrowed. What a pseudo-index leads to may change, so a recording names it now.
static PyObject *value_to_copy(lua_State *L, int index) {
    PyObject *value = value_at(L, index);
    if (index < LUA_REGISTRYINDEX && L->runtime->logs && !find_handle(L, value)) {
        fail(L);
    }
    return value;
}

void lua_pushvalue(lua_State *L, int index) {
    WITH_PYTHON;
    push(L, Py_NewRef(value_to_copy(L, index)));
}

static void reverse(PyObject **first, PyObject **last) {
    for (; first < last; first++, last--) {
        PyObject *value = *first;
        *first = *last;
        *last = value;
    }
}

API_53 void lua_rotate(lua_State *L, int index, int steps) {
    WITH_PYTHON;
    int slot = slot_of(L, index), count = L->top - slot;
    if (slot >= 0) {
        PyObject **first = L->stack + slot, **split = first + (count - steps % count) % count;
        reverse(first, split - 1);
        reverse(split, first + count - 1);
        reverse(first, first + count - 1);
    }
}

void lua_insert(lua_State *L, int index) {
    lua_rotate(L, index, 1);
}

void lua_remove(lua_State *L, int index) {
    lua_rotate(L, index, -1);
    lua_pop(L, 1);
}

API_52_JIT void lua_copy(lua_State *L, int from, int to) {
    WITH_PYTHON;
    PyObject *value = value_to_copy(L, from), *function = running_function(L);
    int slot = slot_of(L, to);
    if (slot >= 0) {
        PyObject *old = L->stack[slot];
        L->stack[slot] = Py_NewRef(value);
        drop(old);
    } else if (to == LUA_REGISTRYINDEX) {
        luaL_error(L, "lua_replace and lua_copy cannot replace the registry in Moonstep");
#if VERSION <= 51
    } else if (to == LUA_GLOBALSINDEX) {
        tell(L, "set_environment", "OO", THREAD_OF(L), value);
    } else if (to == LUA_ENVIRONINDEX) {
        if (function == NULL) {
            luaL_error(L, "no calling environment");
        }
        tell(L, "set_environment", "OO", function, value);
#endif
    } else if (to < LUA_REGISTRYINDEX && peek(L, to) != NULL) {
        tell(L, "set_upvalue", "OiO", function, BEFORE_UPVALUES - to, value);
    }
}

void lua_replace(lua_State *L, int index) {
    lua_copy(L, -1, index);
    lua_pop(L, 1);
}

API void lua_xmove(lua_State *from, lua_State *to, int count) {
    WITH_PYTHON;
    if (from != to) {
        for (int i = count; i > 0; i--) {
            push(to, Py_NewRef(value_at(from, -i)));
        }
        pop(from, count);
    }
}

#if VERSION == 50
API int lua_pushupvalues(lua_State *L) {
    int count = 0;
    while (peek(L, BEFORE_UPVALUES - count - 1) != NULL) {
        lua_pushvalue(L, BEFORE_UPVALUES - ++count);
    }
    return count;
}
#endif

#if VERSION >= 54
API void lua_toclose(lua_State *L, int index) {
    WITH_PYTHON;
    int slot = slot_of(L, index);
    if (slot >= 0) {
        tell(L, "mark_for_closing", "iO", slot, L->stack[slot]);
        L->closing = slot + 1;
    }
}

API void lua_closeslot(lua_State *L, int index) {
    WITH_PYTHON;
    int slot = slot_of(L, index);
    if (slot >= 0) {
        close_from(L, slot);
        lua_pushnil(L);
        lua_replace(L, slot - L->base + 1);
    }
}
#endif
