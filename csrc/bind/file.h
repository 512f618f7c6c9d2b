/* An open file as a Lua value. */
#ifndef WM_BIND_FILE_H
#define WM_BIND_FILE_H

#include "formats/file.h"

#include <lua.h>

/* A closed file that the collector will close again. */
wm_file *wm_push_file(lua_State *L);
wm_file *wm_check_file(lua_State *L, int index);

#endif
