/* Errors, arguments and scratch memory. Each function here may raise a Lua error, so a binding holds nothing
 * that the collector cannot free. The bindings check all that memory safety needs; the Lua layer checks the
 * rest, and words the messages. */
#ifndef WM_BIND_SUPPORT_H
#define WM_BIND_SUPPORT_H

#include "core/memory.h"

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

/* Raises wm_message() at the user's line. */
_Noreturn void wm_raise(lua_State *L);

#define WM_RAISE(L, ...) (wm_set_message(__VA_ARGS__), wm_raise(L))

static inline void wm_check(lua_State *L, wm_status status) {
    if (status != WM_OK) {
        wm_raise(L);
    }
}

/* A whole number, not negative. */
size_t wm_check_size(lua_State *L, int index);

/* A string with no zero byte in it. */
const char *wm_check_text(lua_State *L, int index);

/* Pushes an arena that is freed when the binding returns or raises. */
wm_arena *wm_push_arena(lua_State *L);

/* Memory from such an arena. */
void *wm_scratch(lua_State *L, wm_arena *arena, size_t count, size_t size);

/* Makes the metatable of a userdata that `release` frees, on collection or at the end of a scope. */
void wm_define_resource(lua_State *L, const char *type, lua_CFunction release);

#endif
