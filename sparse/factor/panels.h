/* sparse/factor/panels.h: the plan of a left-looking factorization with every pivot on the diagonal.
 *
 * It is made once, for the pattern of A + A', and serves for any values. Work on a panel writes nothing else, and reads
 * only the sources of its updates, so panels that do not depend on each other can be factored at the same time. */
#ifndef NM_SPARSE_FACTOR_PANELS_H
#define NM_SPARSE_FACTOR_PANELS_H

#include "sparse/csc.h"
#include "sparse/factor/factor_cache.h"
#include "sparse/factor/supervisor.h"

enum { NM_WIDEST_PANEL = 128 };

/* The columns from `first` on, as a dense block. Its first `width` rows are those columns' own. */
typedef struct {
    nm_index first, width, height;
    nm_index entries;     /* the end of its share of the matrix's entries */
    int64_t updates;      /* and of the updates */
    int64_t rows, values; /* where they start */
} nm_panel;

/* An entry of the matrix. One above the diagonal has the place of its mirror image. */
typedef struct {
    nm_index source; /* among the pattern's entries */
    nm_index row;
    uint8_t column;
    bool above;
} nm_panel_entry;

/* An earlier panel, whose rows [top, top + columns) are columns of this one. */
typedef struct {
    nm_index source, top, columns;
} nm_panel_update;

typedef struct nm_panels {
    nm_arena arena;
    nm_csc pattern;
    nm_index n, count, tallest;
    nm_index *order; /* of elimination */
    nm_panel *at;
    nm_index *rows;
    nm_panel_entry *entries;
    nm_panel_update *updates;
    int64_t size;      /* of all panels */
    double operations; /* of L D L'; L U takes twice as many */
} nm_panels;

/* Orders the pattern, unless the cache has done so. The cache may be NULL. Minimum degree comes first, and nested
 * dissection is tried too if the predicted work would repay it and there is time. NULL without memory, or if there is
 * none for the first. */
nm_panels *nm_panels_take(nm_factor_cache *cache, const nm_csc *pattern, const nm_supervisor *supervisor);

/* The same for an ordering that is known. The pattern is borrowed until the end. */
nm_panels *nm_panels_in_order(const nm_csc *pattern, const nm_index *order);

/* Without a cache it frees the plan, which may be NULL. */
void nm_panels_put_back(nm_factor_cache *cache, nm_panels *plan);

#endif
