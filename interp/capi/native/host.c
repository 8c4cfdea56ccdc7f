// In a host, starts Python before `main`, and tells it of the end.
//
// A wrapper script passes this library on to all that it runs. The host is the process that asks for a Lua
// library.
#include "internal.h"

#ifdef __linux__
#include <link.h>

static PyObject *process;  // owned

static const char *const startup = "import gc, marshal, sys\n"
                                   "gc.disable()\n"
                                   "message = marshal.loads(bytes.fromhex(text))\n"
                                   "sys.path[:], sys.dont_write_bytecode = message[4:]\n"
                                   "from interp.capi.hosts.process import start\n"
                                   "process = start(message)\n";

static int needs_us(struct dl_phdr_info *object, size_t size, void *ignored) {
    (void)size, (void)ignored;
    for (const ElfW(Phdr) *segment = object->dlpi_phdr; segment < object->dlpi_phdr + object->dlpi_phnum;
         segment++) {
        if (segment->p_type != PT_DYNAMIC) {
            continue;
        }
        const ElfW(Dyn) *entries = (const ElfW(Dyn) *)(object->dlpi_addr + segment->p_vaddr);
        uintptr_t names = 0;
        for (const ElfW(Dyn) *entry = entries; entry->d_tag != DT_NULL; entry++) {
            names = entry->d_tag == DT_STRTAB ? entry->d_un.d_ptr : names;
        }
        names += names < object->dlpi_addr ? object->dlpi_addr : 0;  // not every loader relocates it
        for (const ElfW(Dyn) *entry = entries; entry->d_tag != DT_NULL; entry++) {
            if (entry->d_tag == DT_NEEDED &&
                strcmp((const char *)names + entry->d_un.d_val, LIBRARY_NAME) == 0) {
                return 1;
            }
        }
    }
    return 0;
}

// The host's children must not inherit us.
static void leave_environment(void) {
    const char *theirs = getenv("MOONSTEP_HOST_PRELOAD");
    if (theirs != NULL) {
        setenv("LD_PRELOAD", theirs, 1);
    } else {
        unsetenv("LD_PRELOAD");
    }
    unsetenv("MOONSTEP_HOST_PRELOAD");
    unsetenv("MOONSTEP_HOST_PYTHON");
    unsetenv("MOONSTEP_HOST");
}

// It leaves the host's signals, locale and streams alone.
static void initialize_python(const char *executable) {
    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early);
    early.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&early);
    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.site_import = 0;
    if (!PyStatus_Exception(status)) {
        status = PyConfig_SetBytesString(&config, &config.executable, executable);
    }
    if (!PyStatus_Exception(status)) {
        status = Py_InitializeFromConfig(&config);
    }
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status)) {
        Py_ExitStatusException(status);
    }
}

static int exit_status = -1;

static void note_status(int status, void *ignored) {
    (void)ignored;
    exit_status = status & 0xFF;
}

static void on_host_exit(int status, void *ignored) {
    (void)ignored;
    static bool is_told;
    if (is_told) {
        return;
    }
    is_told = true;
    WITH_PYTHON;
    context.call = NULL;
    context.has_gil = false;
    PyObject *result = PyObject_CallMethod(process, "exiting", "i", status);
    if (result == NULL) {
        PyErr_WriteUnraisable(process);
    }
    Py_XDECREF(result);
}

// By now the host's exit handlers have run, and the destructors of all that links Lua. Those of other
// libraries may still be to come, and after them the host's threads would not survive the time that we take.
static __attribute__((destructor)) void after_main(void) {
    if (exit_status >= 0) {
        on_host_exit(exit_status, NULL);
    }
}

static void start(const char *text, const char *executable) {
    char *message = strdup(text), *python = strdup(executable);
    leave_environment();
    initialize_python(python);
    PyObject *names = Py_BuildValue("{ss}", "text", message);
    PyObject *result = names == NULL ? NULL : PyRun_String(startup, Py_file_input, names, names);
    if (result == NULL) {
        PyErr_Print();  // which exits for SystemExit
        exit(EXIT_FAILURE);
    }
    process = Py_NewRef(PyDict_GetItemString(names, "process"));
    Py_DECREF(result);
    Py_DECREF(names);
    free(message);
    free(python);
    PyEval_SaveThread();
#ifdef __GLIBC__
    on_exit(on_host_exit, NULL);
#endif
}

static void start_if_asked(void) {
    const char *text = getenv("MOONSTEP_HOST"), *executable = getenv("MOONSTEP_HOST_PYTHON");
    if (text != NULL && executable != NULL && !Py_IsInitialized()) {
        start(text, executable);
    }
}

void start_in_host(void) {
    start_if_asked();
#ifdef __GLIBC__
    static bool is_noting;
    if (process != NULL && !is_noting) {  // a handler from before `main` would run after the destructors
        is_noting = on_exit(note_status, NULL) == 0;
    }
#endif
}

static __attribute__((constructor)) void before_main(void) {
    if (getenv("MOONSTEP_HOST") != NULL && dl_iterate_phdr(needs_us, NULL)) {
        start_if_asked();
    }
}
#else
void start_in_host(void) {
}
#endif
