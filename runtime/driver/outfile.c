#include "runtime/driver/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int create_temporary(nm_outfile *file)
{
    const size_t room = strlen(file->target) + 48;
    char *name = malloc(room);
    int descriptor = -1;
    for (int try = 0; name && descriptor < 0 && try < 100 && (try == 0 || errno == EEXIST); try++) {
        (void)snprintf(name, room, "%s.%ld-%d.tmp", file->target, (long)getpid(), try);
        descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    }
    if (descriptor < 0)
        free(name);
    else
        file->temporary = name;
    return descriptor;
}

bool nm_outfile_open(nm_outfile *file, const char *path)
{
    struct stat old, ours;
    const bool exists = stat(path, &old) == 0;
    *file = (nm_outfile){0};
    if (strcmp(path, "-") == 0 ||
        (exists && fstat(STDOUT_FILENO, &ours) == 0 && ours.st_dev == old.st_dev && ours.st_ino == old.st_ino))
        file->stream = stdout;
    else if (exists && !S_ISREG(old.st_mode))
        file->stream = fopen(path, "w");
    if (file->stream || (exists && (!S_ISREG(old.st_mode) || access(path, W_OK) != 0)))
        return file->stream != NULL;
    file->target = exists ? realpath(path, NULL) : strdup(path);
    const int descriptor = file->target ? create_temporary(file) : -1;
    if (descriptor < 0)
        return false;
    if (exists)
        (void)fchmod(descriptor, old.st_mode & 0777);
    file->stream = fdopen(descriptor, "w");
    if (!file->stream)
        close(descriptor);
    return file->stream != NULL;
}

bool nm_outfile_write(nm_outfile *file, const char *bytes, size_t length)
{
    return fwrite(bytes, 1, length, file->stream) == length;
}

bool nm_outfile_commit(nm_outfile *file)
{
    if (fflush(file->stream) != 0 || (file->temporary && rename(file->temporary, file->target) != 0))
        return false;
    free(file->temporary);
    file->temporary = NULL;
    return true;
}

void nm_outfile_close(nm_outfile *file)
{
    const int error = errno;
    if (file->stream && file->stream != stdout)
        (void)fclose(file->stream);
    if (file->temporary)
        unlink(file->temporary);
    free(file->temporary);
    free(file->target);
    *file = (nm_outfile){0};
    errno = error;
}

bool nm_write_whole_file(const char *path, const char *bytes, size_t length)
{
    nm_outfile file;
    const bool written =
        nm_outfile_open(&file, path) && nm_outfile_write(&file, bytes, length) && nm_outfile_commit(&file);
    nm_outfile_close(&file);
    return written;
}
