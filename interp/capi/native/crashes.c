// Signals. A crash in C code jumps to its call, where Python can still tell where Lua was.
#include "internal.h"

#include <signal.h>
#include <unistd.h>

#define PATIENCE 10  // seconds for the report, since the crash may have left a lock held

static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
static struct sigaction previous[sizeof fatal / sizeof *fatal];
static int crash;

static void give_up(int ignored) {
    (void)ignored;
    signal(crash, SIG_DFL);
    raise(crash);
}

// The handler before ours may be that of another Lua version.
static void pass_on(int number, siginfo_t *information, void *registers) {
    struct sigaction *before = previous;
    while (fatal[before - previous] != number) {
        before++;
    }
    if (before->sa_flags & SA_SIGINFO) {
        before->sa_sigaction(number, information, registers);
    } else if (before->sa_handler != SIG_DFL && before->sa_handler != SIG_IGN) {
        before->sa_handler(number);
    } else {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static void on_crash(int number, siginfo_t *information, void *registers) {
    if (context.call == NULL || crash != 0) {
        pass_on(number, information, registers);
        return;
    }
    crash = number;
    signal(SIGALRM, give_up);
    alarm(PATIENCE);
    context.call->status = number;
    context.call->outcome = CRASHED;
    _longjmp(context.call->landing, 1);
}

PyObject *catch_crashes(PyObject *module, PyObject *ignored) {
    (void)module, (void)ignored;
    struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    for (size_t i = 0; i < Py_ARRAY_LENGTH(fatal); i++) {
        sigaction(fatal[i], &action, &previous[i]);
    }
    Py_RETURN_NONE;
}

static int interrupt_pipe;
static pid_t interrupted_process;

static void forward_interrupt(int number) {
    int saved_errno = errno;
    if (getpid() != interrupted_process || (write(interrupt_pipe, "", 1) < 0 && errno != EAGAIN)) {
        signal(number, SIG_DFL);  // nobody listens
        raise(number);
    }
    errno = saved_errno;
}

// Each SIGINT writes a byte to this descriptor.
PyObject *forward_interrupts(PyObject *module, PyObject *descriptor) {
    (void)module;
    interrupt_pipe = (int)PyLong_AsLong(descriptor);
    interrupted_process = getpid();
    sigaction(SIGINT, &(struct sigaction){.sa_handler = forward_interrupt, .sa_flags = SA_RESTART}, NULL);
    Py_RETURN_NONE;
}
