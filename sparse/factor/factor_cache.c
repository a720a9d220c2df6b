#include "sparse/factor/factor_cache.h"

#include "sparse/factor/cholesky.h"
#include "sparse/factor/lu.h"
#include "sparse/factor/panels.h"

void nm_factor_cache_clear(nm_factor_cache *cache)
{
    nm_lu_free(cache->lu);
    nm_cholesky_free(cache->cholesky);
    nm_panels_put_back(NULL, cache->panels);
    cache->panels = NULL;
    cache->lu = NULL;
    cache->cholesky = NULL;
}
