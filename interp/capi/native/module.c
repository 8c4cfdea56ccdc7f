// This library as Python sees it: four types and a few functions.
#include "internal.h"

#include <alloca.h>
#include <structmember.h>

#define GAP (256 * 1024)

Classes classes;

// Runtime(vm, operations, empty_origin)

static PyObject *runtime_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    PyObject *vm, *operations, *origin;
    Runtime *self = PyArg_ParseTuple(arguments, "OOO", &vm, &operations, &origin)
                        ? (Runtime *)type->tp_alloc(type, 0)
                        : NULL;
    if (self != NULL) {
        self->vm = Py_NewRef(vm);
        self->operations = Py_NewRef(operations);
        self->empty_origin = Py_NewRef(origin);
        self->quick = true;
    }
    return (PyObject *)self;
}

static int runtime_traverse(Runtime *self, visitproc visit, void *arg) {
    Py_VISIT(self->vm);
    Py_VISIT(self->operations);
    Py_VISIT(self->empty_origin);
    Py_VISIT(self->row);
    Py_VISIT(self->held);
    Py_VISIT(self->handles);
    Py_VISIT(self->recorder);
    Py_VISIT(self->clock);
    return 0;
}

static void runtime_dealloc(Runtime *self) {
    PyObject_GC_UnTrack(self);
    Py_DECREF(self->vm);
    Py_DECREF(self->operations);
    Py_DECREF(self->empty_origin);
    Py_XDECREF(self->row);
    Py_XDECREF(self->held);
    Py_XDECREF(self->handles);
    Py_XDECREF(self->recorder);
    Py_XDECREF(self->clock);
    Py_TYPE(self)->tp_free(self);
}

static PyMemberDef runtime_members[] = {
    {"operations", T_OBJECT_EX, offsetof(Runtime, operations), 0, NULL},
    {"quick", T_BOOL, offsetof(Runtime, quick), 0, NULL},
    {"shares_stdout", T_BOOL, offsetof(Runtime, shares_stdout), 0, NULL},
    {"logs", T_BOOL, offsetof(Runtime, logs), 0, NULL},
    {"row", T_OBJECT_EX, offsetof(Runtime, row), 0, NULL},
    {"held", T_OBJECT_EX, offsetof(Runtime, held), 0, NULL},
    {"handles", T_OBJECT_EX, offsetof(Runtime, handles), 0, NULL},
    {"recorder", T_OBJECT_EX, offsetof(Runtime, recorder), 0, NULL},
    {"clock", T_OBJECT_EX, offsetof(Runtime, clock), 0, NULL},
    {0},
};

PyTypeObject runtime_type = {
    .ob_base.ob_base.ob_refcnt = 1,
    .tp_name = "moonstep.Runtime",
    .tp_basicsize = sizeof(Runtime),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = runtime_new,
    .tp_traverse = (traverseproc)runtime_traverse,
    .tp_dealloc = (destructor)runtime_dealloc,
    .tp_members = runtime_members,
};

// State(runtime, thread, values, main state or None)

static PyObject *state_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    PyObject *runtime, *thread, *values, *main;
    if (!PyArg_ParseTuple(arguments, "O!OO!O", &runtime_type, &runtime, &thread, &PyTuple_Type, &values,
                          &main)) {
        return NULL;
    }
    State *self = (State *)type->tp_alloc(type, 0);
    if (self == NULL) {
        return NULL;
    }
    self->L.runtime = (Runtime *)Py_NewRef(runtime);
    self->L.thread = PyWeakref_NewRef(thread, NULL);
    self->L.window = -1;
    if (self->L.thread == NULL || !reserve(&self->L, PyTuple_GET_SIZE(values))) {
        Py_DECREF(self);
        return NULL;
    }
    push_all(&self->L, Py_NewRef(values), 0, LUA_MULTRET);
    if (Py_IS_TYPE(main, type)) {
        memcpy(self->extra_space, ((State *)main)->extra_space, sizeof self->extra_space);
    }
    return (PyObject *)self;
}

static int state_traverse(State *self, visitproc visit, void *arg) {
    for (int slot = 0; slot < self->L.top; slot++) {
        Py_VISIT(self->L.stack[slot]);
    }
    for (Walk *walk = self->L.walks; walk < self->L.walks + WALKS; walk++) {
        Py_VISIT(walk->table);
        Py_VISIT(walk->key);
        Py_VISIT(walk->iterator);
    }
    Py_VISIT(self->L.runtime);
    return 0;
}

