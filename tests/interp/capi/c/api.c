// Calls every function of the API. calls.lua prints what comes of it.
#include "versions.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FUNCTION(name) static int name(lua_State *L)
#define ALL return lua_gettop(L)
#define NUMBER(n) lua_pushinteger(L, (lua_Integer)(n))
#define TRUTH(b) lua_pushboolean(L, (b) != 0)

#if VERSION == 51
#define lua_rawlen lua_objlen
#define RESUME(thread, count) lua_resume(thread, count)
#elif VERSION <= 53
#define RESUME(thread, count) lua_resume(thread, L, count)
#else
#define RESUME(thread, count) lua_resume(thread, L, count, &(int){0})
#endif

FUNCTION(shuffle) {
    lua_pushvalue(L, 1);
    lua_insert(L, 2);
    lua_remove(L, 3);
    lua_pushnumber(L, 2.5);
    lua_replace(L, 1);
    lua_settop(L, 6);
#if VERSION >= 52 || JIT
    lua_copy(L, 2, -1);
#endif
#if VERSION >= 52
    NUMBER(lua_absindex(L, -2));
#endif
#if VERSION >= 53
    lua_rotate(L, 2, -2);
#endif
    TRUTH(lua_checkstack(L, 100));
    TRUTH(lua_checkstack(L, 2000000));
    ALL;
}

FUNCTION(describe) {
    int type = lua_type(L, 1), top = lua_gettop(L);
    lua_settop(L, 1);
    lua_pushstring(L, top > 0 ? lua_typename(L, type) : lua_typename(L, lua_type(L, 9)));
    lua_pushfstring(L, "%d%d%d%d%d%d%d%d", lua_isnumber(L, 1), lua_isstring(L, 1), lua_iscfunction(L, 1),
                    lua_isuserdata(L, 1), lua_toboolean(L, 1), lua_touserdata(L, 1) != NULL,
                    lua_tothread(L, 1) != NULL, lua_topointer(L, 1) != NULL);
    lua_pushnumber(L, lua_tonumber(L, 1));
    NUMBER(lua_tointeger(L, 1));
#if VERSION >= 52 || JIT
    int is_number, is_integer;
    lua_tonumberx(L, 1, &is_number);
    lua_tointegerx(L, 1, &is_integer);
    NUMBER(10 * is_number + is_integer);
#endif
#if VERSION == 52
    lua_pushunsigned(L, lua_tounsigned(L, 1));
#endif
#if VERSION >= 53
    TRUTH(lua_isinteger(L, 1));
#endif
    NUMBER(lua_rawlen(L, 1));
    size_t length;
    const char *text = lua_tolstring(L, 1, &length);
    lua_pushlstring(L, text == NULL ? "" : text, length);
    lua_pushstring(L, luaL_typename(L, 1));
    return lua_gettop(L) - 1;
}

static void push_formatted(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
}

FUNCTION(strings) {
    push_formatted(L, "%s|%d|%f|%f|%c|%%|%s", "a", -7, 1.0, 0.1, 'x', (char *)NULL);
    lua_pushstring(L, NULL);
    lua_pushnil(L);
    luaL_gsub(L, "a.b.c", ".", "::");
    lua_concat(L, 0);
#if VERSION >= 53
    lua_pushfstring(L, "%I %U%U%U%U", (lua_Integer)1 << 40, 0x41L, 0xe9L, 0x4e2dL, 0x1f600L);
    NUMBER(lua_stringtonumber(L, " 0x10 "));
    NUMBER(lua_stringtonumber(L, "no"));
#endif
#if VERSION >= 55
    char digits[64];
    lua_pushnumber(L, 0.25);
    NUMBER(lua_numbertocstring(L, -1, digits));
    lua_pushstring(L, digits);
    lua_pushexternalstring(L, strcpy(luaL_alloc(NULL, NULL, 0, 4), "ext"), 3, luaL_alloc, NULL);
    luaL_makeseed(L);
#endif
    ALL;
}

