// Checks of arguments, and the errors and results that report a failure. These use the public API alone.
#include "../api.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>

int luaL_error(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    luaL_where(L, 1);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    lua_concat(L, 2);
    lua_error(L);
}

int luaL_typeerror(lua_State *L, int position, const char *expected) {
    int type = lua_type(L, position);
    const char *found = lua_typename(L, type);
    if (VERSION >= 53 && luaL_getmetafield(L, position, "__name") == LUA_TSTRING) {
        found = lua_tolstring(L, -1, NULL);
    } else if (VERSION >= 53 && type == LUA_TLIGHTUSERDATA) {
        found = "light userdata";
    }
    luaL_argerror(L, position, lua_pushfstring(L, "%s expected, got %s", expected, found));
}

API_UNTIL_51 int luaL_typerror(lua_State *L, int position, const char *expected) {
    luaL_typeerror(L, position, expected);
}

API void luaL_checktype(lua_State *L, int position, int type) {
    if (lua_type(L, position) != type) {
        luaL_typeerror(L, position, lua_typename(L, type));
    }
}

API void luaL_checkany(lua_State *L, int position) {
    if (lua_type(L, position) == LUA_TNONE) {
        luaL_argerror(L, position, "value expected");
    }
}

void luaL_checkstack(lua_State *L, int count, const char *purpose) {
    if (!lua_checkstack(L, count)) {
        luaL_error(L, purpose == NULL ? "stack overflow" : "stack overflow (%s)", purpose);
    }
}

static bool is_absent(lua_State *L, int position) {
    return lua_type(L, position) <= LUA_TNIL;
}

API const char *luaL_checklstring(lua_State *L, int position, size_t *length) {
    const char *text = lua_tolstring(L, position, length);
    if (text == NULL) {
        luaL_typeerror(L, position, "string");
    }
    return text;
}

API const char *luaL_optlstring(lua_State *L, int position, const char *otherwise, size_t *length) {
    if (!is_absent(L, position)) {
        return luaL_checklstring(L, position, length);
    }
    if (length != NULL) {
        *length = otherwise == NULL ? 0 : strlen(otherwise);
    }
    return otherwise;
}

API lua_Number luaL_checknumber(lua_State *L, int position) {
    int is_number;
    lua_Number number = lua_tonumberx(L, position, &is_number);
    if (!is_number) {
        luaL_typeerror(L, position, "number");
    }
    return number;
}

API lua_Number luaL_optnumber(lua_State *L, int position, lua_Number otherwise) {
    return is_absent(L, position) ? otherwise : luaL_checknumber(L, position);
}

API_51 lua_Integer luaL_checkinteger(lua_State *L, int position) {
    int is_integer;
    lua_Integer number = lua_tointegerx(L, position, &is_integer);
    if (!is_integer) {
        luaL_checknumber(L, position);
        luaL_argerror(L, position, "number has no integer representation");
    }
    return number;
}

API_51 lua_Integer luaL_optinteger(lua_State *L, int position, lua_Integer otherwise) {
    return is_absent(L, position) ? otherwise : luaL_checkinteger(L, position);
}

#if VERSION == 52
unsigned lua_tounsignedx(lua_State *L, int index, int *is_number);

API unsigned luaL_checkunsigned(lua_State *L, int position) {
    luaL_checknumber(L, position);
    return lua_tounsignedx(L, position, NULL);
}

API unsigned luaL_optunsigned(lua_State *L, int position, unsigned otherwise) {
    return is_absent(L, position) ? otherwise : luaL_checkunsigned(L, position);
}
#endif

#if VERSION == 50
API
#else
static
#endif
    int luaL_findstring(const char *name, const char *const names[]) {
    int found = 0;
    while (names[found] != NULL && strcmp(names[found], name) != 0) {
        found++;
    }
    return names[found] == NULL ? -1 : found;
}

API_51 int luaL_checkoption(lua_State *L, int position, const char *otherwise, const char *const names[]) {
    const char *name =
        otherwise != NULL && is_absent(L, position) ? otherwise : luaL_checklstring(L, position, NULL);
    int found = luaL_findstring(name, names);
    if (found < 0) {
        luaL_argerror(L, position, lua_pushfstring(L, "invalid option '%s'", name));
    }
    return found;
}

API_52_JIT void *luaL_testudata(lua_State *L, int position, const char *kind) {
    int type = lua_type(L, position);
    if ((type != LUA_TUSERDATA && type != LUA_TLIGHTUSERDATA) || !lua_getmetatable(L, position)) {
        return NULL;
    }
    lua_getfield(L, LUA_REGISTRYINDEX, kind);
    bool matches = lua_rawequal(L, -1, -2);
    lua_pop(L, 2);
    return matches ? lua_touserdata(L, position) : NULL;
}

API void *luaL_checkudata(lua_State *L, int position, const char *kind) {
    void *memory = luaL_testudata(L, position, kind);
    if (memory == NULL && VERSION >= 51) {
        luaL_typeerror(L, position, kind);
    }
    return memory;
}

#if VERSION >= 52
// 5.2 passes no sizes.
API void luaL_checkversion_(lua_State *L, lua_Number version, size_t sizes) {
    if (version != 450 + VERSION) {
        luaL_error(L, "version mismatch: app. needs Lua %f, library provides %f", version, 450.0 + VERSION);
    }
    if (VERSION >= 53 && sizes != 16 * sizeof(lua_Integer) + sizeof(lua_Number)) {
        luaL_error(L, "core and library have incompatible numeric types");
    }
}

API lua_Integer luaL_len(lua_State *L, int index) {
    int is_integer;
    lua_len(L, index);
    lua_Integer length = lua_tointegerx(L, -1, &is_integer);
    if (!is_integer) {
        luaL_error(L, "object length is not %s", VERSION == 52 ? "a number" : "an integer");
    }
    lua_pop(L, 1);
    return length;
}
#endif

int luaL_fileresult(lua_State *L, int succeeded, const char *file) {
    int code = errno;
    if (succeeded) {
        lua_pushboolean(L, 1);
        return 1;
    }
    const char *reason = VERSION >= 54 && code == 0 ? "(no extra info)" : strerror(code);
    lua_pushnil(L);
    lua_pushfstring(L, "%s%s%s", file == NULL ? "" : file, file == NULL ? "" : ": ", reason);
    lua_pushinteger(L, code);
    return 3;
}

API_52_JIT int luaL_execresult(lua_State *L, int status) {
    if (VERSION >= 54 ? status != 0 && errno != 0 : status == -1) {
        return luaL_fileresult(L, 0, NULL);
    }
    bool was_killed = WIFSIGNALED(status);
    int code = was_killed ? WTERMSIG(status) : WIFEXITED(status) ? WEXITSTATUS(status) : status;
    if (!was_killed && code == 0) {
        lua_pushboolean(L, 1);
    } else {
        lua_pushnil(L);
    }
    lua_pushstring(L, was_killed ? "signal" : "exit");
    lua_pushinteger(L, code);
    return 3;
}
