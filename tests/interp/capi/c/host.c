// A small host. `host FILE...` runs each file in a state and on a thread of its own, the first on the main
// one.
//
// A state has the base and string libraries and `host`; all of them if the variable ALL_LIBRARIES is set,
// and most, opened one by one, with EACH_LIBRARY.
// After its file has run, the host calls the global `update(frame)` until that returns false or fails. An
// error is printed, and makes the exit code 3.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef AS_50
typedef struct lua_State lua_State;
lua_State *lua_open(void);
int luaopen_base(lua_State *L), luaopen_string(lua_State *L), luaL_loadfile(lua_State *L, const char *path);
int lua_pcall(lua_State *L, int arguments, int results, int handler), lua_toboolean(lua_State *L, int index);
void lua_close(lua_State *L), lua_newtable(lua_State *L), lua_settop(lua_State *L, int index),
    lua_insert(lua_State *L, int index);
void lua_pushnumber(lua_State *L, double n), lua_pushstring(lua_State *L, const char *text),
    lua_call(lua_State *L, int, int);
void lua_pushcclosure(lua_State *L, int (*function)(lua_State *L), int upvalues);
void lua_settable(lua_State *L, int index), lua_gettable(lua_State *L, int index);
const char *lua_tostring(lua_State *L, int index);
double lua_tonumber(lua_State *L, int index);
#define luaL_newstate lua_open
#define luaL_openlibs luaopen_base
#define lua_pushcfunction(L, function) lua_pushcclosure(L, function, 0)
#define lua_getglobal(L, name) (lua_pushstring(L, name), lua_gettable(L, -10001))
#define lua_setglobal(L, name) (lua_pushstring(L, name), lua_insert(L, -2), lua_settable(L, -10001))
#define VERSION 50
#else
#include "versions.h"
#endif

static int status;

static int say(lua_State *L) {
    printf("host: %s\n", lua_tostring(L, 1));
    return 0;
}

static int rest(lua_State *L) {
    fflush(stdout);
    usleep((useconds_t)(lua_tonumber(L, 1) * 1e6));
    return 0;
}

static int shell(lua_State *L) {
    fflush(stdout);
    lua_pushnumber(L, system(lua_tostring(L, 1)));
    return 1;
}

static int crash(lua_State *L) {
    (void)L;
    abort();
}

static void on_signal(int number) {
    (void)number;
    if (write(1, "host: signal\n", 13) < 0) {
        status = 4;
    }
}

static int take_signal(lua_State *L) {
    signal((int)lua_tonumber(L, 1), on_signal);
    return 0;
}

static int split(lua_State *L) {
    fflush(stdout);
    pid_t child = fork();
    waitpid(child, NULL, 0);
    lua_pushnumber(L, child);
    return 1;
}

static void define(lua_State *L, const char *name, int (*function)(lua_State *L)) {
    lua_pushstring(L, name);
    lua_pushcfunction(L, function);
    lua_settable(L, -3);
}

static void open_library(lua_State *L, const char *name, int (*opener)(lua_State *L)) {
#if VERSION <= 51
    lua_pushcfunction(L, opener);
    lua_pushstring(L, name);
    lua_call(L, 1, 0);
#else
    luaL_requiref(L, name, opener, 1);
#endif
}

static void *run(void *path) {
    lua_State *L = luaL_newstate();
    if (getenv("ALL_LIBRARIES") != NULL) {
        luaL_openlibs(L);
    } else {
        open_library(L, "_G", luaopen_base);
        open_library(L, "string", luaopen_string);
    }
#if VERSION >= 51
    if (getenv("EACH_LIBRARY") != NULL) {
        open_library(L, "package", luaopen_package);
        open_library(L, "table", luaopen_table);
        open_library(L, "io", luaopen_io);
        open_library(L, "os", luaopen_os);
        open_library(L, "math", luaopen_math);
    }
#endif
    lua_newtable(L);
    define(L, "say", say);
    define(L, "rest", rest);
    define(L, "shell", shell);
    define(L, "crash", crash);
    define(L, "take_signal", take_signal);
    define(L, "fork", split);
    lua_setglobal(L, "host");
    int failed = luaL_loadfile(L, path) || lua_pcall(L, 0, 0, 0);
    for (int frame = 1, goes_on = 1; !failed && goes_on; frame++) {
        const char *gate = getenv("IDLE_UNTIL");  // a file, without which no frame runs
        while (gate != NULL && access(gate, F_OK) != 0) {
            fflush(stdout);
            usleep(5000);
        }
        lua_settop(L, 0);
        lua_getglobal(L, "update");
        if (!lua_toboolean(L, 1)) {
            break;
        }
        lua_pushnumber(L, frame);
        failed = lua_pcall(L, 1, 1, 0);
        goes_on = lua_toboolean(L, -1);
    }
    if (failed) {
        fprintf(stderr, "host: %s\n", lua_tostring(L, -1));
        status = 3;
    }
    lua_close(L);
    return NULL;
}

int main(int count, char **arguments) {
    pthread_t threads[8];
    if (count < 2 || count > 9) {
        return 2;
    }
    for (int i = 2; i < count; i++) {
        pthread_create(&threads[i - 2], NULL, run, arguments[i]);
    }
    run(arguments[1]);
    for (int i = 2; i < count; i++) {
        pthread_join(threads[i - 2], NULL);
    }
    return status;
}