FUNCTION(operate) {
    TRUTH(lua_rawequal(L, 1, 2));
#if VERSION == 51
    TRUTH(lua_equal(L, 1, 2));
    TRUTH(lua_lessthan(L, 1, 2));
#else
    for (int comparison = LUA_OPEQ; comparison <= LUA_OPLE; comparison++) {
        TRUTH(lua_compare(L, 1, 2, comparison));
    }
    for (int operation = 0; operation <= (VERSION == 52 ? 6 : 13); operation++) {
        lua_pushvalue(L, 1);
        if (operation < LUA_OPUNM) {
            lua_pushvalue(L, 2);
        }
        lua_arith(L, operation);
    }
#endif
    if (JIT && lua_getmetatable(L, 1)) {  // its lua_concat miscounts the stack after a metamethod
        lua_pop(L, 1);
        return lua_gettop(L) - 2;
    }
    lua_pushvalue(L, 1);
    lua_pushvalue(L, 2);
    lua_concat(L, 2);
    return lua_gettop(L) - 2;
}

FUNCTION(tables) {
    NUMBER(1);
    lua_setfield(L, 1, "field");
    lua_pushboolean(L, 1);
    NUMBER(2);
    lua_settable(L, 1);
    lua_pushstring(L, "raw");
    NUMBER(3);
    lua_rawset(L, 1);
    NUMBER(4);
    lua_rawseti(L, 1, 1);
    lua_getfield(L, 1, "absent");
    lua_pushboolean(L, 1);
    lua_gettable(L, 1);
    lua_pushstring(L, "absent");
    lua_rawget(L, 1);
    lua_rawgeti(L, 1, 1);
    NUMBER(5);
    lua_setglobal(L, "from_c");
    lua_getglobal(L, "from_c");
#if VERSION >= 52
    static char key;
    NUMBER(6);
    lua_rawsetp(L, 1, &key);
    lua_rawgetp(L, 1, &key);
    lua_len(L, 1);
    NUMBER(luaL_len(L, 1));
    TRUTH(luaL_getsubtable(L, LUA_REGISTRYINDEX, "a subtable"));
    lua_remove(L, -2);
#endif
#if VERSION >= 53
    NUMBER(7);
    lua_seti(L, 1, 9);
    NUMBER(lua_geti(L, 1, 9));
#endif
    return lua_gettop(L) - 1;
}

// Lists the keys, and clears each one if asked to.
FUNCTION(keys) {
    int clears = lua_toboolean(L, 2), count = 0;
    lua_createtable(L, 4, 0);
    int list = lua_gettop(L);
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        lua_pushvalue(L, -2);
        lua_rawseti(L, list, ++count);
        if (clears) {
            lua_pushvalue(L, -2);
            lua_pushnil(L);
            lua_rawset(L, 1);
        }
    }
    return 1;
}

FUNCTION(next) {
    lua_settop(L, 2);
    return lua_next(L, 1) ? 2 : 0;
}

FUNCTION(references) {
    lua_newtable(L);
    int made[4];
    for (int i = 0; i < 4; i++) {
        if (i == 2) {
            luaL_unref(L, 1, made[0]);
        }
        NUMBER(100 + i);
        made[i] = luaL_ref(L, 1);
    }
    TRUTH(made[2] == made[0] && made[3] != made[1]);
    lua_rawgeti(L, 1, made[1]);
    lua_rawgeti(L, 1, made[3]);
    lua_pushnil(L);
    NUMBER(luaL_ref(L, 1));
    return 4;
}

FUNCTION(box_value) {
    lua_pushfstring(L, "box %d", *(int *)luaL_checkudata(L, 1, "Box"));
    return 1;
}

FUNCTION(box_finalize) {
    lua_getglobal(L, "on_finalize");
    NUMBER(*(int *)lua_touserdata(L, 1));
    lua_call(L, 1, 0);
    return 0;
}

FUNCTION(box) {
    int value = (int)luaL_checkinteger(L, 1);
    *(int *)lua_newuserdata(L, sizeof(int)) = value;
    if (luaL_newmetatable(L, "Box")) {
        lua_pushcfunction(L, box_finalize);
        lua_setfield(L, -2, "__gc");
        lua_pushcfunction(L, box_value);
        lua_setfield(L, -2, "__tostring");
    }
    lua_setmetatable(L, -2);
    return 1;
}

