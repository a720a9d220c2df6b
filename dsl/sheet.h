/* dsl/sheet.h: the cells of a CSV file with their places, and numbers as spreadsheets write them. */
#ifndef NM_DSL_SHEET_H
#define NM_DSL_SHEET_H

#include "dsl/context.h"

typedef struct {
    const char *text; /* without quotes or surrounding spaces; not NUL-terminated */
    uint32_t length;
    nm_span span;
} nm_cell;

/* Reads rows one at a time. Copying the reader, with an empty `cells`, bookmarks its place. */
typedef struct {
    nm_context *context;
    int32_t source;
    char separator;
    size_t offset;
    nm_span unclosed;         /* a quote that runs to the end of the file */
    NM_VECTOR(nm_cell) cells; /* of the latest row, without trailing empty ones */
} nm_sheet;

/* Reads the next row that has any text. Returns false at the end of the file. */
bool nm_sheet_next(nm_sheet *sheet);

/* A number's readings, with a decimal point and with a decimal comma. Each allows the other mark,
 * spaces or apostrophes between groups of three digits. 1,234 has both; 1,5 has one. */
typedef struct {
    bool valid[2];
    double value[2];
} nm_readings;

enum { NM_DECIMAL_POINT, NM_DECIMAL_COMMA };

nm_readings nm_cell_readings(const nm_cell *cell);

#endif
