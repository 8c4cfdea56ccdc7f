// The module that luarocks builds in a test.
#include <lauxlib.h>
#include <lua.h>

static int sum(lua_State *L) {
    lua_Number total = 0;
    for (int i = 1; i <= lua_gettop(L); i++) {
        total += luaL_checknumber(L, i);
    }
    lua_pushnumber(L, total);
    return 1;
}

int luaopen_tally_core(lua_State *L) {
    lua_newtable(L);
    lua_pushcfunction(L, sum);
    lua_setfield(L, -2, "sum");
    return 1;
}