FUNCTION(attach) {
#if VERSION == 51
    lua_pushvalue(L, 2);
    NUMBER(lua_setfenv(L, 1));
    lua_getfenv(L, 1);
#elif VERSION <= 53
    lua_pushvalue(L, 2);
    lua_setuservalue(L, 1);
    lua_getuservalue(L, 1);
#else
    lua_pushvalue(L, 2);
    NUMBER(lua_setiuservalue(L, 1, 1));
    lua_pushvalue(L, 2);
    NUMBER(lua_setiuservalue(L, 1, 2));
    NUMBER(lua_getiuservalue(L, 1, 2));
    lua_getiuservalue(L, 1, 1);
#endif
    TRUTH(lua_rawequal(L, -1, 2));
    lua_remove(L, -2);
    TRUTH(lua_getmetatable(L, 1));
    lua_remove(L, -2);
    TRUTH(luaL_getmetafield(L, 1, "absent"));
    luaL_callmeta(L, 1, "__tostring");
#if VERSION >= 52 || JIT
    TRUTH(luaL_testudata(L, 1, "Other"));
    lua_newtable(L);
    luaL_setmetatable(L, "FILE*");
    TRUTH(luaL_getmetafield(L, -1, "__tostring"));
    lua_pushnil(L);
    lua_setmetatable(L, -4);
    lua_remove(L, -2);
    lua_remove(L, -2);
#endif
#if VERSION >= 52
    luaL_tolstring(L, 1, NULL);
#endif
    return lua_gettop(L) - 2;
}

FUNCTION(light) {
    lua_pushlightuserdata(L, (void *)(size_t)luaL_checkinteger(L, 1));
    return 1;
}

FUNCTION(count_up) {
    NUMBER(lua_tointeger(L, lua_upvalueindex(1)) + 1);
    lua_pushvalue(L, -1);
    lua_replace(L, lua_upvalueindex(1));
    NUMBER(lua_type(L, lua_upvalueindex(2)));
    return 2;
}

FUNCTION(counter) {
    lua_pushcclosure(L, count_up, 1);
    return 1;
}

FUNCTION(again) {
    lua_pushcfunction(L, lua_tocfunction(L, 1));
    return 1;
}

FUNCTION(upvalues) {
    lua_pushstring(L, lua_getupvalue(L, 1, 1));
    NUMBER(42);
    lua_pushstring(L, lua_setupvalue(L, 1, 1));
    lua_pushstring(L, lua_getupvalue(L, 1, 9));
#if VERSION >= 52 || JIT
    TRUTH(lua_upvalueid(L, 1, 1) == lua_upvalueid(L, 2, 1));
    lua_upvaluejoin(L, 2, 1, 1, 1);
    TRUTH(lua_upvalueid(L, 1, 1) == lua_upvalueid(L, 2, 1));
#endif
    return lua_gettop(L) - 2;
}

FUNCTION(check) {
    static const char *const names[] = {"one", "two", NULL};
    luaL_checkany(L, 1);
    lua_settop(L, 8);
    luaL_checktype(L, 1, LUA_TTABLE);
    NUMBER(luaL_checkinteger(L, 2));
    lua_pushnumber(L, luaL_checknumber(L, 3));
    lua_pushstring(L, luaL_checkstring(L, 4));
    NUMBER(luaL_checkoption(L, 5, "two", names));
    NUMBER(luaL_optinteger(L, 6, 6));
    lua_pushnumber(L, luaL_optnumber(L, 7, 7.5));
    lua_pushstring(L, luaL_optstring(L, 8, "eight"));
#if VERSION == 52
    NUMBER(luaL_checkunsigned(L, 2) + luaL_optunsigned(L, 6, 1));
#endif
    return lua_gettop(L) - 8;
}

FUNCTION(fail) {
    switch (luaL_checkinteger(L, 1)) {
    case 1:
        return luaL_error(L, "failed with %d", 1);
    case 2:
        return luaL_argerror(L, 2, "no good");
    case 3:
        luaL_checkstack(L, 2000000, "for much");
        return 0;
    case 4:
#if VERSION == 51
        return luaL_typerror(L, 1, "thing");
#elif VERSION >= 54
        return luaL_typeerror(L, 1, "thing");
#endif
    default:
        return lua_error(L);
    }
}

FUNCTION(call) {
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    ALL;
}

FUNCTION(pcall) {
    NUMBER(lua_pcall(L, lua_gettop(L) - 2, 2, lua_isnil(L, 1) ? 0 : 1));
    return lua_gettop(L) - 1;
}

FUNCTION(yield) {
    return lua_yield(L, lua_gettop(L) - 1);
}