static void state_dealloc(State *self) {
    PyObject_GC_UnTrack(self);
    while (self->L.top > 0) {
        Py_DECREF(self->L.stack[--self->L.top]);
    }
    for (Walk *walk = self->L.walks; walk < self->L.walks + WALKS; walk++) {
        Py_XDECREF(walk->table);
        Py_XDECREF(walk->key);
        Py_XDECREF(walk->iterator);
    }
    PyMem_RawFree(self->L.stack);
    Py_XDECREF(self->L.thread);
    Py_DECREF(self->L.runtime);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *state_values(State *self, PyObject *ignored) {
    (void)ignored;
    return top_values(&self->L, self->L.top);
}

// The tables, the keys and the iterators of its traversals.
static PyObject *state_walks(State *self, PyObject *ignored) {
    (void)ignored;
    PyObject *values = PyTuple_New(3 * __builtin_popcount((unsigned)self->L.walking));
    Py_ssize_t count = 0;
    for (int number = 0; values != NULL && number < WALKS; number++) {
        if (self->L.walking >> number & 1) {
            Walk *walk = &self->L.walks[number];
            PyTuple_SET_ITEM(values, count++, Py_NewRef(walk->table));
            PyTuple_SET_ITEM(values, count++, Py_NewRef(walk->key));
            PyTuple_SET_ITEM(values, count++, Py_NewRef(walk->iterator));
        }
    }
    return values;
}

static PyObject *state_take_function(State *self, PyObject *ignored) {
    (void)ignored;
    lua_State *L = &self->L;
    PyObject *function = L->top > L->base ? L->stack[--L->top] : Py_NewRef(Py_None);
    if (L->runtime->logs && !write_return(L, function)) {
        Py_CLEAR(function);
    }
    return function;
}

static PyObject *state_thread(State *self, void *ignored) {
    (void)ignored;
    return Py_NewRef(THREAD_OF(&self->L));
}

static PyObject *state_size(State *self, void *ignored) {
    (void)ignored;
    return PyLong_FromLong(lua_gettop(&self->L));
}

static PyMethodDef state_methods[] = {
    {"values", (PyCFunction)state_values, METH_NOARGS, NULL},
    {"walks", (PyCFunction)state_walks, METH_NOARGS, NULL},
    {"take_function", (PyCFunction)state_take_function, METH_NOARGS, NULL},
    {0},
};

static PyGetSetDef state_properties[] = {
    {"thread", (getter)state_thread, NULL, NULL, NULL},
    {"size", (getter)state_size, NULL, NULL, NULL},
    {0},
};

PyTypeObject state_type = {
    .ob_base.ob_base.ob_refcnt = 1,
    .tp_name = "moonstep.State",
    .tp_basicsize = sizeof(State),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    .tp_new = state_new,
    .tp_traverse = (traverseproc)state_traverse,
    .tp_dealloc = (destructor)state_dealloc,
    .tp_methods = state_methods,
    .tp_getset = state_properties,
};

// Block(size)

static PyObject *block_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    Py_ssize_t size;
    return PyArg_ParseTuple(arguments, "n", &size) ? PyType_GenericAlloc(type, size) : NULL;
}

static PyObject *block_address(Block *self, void *ignored) {
    (void)ignored;
    return PyLong_FromVoidPtr(self->bytes);
}

static PyObject *block_size(Block *self, void *ignored) {
    (void)ignored;
    return PyLong_FromSsize_t(Py_SIZE(self));
}

static PyGetSetDef block_properties[] = {
    {"address", (getter)block_address, NULL, NULL, NULL},
    {"size", (getter)block_size, NULL, NULL, NULL},
    {0},
};

PyTypeObject block_type = {
    .ob_base.ob_base.ob_refcnt = 1,
    .tp_name = "moonstep.Block",
    .tp_basicsize = sizeof(Block),
    .tp_itemsize = 1,
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = block_new,
    .tp_getset = block_properties,
};

// CFunction(runtime, address)

static PyObject *c_function_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    PyObject *runtime;
    unsigned long long address;
    CFunction *self = PyArg_ParseTuple(arguments, "O!K", &runtime_type, &runtime, &address)
                          ? (CFunction *)type->tp_alloc(type, 0)
                          : NULL;
    if (self != NULL) {
        self->vectorcall = c_function_call;
        self->runtime = (Runtime *)Py_NewRef(runtime);
        self->function = (lua_CFunction)(uintptr_t)address;
    }
    return (PyObject *)self;
}

static int c_function_traverse(CFunction *self, visitproc visit, void *arg) {
    Py_VISIT(self->runtime);
    return 0;
}

