/* A library that a program both requires and calls through ffi, as a host's is. */
#include <lauxlib.h>
#include <lua.h>

static lua_State *state;
static int (*callback)(int);

void remember(int (*given)(int)) {
    callback = given;
}

/* ffi calls this, and it uses the C API on both sides of a callback. */
int through_ffi(void) {
    lua_pushinteger(state, 1);
    lua_setglobal(state, "mark");
    int result = callback(10);
    lua_pushinteger(state, 2);
    lua_setglobal(state, "mark");
    return result;
}

/* Lua calls this, and it calls a callback that ffi has made. */
static int through_api(lua_State *L) {
    lua_pushinteger(L, 3);
    lua_setglobal(L, "mark");
    lua_pushinteger(L, callback(20));
    return 1;
}

int luaopen_reentrant(lua_State *L) {
    state = L;
    lua_pushcfunction(L, through_api);
    return 1;
}
