// Real Lua's headers. Debian has none for 5.5, so that is declared as what it changes in 5.4's.
#define LUA_COMPAT_MODULE  // of 5.2
#ifdef AS_55
#define lua_newstate lua_newstate_54
#endif
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>

#include <limits.h>

#ifdef AS_55
#define VERSION 55
#undef lua_newstate
#undef LUA_REGISTRYINDEX
#undef LUA_VERSION_NUM
#undef LUA_GCISRUNNING
#define LUA_REGISTRYINDEX (-(INT_MAX / 2 + 1000))
#define LUA_VERSION_NUM 505
#define LUA_GCISRUNNING 6
lua_State *lua_newstate(lua_Alloc allocator, void *data, unsigned seed);
int lua_closethread(lua_State *L, lua_State *from);
unsigned lua_numbertocstring(lua_State *L, int index, char *buffer);
const char *lua_pushexternalstring(lua_State *L, const char *text, size_t length, lua_Alloc owner,
                                   void *data);
void luaL_openselectedlibs(lua_State *L, int load, int preload);
unsigned luaL_makeseed(lua_State *L);
void *luaL_alloc(void *data, void *block, size_t old_size, size_t new_size);
#define luaL_openlibs(L) luaL_openselectedlibs(L, ~0, 0)

typedef struct {
    int event;
    const char *name, *namewhat, *what, *source;
    size_t srclen;
    int currentline, linedefined, lastlinedefined;
    unsigned char nups, nparams, isvararg, extraargs, istailcall;
    int ftransfer, ntransfer;
    char short_src[60];
    void *frame;
} Record;
#else
#define VERSION (LUA_VERSION_NUM - 450)
typedef lua_Debug Record;
#endif

#ifdef LUA_JITLIBNAME
#include <luajit.h>
#define JIT 1
#else
#define JIT 0
#endif