static void c_function_dealloc(CFunction *self) {
    PyObject_GC_UnTrack(self);
    Py_DECREF(self->runtime);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *always(PyObject *self, void *ignored) {
    (void)self, (void)ignored;
    Py_RETURN_TRUE;
}

// The debugger knows our own builtins by name, and must not take this for one of them.
static PyGetSetDef c_function_properties[] = {{"is_callback", always, NULL, NULL, NULL}, {0}};

PyTypeObject c_function_type = {
    .ob_base.ob_base.ob_refcnt = 1,
    .tp_name = "moonstep.CFunction",
    .tp_basicsize = sizeof(CFunction),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_HAVE_VECTORCALL,
    .tp_vectorcall_offset = offsetof(CFunction, vectorcall),
    .tp_call = PyVectorcall_Call,
    .tp_new = c_function_new,
    .tp_traverse = (traverseproc)c_function_traverse,
    .tp_dealloc = (destructor)c_function_dealloc,
    .tp_getset = c_function_properties,
};

// The functions

static PyObject *share_gil(PyObject *module, PyObject *ignored) {
    (void)module, (void)ignored;
    shares_gil = true;
    Py_RETURN_NONE;
}

// Calls from deeper in the C stack. A greenlet that starts there leaves the locals of its resumer in place.
static PyObject *call_deeper(PyObject *module, PyObject *function) {
    (void)module;
    void *volatile gap = alloca(GAP);
    PyObject *result = PyObject_CallNoArgs(function);
    (void)gap;
    return result;
}

static PyMethodDef functions[] = {
    {"call_deeper", call_deeper, METH_O, NULL},
    {"call_hook", call_hook, METH_VARARGS, NULL},
    {"call_warning", call_warning, METH_VARARGS, NULL},
    {"catch_crashes", catch_crashes, METH_NOARGS, NULL},
    {"forward_interrupts", forward_interrupts, METH_O, NULL},
    {"share_gil", share_gil, METH_NOARGS, NULL},
    {0},
};

static Py_ssize_t offset_of(void *type, const char *name) {
    PyObject *slot = PyErr_Occurred() ? NULL : PyObject_GetAttrString(type, name);
    if (slot != NULL && !Py_IS_TYPE(slot, &PyMemberDescr_Type)) {
        PyErr_Format(PyExc_TypeError, "%s is not a slot", name);
    }
    Py_ssize_t offset = PyErr_Occurred() ? 0 : ((PyMemberDescrObject *)slot)->d_member->offset;
    Py_XDECREF(slot);
    return offset;
}

// The references are borrowed from the tuple, which is never freed.
static bool learn_classes(PyObject *given) {
    Classes *c = &classes;
    PyObject *machine;
    if (!PyArg_ParseTuple(Py_NewRef(given), "OOOOOOOOOO", &c->library, &c->missing, &machine, &c->table,
                          &c->function, &c->builtin, &c->userdata, &c->light_userdata, &c->coroutine,
                          &c->origin)) {
        return false;
    }
    c->array = offset_of(c->table, "array");
    c->hash = offset_of(c->table, "hash");
    c->table_meta = offset_of(c->table, "meta");
    c->history = offset_of(c->table, "history");
    c->measured = offset_of(c->table, "measured");
    c->run = offset_of(c->builtin, "run");
    c->holds = offset_of(c->builtin, "holds");
    c->env = offset_of(c->builtin, "env");
    c->payload = offset_of(c->userdata, "payload");
    c->userdata_meta = offset_of(c->userdata, "meta");
    c->user_values = offset_of(c->userdata, "user_values");
    c->address = offset_of(c->light_userdata, "address");
    c->c_state = offset_of(c->coroutine, "c_state");
    c->globals = offset_of(c->coroutine, "globals");
    c->registry = offset_of(machine, "registry");
    c->writable = offset_of(machine, "writable");
    c->ticks = offset_of(machine, "ticks");
    c->frame = offset_of(machine, "frame");
    c->thread = offset_of(machine, "thread");
    c->main_thread = offset_of(machine, "main_thread");
    return !PyErr_Occurred();
}

// Python calls this once, through ctypes.
API PyObject *moonstep_open(PyObject *given) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "moonstep.native", .m_size = -1,
                                     .m_methods = functions};
    PyObject *module = learn_classes(given) ? PyModule_Create(&definition) : NULL;
    PyObject *closer = PyLong_FromVoidPtr((void *)close_stream);
    if (module == NULL || PyModule_AddType(module, &runtime_type) < 0 ||
        PyModule_AddType(module, &state_type) < 0 || PyModule_AddType(module, &block_type) < 0 ||
        PyModule_AddType(module, &c_function_type) < 0 ||
        PyModule_AddObjectRef(module, "close_stream", closer) < 0) {
        Py_CLEAR(module);
    }
    Py_XDECREF(closer);
    return module;
}
