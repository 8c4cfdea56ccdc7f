// The binary interface of Lua's C API, for the version in VERSION (50 to 55). LUAJIT is 1 for LuaJIT's.
//
// Every function is written once, in its newest form. One that a version lacks is hidden, so that a module
// for another version fails to link. Where older versions return nothing, their callers ignore what we
// return.
#ifndef MOONSTEP_API_H
#define MOONSTEP_API_H

#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifndef LIBRARY_NAME
#define LIBRARY_NAME ""  // as a host asks for it
#endif
#ifndef UNWINDS
#define UNWINDS LUAJIT  // whether an error runs the destructors of C++
#endif

#define API __attribute__((visibility("default")))
#define HIDDEN __attribute__((visibility("hidden")))

#if VERSION >= 51
#define API_51 API
#else
#define API_51 HIDDEN
#endif
#if VERSION >= 52
#define API_52 API
#else
#define API_52 HIDDEN
#endif
#if VERSION >= 52 || LUAJIT
#define API_52_JIT API
#else
#define API_52_JIT HIDDEN
#endif
#if VERSION >= 53
#define API_53 API
#else
#define API_53 HIDDEN
#endif
#if VERSION >= 54
#define API_54 API
#else
#define API_54 HIDDEN
#endif
#if VERSION <= 51
#define API_UNTIL_51 API
#else
#define API_UNTIL_51 HIDDEN
#endif
#if VERSION <= 52
#define API_UNTIL_52 API
#else
#define API_UNTIL_52 HIDDEN
#endif
#if VERSION <= 53
#define API_UNTIL_53 API
#else
#define API_UNTIL_53 HIDDEN
#endif

typedef struct lua_State lua_State;
typedef struct lua_Debug lua_Debug;
typedef double lua_Number;
#if VERSION >= 53
typedef long long lua_Integer;
typedef lua_Integer Position;  // in a table, for lua_rawgeti and its like
#else
typedef ptrdiff_t lua_Integer;
typedef int Position;
#endif

typedef int (*lua_CFunction)(lua_State *L);
#if VERSION >= 53
typedef intptr_t lua_KContext;
typedef int (*lua_KFunction)(lua_State *L, int status, lua_KContext context);
#else
typedef int lua_KContext;
typedef lua_CFunction lua_KFunction;
#endif
typedef const char *(*lua_Reader)(lua_State *L, void *data, size_t *size);
typedef int (*lua_Writer)(lua_State *L, const void *piece, size_t size, void *data);
typedef void *(*lua_Alloc)(void *data, void *block, size_t old_size, size_t new_size);
typedef void (*lua_Hook)(lua_State *L, lua_Debug *record);
typedef void (*lua_WarnFunction)(void *data, const char *message, int continues);

#if VERSION <= 51
#define LUA_REGISTRYINDEX (-10000)
#define LUA_GLOBALSINDEX (VERSION == 50 ? -10001 : -10002)
#define BEFORE_UPVALUES LUA_GLOBALSINDEX
#else
#define LUA_REGISTRYINDEX (VERSION == 55 ? -(INT_MAX / 2 + 1000) : -1001000)
#define BEFORE_UPVALUES LUA_REGISTRYINDEX
#endif
#define LUA_ENVIRONINDEX (-10001)  // in 5.1 alone
#define LUA_MULTRET (-1)
#define LUA_RIDX_GLOBALS 2
#define STACK_LIMIT (VERSION == 50 ? 2048 : VERSION == 51 ? 8000 : 1000000)

enum {
    LUA_TNONE = -1,
    LUA_TNIL,
    LUA_TBOOLEAN,
    LUA_TLIGHTUSERDATA,
    LUA_TNUMBER,
    LUA_TSTRING,
    LUA_TTABLE,
    LUA_TFUNCTION,
    LUA_TUSERDATA,
    LUA_TTHREAD,
    LUA_TCDATA = 10
};

#define LUA_YIELD 1

typedef struct {
    const char *name;
    lua_CFunction function;
} luaL_Reg;

#define BUFFER_SIZE \
    (VERSION >= 54 ? 16 * sizeof(void *) * sizeof(double) : VERSION == 53 ? 1024 * sizeof(void *) : BUFSIZ)

typedef struct {
#if VERSION <= 51
    char *next;
    int has_box;
    lua_State *L;
#else
    char *start;
    size_t capacity;
    size_t used;
    lua_State *L;
#endif
#if VERSION >= 54
    _Alignas(max_align_t)
#endif
        char room[BUFFER_SIZE];
} luaL_Buffer;