#if VERSION >= 52
#if VERSION == 52
FUNCTION(go_on) {
    int context = 0, status = lua_getctx(L, &context);
#else
static int go_on(lua_State *L, int status, lua_KContext context) {
#endif
    lua_pushfstring(L, "continued %d %d", status, (int)context);
    ALL;
}

FUNCTION(yieldk) {
    return lua_yieldk(L, 1, 7, go_on);
}

FUNCTION(callk) {
    lua_callk(L, 0, LUA_MULTRET, 8, go_on);
    lua_pushstring(L, "returned");
    ALL;
}

FUNCTION(pcallk) {
    NUMBER(lua_pcallk(L, 0, 1, 0, 9, go_on));
    ALL;
}
#endif

// Resumes a function in a new thread until it ends, with what it has yielded.
FUNCTION(drive) {
    lua_State *thread = lua_newthread(L);
    lua_pushvalue(L, 1);
    NUMBER(1);
    lua_xmove(L, thread, 2);
    for (int status = LUA_YIELD; status == LUA_YIELD;) {
        status = RESUME(thread, 1);
        lua_pushfstring(L, "%d/%d:%s", status, lua_status(thread), lua_tostring(thread, -1));
    }
    NUMBER(lua_pushthread(thread));
#if VERSION >= 53 || JIT
    TRUTH(lua_isyieldable(L));
#endif
#if VERSION == 51 && !JIT
    lua_setlevel(L, thread);
#elif VERSION == 54
    NUMBER(lua_resetthread(thread));
    NUMBER(lua_setcstacklimit(L, 300));
#elif VERSION == 55
    NUMBER(lua_closethread(thread, L));
#endif
    return lua_gettop(L) - 2;
}

FUNCTION(thread_of) {
    lua_State *thread = lua_newthread(L);
    lua_pushvalue(L, 1);
    lua_xmove(L, thread, 1);
    return 1;
}

FUNCTION(resume) {
    lua_State *thread = lua_tothread(L, 1);
    lua_xmove(L, thread, 1);
    NUMBER(RESUME(thread, 1));
    lua_xmove(thread, L, 1);
    return 2;
}

FUNCTION(call_on) {
    lua_State *thread = lua_tothread(L, 1);
    lua_xmove(L, thread, 1);
    int status = lua_pcall(thread, 0, 1, 0);
    lua_xmove(thread, L, 1);
    NUMBER(status);
    return 2;
}

FUNCTION(read_lent) {
    NUMBER(*(int *)lua_touserdata(L, 1));
    return 1;
}

FUNCTION(lend) {
    int local = 1234;
    lua_pushlightuserdata(L, &local);
    lua_call(L, 1, 1);
    return 1;
}

#if VERSION >= 54
FUNCTION(close_slots) {
    lua_toclose(L, 2);
    lua_toclose(L, 3);
    lua_toclose(L, 4);
    lua_closeslot(L, 4);
    lua_settop(L, 2);
    lua_pushvalue(L, 1);
    lua_call(L, 0, 1);
    return 1;
}

static void gather(void *data, const char *message, int continues) {
    strcat(strcat(data, message), continues ? "+" : ".");
}

FUNCTION(warnings) {
    char heard[100] = "";
    lua_setwarnf(L, gather, heard);
    lua_warning(L, "a", 1);
    lua_warning(L, "b", 0);
    lua_call(L, 0, 0);
    lua_setwarnf(L, NULL, NULL);
    lua_pushstring(L, heard);
    return 1;
}
#endif

FUNCTION(repeat) {
    luaL_Buffer buffer;
    size_t length;
    const char *text = luaL_checklstring(L, 1, &length);
    int count = (int)luaL_checkinteger(L, 2);
    luaL_buffinit(L, &buffer);
    for (int i = 0; i < count; i++) {
        luaL_addlstring(&buffer, text, length);
        luaL_addchar(&buffer, '-');
        NUMBER(i);
        luaL_addvalue(&buffer);
        lua_pushvalue(L, 1);
        luaL_addvalue(&buffer);
        luaL_addstring(&buffer, ";");
    }
    memcpy(luaL_prepbuffer(&buffer), "end", 3);
    luaL_addsize(&buffer, 3);
#if VERSION >= 54
    luaL_addgsub(&buffer, "aXb", "X", "YY");
#endif
    luaL_pushresult(&buffer);
#if VERSION >= 52
    memset(luaL_buffinitsize(L, &buffer, 20000), 'z', 20000);
    luaL_pushresultsize(&buffer, 20000);
    lua_concat(L, 2);
#endif
    NUMBER(lua_gettop(L));
    return 2;
}

static const char *read_bytes(lua_State *L, void *data, size_t *size) {
    const char **rest = data;
    if (**rest == '!') {
        luaL_error(L, "the reader gives up");
    }
    *size = **rest != '\0';
    return (*rest)++;
}

static int write_piece(lua_State *L, const void *piece, size_t size, void *data) {
    (void)L;
    return size > 0 && fwrite(piece, 1, size, data) != size;
}

FUNCTION(load) {
    const char *text = luaL_checkstring(L, 1), *rest = text;
#if VERSION == 51
    NUMBER(lua_load(L, read_bytes, &rest, "=reader"));
#else
    NUMBER(lua_load(L, read_bytes, &rest, "=reader", NULL));
#endif
    NUMBER(luaL_loadstring(L, text));
    NUMBER(luaL_loadbuffer(L, text, strlen(text), "@buffer"));
    NUMBER(luaL_loadfile(L, "absent.lua"));
#if VERSION >= 52 || JIT
    NUMBER(luaL_loadbufferx(L, text, strlen(text), "=binary", "b"));
    NUMBER(luaL_loadfilex(L, "calls.lua", "t"));
#endif
#if JIT
    rest = text;
    NUMBER(lua_loadx(L, read_bytes, &rest, "=x", "t"));
#endif
    return lua_gettop(L) - 1;
}

FUNCTION(dump) {
    char *bytes;
    size_t size;
    FILE *file = open_memstream(&bytes, &size);
#if VERSION <= 52
    NUMBER(lua_dump(L, write_piece, file));
#else
    NUMBER(lua_dump(L, write_piece, file, 0));
#endif
    fclose(file);
    lua_pushlstring(L, bytes, size);
    free(bytes);
    return 2;
}

FUNCTION(inspect) {
    Record record;
    lua_Debug *at = (lua_Debug *)&record;
    TRUTH(lua_getstack(L, 99, at));
    lua_getstack(L, 0, at);
    lua_getinfo(L, "nSl", at);
    lua_pushfstring(L, "%s %s %s %d", record.name, record.what, record.short_src, record.currentline);
    lua_getstack(L, 1, at);
    lua_getinfo(L, "nSluf", at);
    lua_pushfstring(L, "%s %s %s %s %d %d %d %d", record.name, record.namewhat, record.what, record.source,
                    record.currentline, record.linedefined, record.lastlinedefined, (int)record.nups);
    lua_insert(L, -2);
    lua_getinfo(L, ">L", at);
    lua_rawgeti(L, -1, record.currentline);
    lua_remove(L, -2);
    lua_pushstring(L, lua_getlocal(L, at, 1));
    NUMBER(99);
    lua_pushstring(L, lua_setlocal(L, at, 1));
    luaL_where(L, 1);
#if VERSION >= 52 || JIT
    luaL_traceback(L, L, "here", 1);
    lua_pushlstring(L, lua_tostring(L, -1), strlen("here\nstack traceback:\n\tcalls.lua:"));
    lua_remove(L, -2);
#endif
    ALL;
}

static void note_event(lua_State *L, lua_Debug *at) {
    Record *record = (Record *)at;
    lua_getinfo(L, "S", at);
    lua_getglobal(L, "on_event");
    lua_pushfstring(L, "%d@%d:%s", record->event, record->event == LUA_HOOKLINE ? record->currentline : 0,
                    record->what);
    lua_call(L, 1, 0);
}

static void yield_in_hook(lua_State *L, lua_Debug *at) {
    (void)at;
    lua_yield(L, 0);
}

FUNCTION(hook) {
    int mask = (int)luaL_checkinteger(L, 1);
    lua_State *thread = lua_isthread(L, 2) ? lua_tothread(L, 2) : L;
    lua_sethook(thread,
                mask == 0     ? NULL
                : thread == L ? note_event
                              : yield_in_hook,
                mask, mask & LUA_MASKCOUNT ? 50 : 0);
    TRUTH(lua_gethook(thread) == note_event);
    NUMBER(lua_gethookmask(thread));
    NUMBER(lua_gethookcount(thread));
    return 3;
}

FUNCTION(write_to) {
    FILE *file = *(FILE **)luaL_checkudata(L, 1, LUA_FILEHANDLE);
    fputs(luaL_checkstring(L, 2), file);
    return 0;
}

FUNCTION(read_from) {
    NUMBER(fgetc(*(FILE **)luaL_checkudata(L, 1, LUA_FILEHANDLE)));
    return 1;
}

#if !JIT  // LuaJIT's files cannot be made by C
FUNCTION(close_file) {
    FILE **file = lua_touserdata(L, 1);
    fclose(*file);
    *file = NULL;
    lua_pushstring(L, "closed by C");
    return 1;
}

FUNCTION(new_file) {
#if VERSION == 51
    *(FILE **)lua_newuserdata(L, sizeof(FILE *)) = tmpfile();
    lua_newtable(L);
    lua_pushcfunction(L, close_file);
    lua_setfield(L, -2, "__close");
    lua_setfenv(L, -2);
#else
    *(luaL_Stream *)lua_newuserdata(L, sizeof(luaL_Stream)) = (luaL_Stream){tmpfile(), close_file};
#endif
    luaL_getmetatable(L, LUA_FILEHANDLE);
    lua_setmetatable(L, -2);
    return 1;
}
#endif

#if VERSION >= 52 || JIT
FUNCTION(results) {
    errno = ENOENT;
    luaL_fileresult(L, 0, "name");
    errno = 0;
    luaL_execresult(L, 3 << 8);
    luaL_execresult(L, 9);
    lua_settop(L, VERSION == 55 ? 3 : 9);  // lupa's build knows no wait status
    ALL;
}
#endif

static void *allocate(void *data, void *block, size_t old_size, size_t new_size) {
    (void)data, (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, new_size);
}

FUNCTION(nothing) {
    (void)L;
    return 0;
}

// Runs a chunk in a new state, which has all libraries, or else has them opened one by one.
FUNCTION(in_new_state) {
    static const luaL_Reg libraries[] = {
        {"_G", luaopen_base},
        {"package", luaopen_package},
        {"table", luaopen_table},
        {"io", luaopen_io},
        {"os", luaopen_os},
        {"string", luaopen_string},
        {"math", luaopen_math},
        {"debug", luaopen_debug},
#if VERSION >= 52
        {"coroutine", luaopen_coroutine},
#endif
#if VERSION == 52 || VERSION == 53
        {"bit32", luaopen_bit32},
#endif
#if VERSION >= 53
        {"utf8", luaopen_utf8},
#endif
#if JIT
        {"bit", luaopen_bit},
        {"jit", luaopen_jit},
        {"ffi", luaopen_ffi},
        {"buffer", luaopen_string_buffer},
#endif
    };
    int count = (int)luaL_optinteger(L, 2, -1);
#if VERSION == 55
    lua_State *other = count < 0 ? luaL_newstate() : lua_newstate(allocate, &count, 0);
#else
    lua_State *other = count < 0 ? luaL_newstate() : lua_newstate(allocate, &count);
#endif
    if (count < 0) {
        luaL_openlibs(other);
    }
    for (int i = 0; i < count && i < (int)(sizeof libraries / sizeof *libraries); i++) {
#if VERSION == 51
        lua_pushcfunction(other, libraries[i].func);
        lua_call(other, 0, 0);
#else
        luaL_requiref(other, libraries[i].name, libraries[i].func, i != 2);
        lua_pop(other, 1);
#endif
    }
    void *data;
    lua_Alloc allocator = lua_getallocf(other, &data);
    lua_setallocf(other, allocator, data);
    TRUTH(allocator == allocate && data == &count);
    lua_atpanic(other, nothing);
    TRUTH(lua_atpanic(other, NULL) == nothing);
    NUMBER(luaL_dostring(other, luaL_checkstring(L, 1)));
    lua_pushstring(L, lua_tostring(other, -1));
    lua_close(other);
    return 4;
}

FUNCTION(collect) {
    lua_gc(L, LUA_GCSTOP, 0);
#if VERSION >= 52
    TRUTH(lua_gc(L, LUA_GCISRUNNING, 0));
#endif
    lua_gc(L, LUA_GCRESTART, 0);
    lua_gc(L, LUA_GCCOLLECT, 0);
    TRUTH(lua_gc(L, LUA_GCCOUNT, 0) > 0 && lua_gc(L, LUA_GCCOUNTB, 0) < 1024);
    ALL;
}

FUNCTION(environment) {
#if VERSION == 51
    static const luaL_Reg few[] = {{"nothing", nothing}, {NULL, NULL}};
    NUMBER(lua_cpcall(L, fail, NULL));
    lua_getfield(L, LUA_ENVIRONINDEX, "secret");
    luaL_register(L, "a.b", few);
    lua_pop(L, 1);
    luaL_openlib(L, "a.c", few, 0);
    lua_pop(L, 1);
    lua_pushstring(L, luaL_findtable(L, LUA_GLOBALSINDEX, "a.b.nothing.deeper", 0));
#elif VERSION == 52
    luaL_openlib(L, "a.b", (luaL_Reg[]){{"nothing", nothing}, {NULL, NULL}}, 0);
    lua_pop(L, 1);
#endif
#if VERSION == 52 || JIT
    luaL_pushmodule(L, "a.d", 1);
    lua_pop(L, 1);
#endif
#if VERSION >= 54
    lua_pushnumber(L, lua_version(L));
#elif VERSION >= 52 || JIT
    lua_pushnumber(L, *lua_version(L));
#endif
#if VERSION >= 53
    *(int *)lua_getextraspace(L) = 77;
    NUMBER(*(int *)lua_getextraspace(lua_newthread(L)));
    lua_remove(L, -2);
#endif
#if JIT
    NUMBER(luaJIT_setmode(L, 0, LUAJIT_MODE_ENGINE | LUAJIT_MODE_OFF));
#endif
    ALL;
}

// For the tests that are not comparisons.

FUNCTION(say) {
    printf("%s\n", luaL_checkstring(L, 1));
    return 0;
}

FUNCTION(crash) {
    if (lua_toboolean(L, 1)) {
        abort();
    }
    return *(volatile int *)lua_touserdata(L, 2);
}

FUNCTION(wait_for) {
    while (access(luaL_checkstring(L, 1), F_OK) != 0) {
        usleep(10000);
    }
    return 0;
}

FUNCTION(use_after_pop) {
    lua_pushfstring(L, "%s and more", "popped");
    const char *text = lua_tostring(L, -1);
    lua_pop(L, 1);
    lua_pushstring(L, "another of that size");
    lua_pushstring(L, text);
    return 1;
}

#define ENTRY(name) \
    {               \
        #name, name \
    }

int luaopen_api(lua_State *L) {
    static const luaL_Reg functions[] = {
        ENTRY(shuffle),     ENTRY(describe),  ENTRY(strings),    ENTRY(operate),      ENTRY(tables),
        ENTRY(keys),        ENTRY(next),      ENTRY(references), ENTRY(box),          ENTRY(box_value),
        ENTRY(attach),      ENTRY(light),     ENTRY(counter),    ENTRY(again),        ENTRY(upvalues),
        ENTRY(check),       ENTRY(fail),      ENTRY(call),       ENTRY(pcall),        ENTRY(yield),
        ENTRY(drive),       ENTRY(thread_of), ENTRY(resume),     ENTRY(call_on),      ENTRY(read_lent),
        ENTRY(lend),        ENTRY(repeat),    ENTRY(load),       ENTRY(dump),         ENTRY(inspect),
        ENTRY(hook),        ENTRY(write_to),  ENTRY(read_from),  ENTRY(in_new_state), ENTRY(collect),
        ENTRY(environment), ENTRY(say),       ENTRY(crash),      ENTRY(wait_for),     ENTRY(use_after_pop),
#if !JIT
        ENTRY(new_file),
#endif
#if VERSION >= 52 || JIT
        ENTRY(results),
#endif
#if VERSION >= 52
        ENTRY(yieldk),      ENTRY(callk),     ENTRY(pcallk),
#endif
#if VERSION >= 54
        ENTRY(close_slots), ENTRY(warnings),
#endif
        {NULL, NULL},
    };
#if VERSION == 51
    lua_newtable(L);
    lua_pushstring(L, "of the module");
    lua_setfield(L, -2, "secret");
    lua_replace(L, LUA_ENVIRONINDEX);
#else
    luaL_checkversion(L);
#endif
    lua_newtable(L);
#if VERSION >= 52 || JIT
    luaL_setfuncs(L, functions, 0);
#else
    luaL_register(L, NULL, functions);
#endif
    return 1;
}

int luaopen_api_part(lua_State *L) {
    lua_pushfstring(L, "part %s", lua_tostring(L, 1));
    return 1;
}
