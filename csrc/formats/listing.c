#include "formats/listing.h"

#include <string.h>

wm_status wm_list(wm_file *out, wm_list_kind kind, const char *name, const void *content, size_t bytes) {
    const uint64_t head[] = {kind, strlen(name), bytes};
    if (out->size > (size_t)1 << 26) {
        return WM_FAIL("the file is damaged or oversized: its names and attributes take over 64 MB");
    }
    WM_TRY(wm_file_append(out, head, sizeof head));
    WM_TRY(wm_file_append(out, name, strlen(name)));
    return wm_file_append(out, content, bytes);
}
