/* What every binding shares. Each function here may raise a Lua error, so a binding holds nothing that
 * the collector cannot free. The bindings check all that memory safety needs; the Lua layer checks the
 * rest, and words the messages. */
#ifndef WM_BIND_BIND_H
#define WM_BIND_BIND_H

#include "core/memory.h"
#include "formats/file.h"

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

#define WM_ARRAY_TYPE "wm.Array"

/* The values sit inside the userdata, where the collector sees their size. */
typedef struct {
    size_t n;
    double values[];
} wm_array;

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

/* A new array, not initialised. */
wm_array *wm_push_array(lua_State *L, size_t n);

/* An array. A list is turned into one, in its place on the stack. */
wm_array *wm_check_array(lua_State *L, int index);

/* The same, with exactly n values. */
double *wm_check_values(lua_State *L, int index, size_t n);

/* Arrays of one length. */
typedef struct {
    double **values;
    size_t count;
    size_t n;
} wm_columns;

/* A list of at least one array. It is replaced on the stack by what keeps `values` alive. */
wm_columns wm_check_columns(lua_State *L, int index);

/* Pushes a list of new arrays. `values` lasts as long as the arena. */
wm_columns wm_push_columns(lua_State *L, wm_arena *arena, size_t count, size_t n);

/* Pushes an arena that is freed when the binding returns or raises. */
wm_arena *wm_push_arena(lua_State *L);

/* Memory from such an arena. */
void *wm_scratch(lua_State *L, wm_arena *arena, size_t count, size_t size);

/* A closed file that the collector will close again. */
wm_file *wm_push_file(lua_State *L);
wm_file *wm_check_file(lua_State *L, int index);

/* Each adds its functions to the table on top of the stack. */
void wm_bind_support(lua_State *L);
void wm_bind_array(lua_State *L);
void wm_bind_vector(lua_State *L);
void wm_bind_statistics(lua_State *L);
void wm_bind_filters(lua_State *L);
void wm_bind_signal(lua_State *L);
void wm_bind_cycles(lua_State *L);
void wm_bind_flaws(lua_State *L);
void wm_bind_mechanics(lua_State *L);
void wm_bind_file(lua_State *L);
void wm_bind_draft(lua_State *L);
void wm_bind_text(lua_State *L);
void wm_bind_table(lua_State *L);
void wm_bind_matlab(lua_State *L);
void wm_bind_grid(lua_State *L);
void wm_bind_piv(lua_State *L);
void wm_bind_immersed(lua_State *L);
void wm_bind_simulation(lua_State *L);
void wm_bind_viscous(lua_State *L);
void wm_bind_sweep(lua_State *L);

/* Makes the metatable of a userdata that `release` frees, on collection or at the end of a scope. */
void wm_define_resource(lua_State *L, const char *type, lua_CFunction release);

#endif
