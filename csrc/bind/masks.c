/* Making masks, combining them, and choosing with them. */
#include "bind/array.h"
#include "bind/bind.h"

#include "core/mask.h"

#include <string.h>

/* compare(a, b, relation): the relation is a text that holds any of <, = and >. */
static int compare(lua_State *L) {
    const wm_array *a = wm_check_array(L, 1);
    double scalar = 0;
    const wm_operand b = wm_check_operand(L, 2, a->n, &scalar);
    const char *signs = luaL_checkstring(L, 3);
    const unsigned relation = (strchr(signs, '<') ? WM_BELOW : 0U) | (strchr(signs, '=') ? WM_ALIKE : 0U) |
                              (strchr(signs, '>') ? WM_ABOVE : 0U);
    wm_mask_compare(relation, a->values, b, a->n, wm_push_array(L, a->n)->values);
    return 1;
}

static int missing(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    wm_mask_missing(x->values, x->n, wm_push_array(L, x->n)->values);
    return 1;
}

/* combine_masks(a, b, either) */
static int combine(lua_State *L) {
    const size_t n = wm_check_array(L, 1)->n;
    const double *a = wm_check_mask(L, 1, n);
    const double *b = wm_check_mask(L, 2, n);
    const double decisive = lua_toboolean(L, 3) ? 1 : 0;
    wm_mask_combine(decisive, a, b, n, wm_push_array(L, n)->values);
    return 1;
}

/* where(mask, a, b) */
static int where(lua_State *L) {
    const size_t n = wm_check_array(L, 1)->n;
    const double *mask = wm_check_mask(L, 1, n);
    double scalars[2] = {0, 0};
    const wm_operand a = wm_check_operand(L, 2, n, &scalars[0]);
    const wm_operand b = wm_check_operand(L, 3, n, &scalars[1]);
    wm_mask_choose(mask, a, b, n, wm_push_array(L, n)->values);
    return 1;
}

void wm_bind_masks(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"compare", compare}, {"missing", missing}, {"combine_masks", combine},
        {"where", where},     {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
