// luaL_Buffer. Text that outgrows the buffer's own room goes into a userdata on the stack, the *box*.
#include "../api.h"

#include <string.h>

// Puts a new box in place of the one at `index`, or else beneath the values above that.
static char *new_box(lua_State *L, int index, bool replaces, const char *old, size_t used, size_t capacity) {
    char *box = lua_newuserdata(L, capacity);
    memcpy(box, old, used);
    if (replaces) {
        lua_replace(L, index - 1);
    } else {
        lua_insert(L, index);
    }
    return box;
}

#if VERSION <= 51
// Callers write only into the room, which is emptied into the box. That begins with these.
typedef struct {
    size_t used, capacity;
    char text[];
} Box;

void luaL_buffinit(lua_State *L, luaL_Buffer *buffer) {
    buffer->L = L;
    buffer->next = buffer->room;
    buffer->has_box = 0;
}

static void add_to_box(luaL_Buffer *buffer, int index, const char *text, size_t length) {
    Box empty = {0}, *box = buffer->has_box ? lua_touserdata(buffer->L, index) : &empty;
    if (!buffer->has_box || box->capacity - box->used < length) {
        size_t capacity = 2 * (box->used + length);
        box = (Box *)new_box(buffer->L, index, buffer->has_box, (char *)box, sizeof(Box) + box->used,
                             sizeof(Box) + capacity);
        box->capacity = capacity;
        buffer->has_box = 1;
    }
    memcpy(box->text + box->used, text, length);
    box->used += length;
}

static void empty_room(luaL_Buffer *buffer, int index) {
    if (buffer->next > buffer->room) {
        add_to_box(buffer, index, buffer->room, (size_t)(buffer->next - buffer->room));
        buffer->next = buffer->room;
    }
}

API char *luaL_prepbuffer(luaL_Buffer *buffer) {
    empty_room(buffer, -1);
    return buffer->room;
}

static void add(luaL_Buffer *buffer, int index, const char *text, size_t length) {
    if (length <= (size_t)(buffer->room + BUFFER_SIZE - buffer->next)) {
        memcpy(buffer->next, text, length);
        buffer->next += length;
    } else {
        empty_room(buffer, index);
        add_to_box(buffer, index, text, length);
    }
}

void luaL_pushresult(luaL_Buffer *buffer) {
    if (!buffer->has_box) {
        lua_pushlstring(buffer->L, buffer->room, (size_t)(buffer->next - buffer->room));
        return;
    }
    empty_room(buffer, -1);
    Box *box = lua_touserdata(buffer->L, -1);
    lua_pushlstring(buffer->L, box->text, box->used);
    lua_remove(buffer->L, -2);
    buffer->has_box = 0;
}
#else
// From 5.4 a slot is kept for the box from the start.
static bool has_slot(luaL_Buffer *buffer) {
    return VERSION >= 54 || buffer->start != buffer->room;
}

void luaL_buffinit(lua_State *L, luaL_Buffer *buffer) {
    buffer->L = L;
    buffer->start = buffer->room;
    buffer->used = 0;
    buffer->capacity = BUFFER_SIZE;
    if (VERSION >= 54) {
        lua_pushboolean(L, 0);
    }
}

static char *make_room(luaL_Buffer *buffer, int index, size_t length) {
    if (buffer->capacity - buffer->used < length) {
        if (length > SIZE_MAX / 4 - buffer->used) {
            luaL_error(buffer->L, "buffer too large");
        }
        size_t needed = buffer->used + length,
               capacity = needed > 2 * buffer->capacity ? needed : 2 * buffer->capacity;
        buffer->start = new_box(buffer->L, index, has_slot(buffer), buffer->start, buffer->used, capacity);
        buffer->capacity = capacity;
    }
    return buffer->start + buffer->used;
}

API char *luaL_prepbuffsize(luaL_Buffer *buffer, size_t length) {
    return make_room(buffer, -1, length);
}

API char *luaL_buffinitsize(lua_State *L, luaL_Buffer *buffer, size_t length) {
    luaL_buffinit(L, buffer);
    return make_room(buffer, -1, length);
}

static void add(luaL_Buffer *buffer, int index, const char *text, size_t length) {
    memcpy(make_room(buffer, index, length), text, length);
    buffer->used += length;
}

void luaL_pushresult(luaL_Buffer *buffer) {
    lua_pushlstring(buffer->L, buffer->start, buffer->used);
    if (has_slot(buffer)) {
        lua_remove(buffer->L, -2);
    }
}

API void luaL_pushresultsize(luaL_Buffer *buffer, size_t length) {
    buffer->used += length;
    luaL_pushresult(buffer);
}
#endif

void luaL_addlstring(luaL_Buffer *buffer, const char *text, size_t length) {
    if (length > 0) {
        add(buffer, -1, text, length);
    }
}

void luaL_addstring(luaL_Buffer *buffer, const char *text) {
    luaL_addlstring(buffer, text, strlen(text));
}

void luaL_addvalue(luaL_Buffer *buffer) {
    size_t length;
    const char *text = lua_tolstring(buffer->L, -1, &length);
    if (length > 0) {
        add(buffer, -2, text, length);
    }
    lua_pop(buffer->L, 1);
}

API_54 void luaL_addgsub(luaL_Buffer *buffer, const char *text, const char *old, const char *new) {
    for (const char *found; *old != '\0' && (found = strstr(text, old)) != NULL; text = found + strlen(old)) {
        luaL_addlstring(buffer, text, (size_t)(found - text));
        luaL_addstring(buffer, new);
    }
    luaL_addstring(buffer, text);
}

API_51 const char *luaL_gsub(lua_State *L, const char *text, const char *old, const char *new) {
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    luaL_addgsub(&buffer, text, old, new);
    luaL_pushresult(&buffer);
    return lua_tolstring(L, -1, NULL);
}
