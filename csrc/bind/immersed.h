/* What the bindings of a foil in a field share. */
#ifndef WM_BIND_IMMERSED_H
#define WM_BIND_IMMERSED_H

#include "bind/grid.h"
#include "motion/body.h"

/* From argument 2. */
wm_section_kind wm_check_section(lua_State *L);

#endif
