/* Arrays from arrays. */
#include "bind/array.h"
#include "bind/bind.h"

#include "core/vector.h"

#include <math.h>
#include <string.h>

/* linspace(first, last, n) */
static int linspace(lua_State *L) {
    const double first = luaL_checknumber(L, 1);
    const double last = luaL_checknumber(L, 2);
    wm_array *out = wm_push_array(L, wm_check_size(L, 3));
    wm_vector_linspace(first, last, out->n, out->values);
    return 1;
}

/* slice(x, first, count, stride or nil) */
static int slice(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    const size_t first = wm_check_size(L, 2);
    const size_t count = wm_check_size(L, 3);
    const size_t stride = lua_isnoneornil(L, 4) ? 1 : wm_check_size(L, 4);
    luaL_argcheck(L, first >= 1 && (double)first + ((double)count - 1) * (double)stride <= (double)x->n, 2,
                  "out of range");
    double *out = wm_push_array(L, count)->values;
    for (size_t i = 0; i < count; i++) {
        out[i] = x->values[first - 1 + i * stride];
    }
    return 1;
}

/* join(list of arrays) */
static int join(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 1);
    lua_newtable(L);
    lua_Integer count = 0;
    size_t total = 0;
    while (lua_rawgeti(L, 1, count + 1) != LUA_TNIL) {
        total += wm_check_array(L, 3)->n;
        lua_rawseti(L, 2, ++count);
    }
    double *out = wm_push_array(L, total)->values;
    for (lua_Integer i = 1; i <= count; i++) {
        lua_rawgeti(L, 2, i);
        const wm_array *part = lua_touserdata(L, -1);
        memcpy(out, part->values, part->n * sizeof *out);
        out += part->n;
        lua_pop(L, 1);
    }
    return 1;
}

/* map(x, name of a function) */
static int map(lua_State *L) {
    static const char *const names[] = {"abs", "sqrt", "sin", "cos", "atan", "exp", "log", NULL};
    static double (*const functions[])(double) = {fabs, sqrt, sin, cos, atan, exp, log};
    const wm_array *x = wm_check_array(L, 1);
    const int chosen = luaL_checkoption(L, 2, NULL, names);
    wm_vector_map(functions[chosen], x->values, x->n, wm_push_array(L, x->n)->values);
    return 1;
}

/* first_bad(x): the index of the first NaN or infinity, or nil. */
static int first_bad(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    const size_t at = wm_vector_first_bad(x->values, x->n);
    if (at < x->n) {
        lua_pushinteger(L, (lua_Integer)at + 1);
    } else {
        lua_pushnil(L);
    }
    return 1;
}

static int finite_values(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    wm_array *out = wm_push_array(L, wm_vector_keep_finite(x->values, x->n, NULL));
    (void)wm_vector_keep_finite(x->values, x->n, out->values);
    return 1;
}

/* blank(x, test, low, high) */
static int blank(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    const double *test = wm_check_values(L, 2, x->n);
    const double low = luaL_checknumber(L, 3);
    const double high = luaL_checknumber(L, 4);
    wm_vector_blank(x->values, test, low, high, x->n, wm_push_array(L, x->n)->values);
    return 1;
}

/* rescale(x, multiplier, divisor): in place, for an array that nobody else has seen yet. */
static int rescale(lua_State *L) {
    wm_array *x = luaL_checkudata(L, 1, WM_ARRAY_TYPE);
    const double factors[2] = {luaL_checknumber(L, 2), luaL_checknumber(L, 3)};
    for (size_t i = 0; i < 2; i++) {
        if (factors[i] != 1) {
            wm_vector_combine(i == 0 ? WM_MULTIPLY : WM_DIVIDE, (wm_operand){x->values, false},
                              (wm_operand){&factors[i], true}, x->n, x->values);
        }
    }
    return 0;
}

void wm_bind_vector(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"linspace", linspace}, {"slice", slice},         {"join", join},
        {"map", map},           {"first_bad", first_bad}, {"finite", finite_values},
        {"blank", blank},       {"rescale", rescale},     {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
