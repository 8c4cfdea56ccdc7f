// The functions about LuaJIT's compiler, which is always off here.
#include "api.h"

#if LUAJIT
#define TURNS_ON 0x100
#define WRAPS_C_FUNCTIONS 0x10

// A host calls this to check at link time that it has the right library.
API void luaJIT_version_2_1_0_beta3(void) {
}

// Gives 0 for what cannot be done.
API int luaJIT_setmode(lua_State *L, int index, int mode) {
    (void)L, (void)index;
    int subject = mode & 0xff;
    return !(mode & TURNS_ON) || (subject != 0 && subject != WRAPS_C_FUNCTIONS);
}

API void luaJIT_profile_start(lua_State *L) {
    luaL_error(L, "luaJIT_profile_start needs LuaJIT's own profiler, which Moonstep lacks");
}

API void luaJIT_profile_stop(lua_State *L) {
    luaL_error(L, "luaJIT_profile_stop needs LuaJIT's own profiler, which Moonstep lacks");
}

API const char *luaJIT_profile_dumpstack(lua_State *L) {
    luaL_error(L, "luaJIT_profile_dumpstack needs LuaJIT's own profiler, which Moonstep lacks");
}
#endif
