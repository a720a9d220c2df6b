/* runtime/driver/outfile.h: files that replace their predecessors whole or not at all.
 *
 * Text goes to a temporary file beside the target, which takes the target's name at the first commit.
 * Devices, pipes and "-" (standard output) are written directly. Each call returns false with errno set. */
#ifndef NM_DRIVER_OUTFILE_H
#define NM_DRIVER_OUTFILE_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *stream;
    char *target, *temporary; /* the latter until the first commit */
} nm_outfile;

bool nm_outfile_open(nm_outfile *file, const char *path);
bool nm_outfile_write(nm_outfile *file, const char *bytes, size_t length);
bool nm_outfile_commit(nm_outfile *file);

/* Removes what was never committed. It accepts a file that is all zeros, or that failed to open. */
void nm_outfile_close(nm_outfile *file);

bool nm_write_whole_file(const char *path, const char *bytes, size_t length);

#endif
