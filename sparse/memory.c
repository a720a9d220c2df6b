#include "sparse/memory.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
#include <malloc.h>
#define HEAP(part) ((double)mallinfo2().part)
#else
#define HEAP(part) 0.0
#endif

enum { LONGEST_LINE = 1024 };

/* Copies what follows the label in the first line that starts with it. */
static bool find_line(const char *path, const char *label, char *rest)
{
    char line[LONGEST_LINE];
    bool found = false;
    FILE *file = fopen(path, "re");
    while (file && !found && fgets(line, sizeof line, file))
        found = strncmp(line, label, strlen(label)) == 0;
    if (file)
        (void)fclose(file);
    if (found)
        (void)snprintf(rest, LONGEST_LINE, "%.*s", (int)strcspn(line + strlen(label), "\n"), line + strlen(label));
    return found;
}

/* NaN if there is none. */
static double read_number(const char *folder, const char *name, const char *label)
{
    char path[2 * LONGEST_LINE], text[LONGEST_LINE], *end = text;
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    const double number = find_line(path, label, text) ? (double)strtoull(text, &end, 10) : 0;
    return end > text ? number : NAN;
}

/* A limit may stand on the process's control group, or on any above it. The cache of files gives way, so it does not
 * count. */
static double spare_in_groups(void)
{
    static const char root[] = "/sys/fs/cgroup";
    char group[LONGEST_LINE], folder[sizeof root + LONGEST_LINE];
    double spare = INFINITY;
    if (!find_line("/proc/self/cgroup", "0::", group))
        return spare;
    (void)snprintf(folder, sizeof folder, "%s%s", root, group);
    for (char *cut = folder + strlen(folder); cut && cut >= folder + strlen(root); cut = strrchr(folder, '/')) {
        *cut = '\0';
        spare = fmin(spare, read_number(folder, "memory.max", "") - read_number(folder, "memory.stat", "anon "));
    }
    return spare;
}

double nm_spare_memory(void)
{
    const double kilobytes =
        read_number("/proc", "meminfo", "MemAvailable:") + read_number("/proc", "meminfo", "SwapFree:");
    const double all = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double kept = fmin(1024 * read_number("/proc/self", "status", "RssAnon:") - HEAP(uordblks) - HEAP(hblkhd),
                             HEAP(fordblks)); /* freed, but still ours */
    return fmax(kept, 0) + fmin(!isnan(kilobytes) ? 1024 * kilobytes : all > 0 ? all : INFINITY, spare_in_groups());
}

static double spare_under(int resource, const char *label)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - fmax(1024 * read_number("/proc/self", "status", label), 0) + HEAP(fordblks);
}

double nm_spare_addresses(void)
{
    return fmin(spare_under(RLIMIT_AS, "VmSize:"), spare_under(RLIMIT_DATA, "VmData:"));
}
