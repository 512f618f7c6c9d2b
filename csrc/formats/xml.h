/* XML, through expat. Without it, the function fails and names the package. */
#ifndef WM_FORMATS_XML_H
#define WM_FORMATS_XML_H

#include "formats/file.h"

/* Lists the elements and their attributes. Text stays in the file, and is given by its offsets. The listing
 * ends at the start of an element named `last`, whose content need not be XML. */
wm_status wm_xml_list(const wm_file *file, const char *last, wm_file *out);

#endif
