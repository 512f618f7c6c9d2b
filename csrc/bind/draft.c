/* Files to write. A draft that is closed before it is committed leaves no trace. */
#include "bind/bind.h"
#include "bind/support.h"

#include "formats/draft.h"

#define DRAFT_TYPE "wm.Draft"

static wm_draft *check_draft(lua_State *L) {
    return luaL_checkudata(L, 1, DRAFT_TYPE);
}

static int discard(lua_State *L) {
    wm_draft_discard(check_draft(L));
    return 0;
}

/* draft(destination): the draft, and the path where it lies meanwhile. */
static int begin(lua_State *L) {
    const char *destination = wm_check_text(L, 1);
    wm_draft *draft = lua_newuserdatauv(L, sizeof *draft, 0);
    *draft = (wm_draft){.file = WM_CLOSED_FILE};
    luaL_setmetatable(L, DRAFT_TYPE);
    wm_check(L, wm_draft_begin(destination, draft));
    lua_pushstring(L, draft->path);
    return 2;
}

/* append(draft, bytes) */
static int append(lua_State *L) {
    size_t count = 0;
    const char *bytes = luaL_checklstring(L, 2, &count);
    wm_check(L, wm_file_append(&check_draft(L)->file, bytes, count));
    return 0;
}

static int commit(lua_State *L) {
    wm_check(L, wm_draft_commit(check_draft(L)));
    return 0;
}

void wm_bind_draft(lua_State *L) {
    wm_define_resource(L, DRAFT_TYPE, discard);
    luaL_setfuncs(
        L, (const luaL_Reg[]){{"draft", begin}, {"append", append}, {"commit", commit}, {NULL, NULL}}, 0);
}
