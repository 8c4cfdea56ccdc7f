// The GIL, and the threads that C code runs on.
#include "internal.h"

#include <pthread.h>
#include <signal.h>

#define SIGNAL_STACK_SIZE (128 * 1024)

_Thread_local Context context;
bool shares_gil;

static _Thread_local bool is_prepared;
static pthread_key_t signal_stack_key;
static pthread_once_t keys_made = PTHREAD_ONCE_INIT;

static void free_signal_stack(void *memory) {
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE, .ss_size = SIGNAL_STACK_SIZE}, NULL);
    free(memory);
}

static void make_keys(void) {
    pthread_key_create(&signal_stack_key, free_signal_stack);
}

// A crash by overflow needs a stack to be handled on.
void prepare_thread(void) {
    if (is_prepared) {
        return;
    }
    is_prepared = true;
    pthread_once(&keys_made, make_keys);
    stack_t known;
    if (sigaltstack(NULL, &known) == 0 && (known.ss_flags & SS_DISABLE)) {
        stack_t stack = {.ss_sp = malloc(SIGNAL_STACK_SIZE), .ss_size = SIGNAL_STACK_SIZE};
        if (stack.ss_sp != NULL && sigaltstack(&stack, NULL) == 0) {
            pthread_setspecific(signal_stack_key, stack.ss_sp);
        }
    }
}

// Gives what `end_python` needs, which is never 0.
int take_gil(void) {
    if (PyGILState_GetThisThreadState() == NULL) {
        // Python would forget this thread, with its greenlets, whenever the GIL is given back.
        PyGILState_Ensure();
        PyEval_SaveThread();
    }
    int state = (int)PyGILState_Ensure();
    context.has_gil = true;
    return state + 1;
}

// For a jump, which passes the end of the block that took it.
void give_gil(void) {
    context.has_gil = false;
    PyGILState_Release(PyGILState_UNLOCKED);
}
