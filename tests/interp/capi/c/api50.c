// A module for Lua 5.0, whose headers Debian no longer has.
#include <stddef.h>

typedef struct lua_State lua_State;
typedef int (*lua_CFunction)(lua_State *L);
typedef struct {
    const char *name;
    lua_CFunction function;
} luaL_reg;
#define GLOBALS (-10001)

void luaL_openlib(lua_State *L, const char *name, const luaL_reg *functions, int upvalues);
int lua_gettop(lua_State *L), lua_pushupvalues(lua_State *L), lua_getgccount(lua_State *L),
    lua_getgcthreshold(lua_State *L);
void lua_pushnumber(lua_State *L, double n), lua_pushstring(lua_State *L, const char *text),
    lua_newtable(lua_State *L);
void lua_gettable(lua_State *L, int index), lua_close(lua_State *L),
    lua_setgcthreshold(lua_State *L, int kilobytes);
int lua_dostring(lua_State *L, const char *text), lua_dofile(lua_State *L, const char *path);
int lua_dobuffer(lua_State *L, const char *text, size_t size, const char *name);
int luaL_getn(lua_State *L, int index), luaL_findstring(const char *name, const char *const names[]);
void luaL_setn(lua_State *L, int index, int size), luaL_getmetatable(lua_State *L, const char *name);
const char *lua_tostring(lua_State *L, int index), *lua_version(void);
size_t lua_strlen(lua_State *L, int index);
void *luaL_checkudata(lua_State *L, int index, const char *name);
lua_State *lua_open(void);
int luaopen_base(lua_State *L), luaopen_loadlib(lua_State *L);

static int all(lua_State *L) {
    lua_pushupvalues(L);
    lua_pushstring(L, lua_version());
    lua_pushnumber(L, luaL_getn(L, 1));
    luaL_setn(L, 1, 7);
    lua_pushnumber(L, lua_strlen(L, 2));
    lua_pushnumber(L, luaL_findstring(lua_tostring(L, 2), (const char *const[]){"a", "word", NULL}));
    lua_pushnumber(L, luaL_checkudata(L, 1, "FILE*") == NULL);
    luaL_getmetatable(L, "absent");
    lua_dostring(L, "x = 5");
    lua_pushstring(L, "x");
    lua_gettable(L, GLOBALS);
    lua_pushnumber(L, lua_dobuffer(L, "x =", 3, "=buffer"));
    lua_pushnumber(L, lua_dofile(L, "absent.lua"));
    lua_setgcthreshold(L, 100000);
    lua_pushnumber(L, lua_getgcthreshold(L) > lua_getgccount(L));
    lua_State *other = lua_open();
    luaopen_base(other);
    luaopen_loadlib(other);
    lua_newtable(other);
    lua_dostring(other, "return type(loadlib) .. type(string)");
    lua_pushstring(L, lua_tostring(other, -1));
    lua_close(other);
    return lua_gettop(L) - 2;
}

int open_old(lua_State *L) {
    lua_pushstring(L, "upvalue");
    luaL_openlib(L, "old", (const luaL_reg[]){{"all", all}, {NULL, NULL}}, 1);
    return 1;
}
