/* Filters and repairs. Frequencies are in cycles a sample. */
#include "bind/array.h"
#include "bind/bind.h"

#include "signal/interpolate.h"
#include "signal/lowpass.h"
#include "signal/repair.h"
#include "signal/sections.h"

/* lowpass(channels, cutoff, stop) */
static int lowpass(lua_State *L) {
    const wm_columns in = wm_check_columns(L, 1);
    const double cutoff = luaL_checknumber(L, 2);
    const double stop = luaL_checknumber(L, 3);
    const wm_columns out = wm_push_columns(L, wm_push_arena(L), in.count, in.n);
    wm_check(L, wm_lowpass(in.values, in.count, in.n, cutoff, stop, out.values));
    return 1;
}

/* thin(channels, factor): the channels, and the position of their first sample. */
static int thin(lua_State *L) {
    const wm_columns in = wm_check_columns(L, 1);
    const size_t factor = wm_check_size(L, 2);
    luaL_argcheck(L, factor >= 2 && 2 * wm_thin_reach(factor) < in.n, 2, "out of range");
    const size_t kept = (in.n - 1 - 2 * wm_thin_reach(factor)) / factor + 1;
    const wm_columns out = wm_push_columns(L, wm_push_arena(L), in.count, kept);
    wm_check(L, wm_thin(in.values, in.count, factor, kept, out.values));
    lua_pushinteger(L, (lua_Integer)wm_thin_reach(factor));
    return 2;
}

static int run_cascade(lua_State *L, const wm_cascade *cascade) {
    const wm_columns in = wm_check_columns(L, 1);
    const wm_columns out = wm_push_columns(L, wm_push_arena(L), in.count, in.n);
    wm_check(L, wm_filter_both_ways(cascade, in.values, in.count, in.n, out.values));
    return 1;
}

/* butterworth(channels, cutoff, order, highpass) */
static int butterworth(lua_State *L) {
    wm_cascade cascade;
    wm_check(
        L, wm_design_butterworth(wm_check_size(L, 3), luaL_checknumber(L, 2), lua_toboolean(L, 4), &cascade));
    return run_cascade(L, &cascade);
}

/* notch(channels, frequency, width) */
static int notch(lua_State *L) {
    wm_cascade cascade;
    wm_check(L, wm_design_notch(luaL_checknumber(L, 2), luaL_checknumber(L, 3), &cascade));
    return run_cascade(L, &cascade);
}

/* despike(x, window, threshold): the array, and how many samples were replaced. */
static int despike(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    const size_t window = wm_check_size(L, 2);
    const double threshold = luaL_checknumber(L, 3);
    size_t replaced = 0;
    wm_check(L, wm_despike(x->values, x->n, window, threshold, wm_push_array(L, x->n)->values, &replaced));
    lua_pushinteger(L, (lua_Integer)replaced);
    return 2;
}

/* fill_gaps(x, longest): the array, and how many samples were filled. */
static int fill_gaps(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    const size_t longest = wm_check_size(L, 2);
    size_t filled = 0;
    wm_check(L, wm_fill_gaps(x->values, x->n, longest, wm_push_array(L, x->n)->values, &filled));
    lua_pushinteger(L, (lua_Integer)filled);
    return 2;
}

/* unwrap(x, modulus) */
static int unwrap(lua_State *L) {
    const wm_array *x = wm_check_array(L, 1);
    const double modulus = luaL_checknumber(L, 2);
    wm_unwrap(x->values, x->n, modulus, wm_push_array(L, x->n)->values);
    return 1;
}

void wm_bind_filters(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"lowpass", lowpass}, {"thin", thin},           {"butterworth", butterworth}, {"notch", notch},
        {"despike", despike}, {"fill_gaps", fill_gaps}, {"unwrap", unwrap},           {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
