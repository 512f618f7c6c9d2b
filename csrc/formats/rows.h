/* Parses whole rows of delimited text into columns. */
#ifndef WM_FORMATS_ROWS_H
#define WM_FORMATS_ROWS_H

#include "formats/timestamp.h"

typedef enum { WM_NUMBERS = 'n', WM_TIMES = 'c', WM_TEXT = 't' } wm_column_kind;

typedef struct {
    char delimiter;
    char decimal;
    size_t count;
    const char *kinds;           /* a wm_column_kind for each column */
    size_t fewest;               /* cells that a row must have, at least 1; the rest are then empty */
    const char *missing;         /* further words for a missing value, each followed by a line feed */
    bool grouped;                /* a number may have its thousands set apart */
    bool keep_empty;             /* a row of separators alone is a row of missing values */
    bool month_first;            /* in dates */
    const wm_timestamp *origins; /* of each column of times */
} wm_layout;

typedef enum {
    WM_NO_FAULT,
    WM_BAD_CELL,
    WM_FEW_CELLS,
    WM_MANY_CELLS,
    WM_OPEN_QUOTE,
    WM_LONG_LINE
} wm_fault_kind;

enum { WM_EXCERPT_SIZE = 100 };

typedef struct {
    wm_fault_kind kind;
    size_t line;   /* lines before the faulty row */
    size_t column; /* from 0; with too few cells, how many there are */
    char cell[WM_EXCERPT_SIZE];
    char row[WM_EXCERPT_SIZE];
} wm_fault;

/* Where rows go. A text cell is stored in `pool` with a closing zero, and its column holds its offset
 * there, or NaN when it is absent. */
typedef struct {
    double *const *columns;
    size_t row; /* the next to fill */
    size_t row_limit;
    char *pool;
    size_t pool_used;
    size_t empty_rows; /* of separators alone, and left out */
} wm_row_sink;

/* Parses up to the first fault. The text ends with a line end, and has WM_TEXT_MARGIN bytes on each side. */
wm_fault wm_parse_rows(const wm_layout *layout, const char *text, const char *end, wm_row_sink *sink);

/* The start of the next row, or NULL where a quote is not closed. */
const char *wm_next_row(const wm_layout *layout, const char *at, const char *end);

#endif
