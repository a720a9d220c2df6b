/* sparse/memory.h: how much more memory the process can use. */
#ifndef NM_SPARSE_MEMORY_H
#define NM_SPARSE_MEMORY_H

/* In bytes: what the machine has free or can free, within the limit of a container or a batch job where the system
 * tells that. Infinite if nothing is known. */
double nm_spare_memory(void);

/* The same under the process's own limits, those of ulimit -v and -d. */
double nm_spare_addresses(void);

#endif