struct lua_Debug {
    int event;
    const char *name;
    const char *namewhat;
    const char *what;
    const char *source;
#if VERSION >= 54
    size_t srclen;
#endif
    int currentline;
#if VERSION <= 51
    int nups;
#endif
    int linedefined;
#if VERSION >= 51
    int lastlinedefined;
#endif
#if VERSION >= 52
    unsigned char nups;
    unsigned char nparams;
    char isvararg;
#if VERSION >= 55
    unsigned char extraargs;
#endif
    char istailcall;
#endif
#if VERSION == 54
    unsigned short ftransfer;
    unsigned short ntransfer;
#elif VERSION >= 55
    int ftransfer;
    int ntransfer;
#endif
    char short_src[60];
#if VERSION <= 51
    int frame;  // the number under which Python keeps it
#else
    intptr_t frame;
#endif
};

// The functions that other files use.

API int lua_gettop(lua_State *L);
API void lua_settop(lua_State *L, int index);
API_52 int lua_absindex(lua_State *L, int index);
API void lua_pushvalue(lua_State *L, int index);
API_UNTIL_52 void lua_insert(lua_State *L, int index);
API_UNTIL_52 void lua_remove(lua_State *L, int index);
API_UNTIL_52 void lua_replace(lua_State *L, int index);
API int lua_checkstack(lua_State *L, int count);
#define lua_pop(L, count) lua_settop(L, -(count) - 1)

API int lua_type(lua_State *L, int index);
API const char *lua_typename(lua_State *L, int type);
API int lua_isnumber(lua_State *L, int index);
API int lua_toboolean(lua_State *L, int index);
API_52_JIT lua_Number lua_tonumberx(lua_State *L, int index, int *is_number);
API_52_JIT lua_Integer lua_tointegerx(lua_State *L, int index, int *is_integer);
API_51 const char *lua_tolstring(lua_State *L, int index, size_t *length);
API void *lua_touserdata(lua_State *L, int index);
API int lua_rawequal(lua_State *L, int first, int second);

API void lua_pushnil(lua_State *L);
API void lua_pushboolean(lua_State *L, int truth);
API void lua_pushnumber(lua_State *L, lua_Number number);
API_51 void lua_pushinteger(lua_State *L, lua_Integer number);
API const char *lua_pushlstring(lua_State *L, const char *text, size_t length);
API const char *lua_pushstring(lua_State *L, const char *text);
API const char *lua_pushfstring(lua_State *L, const char *format, ...);
API const char *lua_pushvfstring(lua_State *L, const char *format, va_list arguments);
API void lua_pushlightuserdata(lua_State *L, void *address);
API void lua_pushcclosure(lua_State *L, lua_CFunction function, int upvalues);
API void lua_concat(lua_State *L, int count);

API_51 void lua_createtable(lua_State *L, int items, int fields);
API int lua_gettable(lua_State *L, int index);
API_51 int lua_getfield(lua_State *L, int index, const char *name);
API int lua_rawget(lua_State *L, int index);
API int lua_rawgeti(lua_State *L, int index, Position position);
API_51 void lua_setfield(lua_State *L, int index, const char *name);
API void lua_settable(lua_State *L, int index);
API void lua_rawset(lua_State *L, int index);
API void lua_rawseti(lua_State *L, int index, Position position);
API_52 void lua_setglobal(lua_State *L, const char *name);
API_52 size_t lua_rawlen(lua_State *L, int index);
API_52 void lua_len(lua_State *L, int index);
HIDDEN void push_globals(lua_State *L);

API_UNTIL_53 void *lua_newuserdata(lua_State *L, size_t size);
API int lua_getmetatable(lua_State *L, int index);
API int lua_setmetatable(lua_State *L, int index);

API_UNTIL_51 void lua_call(lua_State *L, int arguments, int results);
API_UNTIL_51 int lua_pcall(lua_State *L, int arguments, int results, int handler);
API int lua_error(lua_State *L) __attribute__((noreturn));

API int luaL_error(lua_State *L, const char *format, ...) __attribute__((noreturn));
API int luaL_argerror(lua_State *L, int position, const char *reason) __attribute__((noreturn));
API_54 int luaL_typeerror(lua_State *L, int position, const char *expected) __attribute__((noreturn));
API void luaL_where(lua_State *L, int level);
API void luaL_checkstack(lua_State *L, int count, const char *purpose);
API int luaL_getmetafield(lua_State *L, int index, const char *name);
API_52_JIT int luaL_fileresult(lua_State *L, int succeeded, const char *file);
API_52_JIT void luaL_setfuncs(lua_State *L, const luaL_Reg *functions, int upvalues);
API_52 int luaL_getsubtable(lua_State *L, int index, const char *name);

API void luaL_buffinit(lua_State *L, luaL_Buffer *buffer);
API void luaL_addlstring(luaL_Buffer *buffer, const char *text, size_t length);
API void luaL_addstring(luaL_Buffer *buffer, const char *text);
API void luaL_addvalue(luaL_Buffer *buffer);
API void luaL_pushresult(luaL_Buffer *buffer);

#endif
