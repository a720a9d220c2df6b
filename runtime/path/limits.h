/* runtime/path/limits.h: a solve's monitor, as a factorization sees it. */
#ifndef NM_RUNTIME_PATH_LIMITS_H
#define NM_RUNTIME_PATH_LIMITS_H

#include "runtime/path/monitor.h"
#include "sparse/factor/supervisor.h"

static inline bool nm_monitor_allows(void *monitor, double operations)
{
    return nm_has_time_for(monitor, operations);
}

static inline nm_supervisor nm_supervisor_of(nm_monitor *monitor)
{
    return (nm_supervisor){monitor,
                           nm_monitor_allows,
                           &monitor->result.bytes_needed,
                           &monitor->result.factorizations,
                           monitor->options->team,
                           monitor->options->remote};
}

#endif
