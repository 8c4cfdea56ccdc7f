// lua_pushfstring.
#include "../api.h"

#include <string.h>

static void add_code_point(luaL_Buffer *buffer, unsigned long code) {
    int following =
        (code >= 0x80) + (code >= 0x800) + (code >= 0x10000) + (code >= 0x200000) + (code >= 0x4000000);
    char bytes[6] = {(char)((following > 0 ? 0xff80 >> following : 0) | code >> 6 * following)};
    for (int i = 1; i <= following; i++) {
        bytes[i] = (char)(0x80 | (code >> 6 * (following - i) & 0x3f));
    }
    luaL_addlstring(buffer, bytes, (size_t)following + 1);
}

// Says whether this version has the directive.
static bool add_argument(luaL_Buffer *buffer, char directive, va_list *arguments) {
    char text[32];
    if (directive == 's') {
        const char *string = va_arg(*arguments, const char *);
        luaL_addstring(buffer, string == NULL ? "(null)" : string);
    } else if (directive == 'd' || (directive == 'I' && VERSION >= 53)) {
        snprintf(text, sizeof text, "%lld",
                 directive == 'd' ? va_arg(*arguments, int) : va_arg(*arguments, long long));
        luaL_addstring(buffer, text);
    } else if (directive == 'f') {
        lua_pushnumber(buffer->L, va_arg(*arguments, double));
        luaL_addvalue(buffer);
    } else if (directive == 'p') {
        snprintf(text, sizeof text, "%p", va_arg(*arguments, void *));
        luaL_addstring(buffer, text);
    } else if (directive == 'c' || directive == '%') {
        text[0] = directive == 'c' ? (char)va_arg(*arguments, int) : '%';
        luaL_addlstring(buffer, text, VERSION >= 52 || text[0] != '\0');
    } else if (directive == 'U' && VERSION >= 53) {
        add_code_point(buffer, va_arg(*arguments, unsigned long) & 0x7fffffff);
    } else {
        return false;
    }
    return true;
}

const char *lua_pushvfstring(lua_State *L, const char *format, va_list given) {
    luaL_Buffer buffer;
    va_list arguments;
    va_copy(arguments, given);
    luaL_buffinit(L, &buffer);
    for (const char *mark; (mark = strchr(format, '%')) != NULL && mark[1] != '\0'; format = mark + 2) {
        luaL_addlstring(&buffer, format, (size_t)(mark - format));
        if (add_argument(&buffer, mark[1], &arguments)) {
            continue;
        }
        if (VERSION >= 52 && VERSION <= 54) {
            lua_pushfstring(L, "invalid %s '%%%c' to 'lua_pushfstring'",
                            VERSION == 54 ? "conversion" : "option", mark[1]);
            lua_error(L);
        }
        luaL_addlstring(&buffer, mark, 2);
    }
    va_end(arguments);
    luaL_addstring(&buffer, format);
    luaL_pushresult(&buffer);
    return lua_tolstring(L, -1, NULL);
}

const char *lua_pushfstring(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    return text;
}
