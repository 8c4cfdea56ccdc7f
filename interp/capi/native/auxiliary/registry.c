// What modules keep in the registry: metatables, references and the modules themselves.
#include "../api.h"

#include <string.h>

#define NIL_REFERENCE (-1)
// The item that holds the first free reference. Each free one holds the next, and the last holds 0 or nil.
#define FREE_LIST (VERSION == 50 || VERSION == 55 ? 1 : VERSION == 54 ? 3 : 0)

API int luaL_newmetatable(lua_State *L, const char *name) {
    if (lua_getfield(L, LUA_REGISTRYINDEX, name) != LUA_TNIL) {
        return 0;
    }
    lua_pop(L, 1);
    lua_createtable(L, 0, VERSION >= 53 ? 2 : 0);
    if (VERSION >= 53) {
        lua_pushstring(L, name);
        lua_setfield(L, -2, "__name");
    }
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, name);
    return 1;
}

API_52_JIT void luaL_setmetatable(lua_State *L, const char *name) {
    lua_getfield(L, LUA_REGISTRYINDEX, name);
    lua_setmetatable(L, -2);
}

int luaL_getmetafield(lua_State *L, int index, const char *name) {
    if (!lua_getmetatable(L, index)) {
        return LUA_TNIL;
    }
    lua_pushstring(L, name);
    int type = lua_rawget(L, -2);
    lua_remove(L, -2);
    if (type == LUA_TNIL) {
        lua_pop(L, 1);
    }
    return VERSION >= 53 ? type : type != LUA_TNIL;
}

API int luaL_callmeta(lua_State *L, int index, const char *name) {
    index = lua_absindex(L, index);
    if (!luaL_getmetafield(L, index, name)) {
        return 0;
    }
    lua_pushvalue(L, index);
    lua_call(L, 1, 1);
    return 1;
}

static int number_at(lua_State *L, int table, int position) {
    lua_rawgeti(L, table, position);
    int number = (int)lua_tointegerx(L, -1, NULL);
    lua_pop(L, 1);
    return number;
}

static void set_number(lua_State *L, int table, int position, int number) {
    lua_pushinteger(L, number);
    lua_rawseti(L, table, position);
}

API int luaL_ref(lua_State *L, int table) {
    table = lua_absindex(L, table);
    if (lua_type(L, -1) == LUA_TNIL) {
        lua_pop(L, 1);
        return NIL_REFERENCE;
    }
    int reference = number_at(L, table, FREE_LIST);
    if (reference != 0 || FREE_LIST != 0) {
        set_number(L, table, FREE_LIST, reference == 0 ? 0 : number_at(L, table, reference));
    }
    if (reference == 0) {
        reference = (int)lua_rawlen(L, table) + 1;
    }
    lua_rawseti(L, table, reference);
    return reference;
}

API void luaL_unref(lua_State *L, int table, int reference) {
    if (reference >= 0) {
        table = lua_absindex(L, table);
        lua_rawgeti(L, table, FREE_LIST);
        lua_rawseti(L, table, reference);
        set_number(L, table, FREE_LIST, reference);
    }
}

void luaL_setfuncs(lua_State *L, const luaL_Reg *functions, int upvalues) {
    for (; functions->name != NULL; functions++) {
        if (functions->function == NULL && VERSION >= 54) {
            lua_pushboolean(L, 0);
        } else {
            for (int i = 0; i < upvalues; i++) {
                lua_pushvalue(L, -upvalues);
            }
            lua_pushcclosure(L, functions->function, upvalues);
        }
        lua_setfield(L, -upvalues - 2, functions->name);
    }
    lua_pop(L, upvalues);
}

int luaL_getsubtable(lua_State *L, int index, const char *name) {
    index = lua_absindex(L, index);
    if (lua_getfield(L, index, name) == LUA_TTABLE) {
        return 1;
    }
    lua_pop(L, 1);
    lua_createtable(L, 0, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, index, name);
    return 0;
}

API_52 void luaL_requiref(lua_State *L, const char *name, lua_CFunction opener, int is_global) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, "_LOADED");
    lua_getfield(L, -1, name);
    if (VERSION == 52 || !lua_toboolean(L, -1)) {
        lua_pop(L, 1);
        lua_pushcclosure(L, opener, 0);
        lua_pushstring(L, name);
        lua_call(L, 1, 1);
        lua_pushvalue(L, -1);
        lua_setfield(L, -3, name);
    }
    lua_remove(L, -2);
    if (is_global) {
        lua_pushvalue(L, -1);
        lua_setglobal(L, name);
    }
}

#if VERSION <= 52
// Pushes the table at a dotted path, making what is missing. Gives the part of the path that holds something
// else.
#if VERSION == 51
API
#else
static
#endif
    const char *luaL_findtable(lua_State *L, int index, const char *path, int size) {
    lua_pushvalue(L, index);
    for (bool is_last = false; !is_last; path += strcspn(path, ".") + 1) {
        size_t length = strcspn(path, ".");
        is_last = path[length] == '\0';
        lua_pushlstring(L, path, length);
        int type = lua_rawget(L, -2);
        if (type == LUA_TNIL) {
            lua_pop(L, 1);
            lua_createtable(L, 0, is_last ? size : 1);
            lua_pushlstring(L, path, length);
            lua_pushvalue(L, -2);
            lua_settable(L, -4);
        } else if (type != LUA_TTABLE) {
            lua_pop(L, 2);
            return path;
        }
        lua_remove(L, -2);
    }
    return NULL;
}

API_52_JIT void luaL_pushmodule(lua_State *L, const char *name, int size) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, "_LOADED");
    if (VERSION == 50 || lua_getfield(L, -1, name) != LUA_TTABLE) {
        lua_pop(L, VERSION != 50);
        push_globals(L);
        if (luaL_findtable(L, -1, name, size) != NULL) {
            luaL_error(L, "name conflict for module '%s'", name);
        }
        lua_remove(L, -2);
        lua_pushvalue(L, -1);
        lua_setfield(L, -3, name);
    }
    lua_remove(L, -2);
}

API void luaL_openlib(lua_State *L, const char *name, const luaL_Reg *functions, int upvalues) {
    int count = 0;
    while (functions != NULL && functions[count].name != NULL) {
        count++;
    }
    if (name != NULL) {
        luaL_pushmodule(L, name, count);
        lua_insert(L, -upvalues - 1);
    }
    luaL_setfuncs(L, functions == NULL ? &(luaL_Reg){0} : functions, upvalues);
}
#endif

#if VERSION == 50
API void luaL_getmetatable(lua_State *L, const char *name) {
    lua_getfield(L, LUA_REGISTRYINDEX, name);
}
#elif VERSION == 51
API void luaL_register(lua_State *L, const char *name, const luaL_Reg *functions) {
    luaL_openlib(L, name, functions, 0);
}
#endif
