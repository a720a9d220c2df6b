#include "tests/support/suite.h"

#include <CUnit/Basic.h>
#include <ftw.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct kept {
    struct kept *next;
    char text[];
} kept;

static kept *kept_texts; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables): CUnit's tests take no argument

char *format(const char *pattern, ...)
{
    va_list arguments, again;
    va_start(arguments, pattern);
    va_copy(again, arguments);
    const size_t size = (size_t)vsnprintf(NULL, 0, pattern, arguments) + 1;
    kept *entry = malloc(sizeof *entry + size);
    if (!entry)
        abort();
    (void)vsnprintf(entry->text, size, pattern, again);
    va_end(again);
    va_end(arguments);
    entry->next = kept_texts;
    kept_texts = entry;
    return entry->text;
}

const char *source_path(const char *relative)
{
    return format("%s/%s", NM_SOURCE_TREE, relative);
}

const char *build_path(const char *relative)
{
    return format("%s/%s", NM_BUILD_TREE, relative);
}

void check_close(double actual, double expected, double tolerance, const char *what, const char *file, int line)
{
    const bool close = actual == expected || fabs(actual - expected) <= tolerance;
    CU_assertImplementation(close, (unsigned)line,
                            close ? "" : format("%s is %.17g, not %.17g", what, actual, expected), file, "", CU_FALSE);
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    const bool found = strstr(text, part) != NULL;
    CU_assertImplementation(found, (unsigned)line, found ? "" : format("\"%s\" is not in:\n%.2000s", part, text), file,
                            "", CU_FALSE);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about;
    (void)kind;
    (void)place;
    return remove(path);
}

int run_suite(const char *name, const test_case *tests)
{
    const char *base = getenv("TMPDIR");
    char *scratch = format("%s/normap-test-XXXXXX", base ? base : "/tmp");
    if (!mkdtemp(scratch) || chdir(scratch) != 0 || setenv("NORMAP_CACHE", format("%s/cache", scratch), 1) != 0 ||
        CU_initialize_registry() != CUE_SUCCESS)
        return EXIT_FAILURE;
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    for (; tests->name; tests++)
        CU_add_test(suite, tests->name, tests->run);
    CU_basic_set_mode(CU_BRM_VERBOSE);
    const bool passed = CU_basic_run_tests() == CUE_SUCCESS && CU_get_number_of_failures() == 0;
    CU_cleanup_registry();
    (void)nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    for (kept *next; kept_texts; kept_texts = next) {
        next = kept_texts->next;
        free(kept_texts);
    }
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
