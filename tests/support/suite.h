/* tests/support/suite.h: a test program is a list of functions, run as one CUnit suite. */
#ifndef NM_TESTS_SUITE_H
#define NM_TESTS_SUITE_H

#include <CUnit/CUnit.h>

typedef struct {
    const char *name;
    void (*run)(void);
} test_case;

// clang-format off
#define TEST(function) {#function, function}
// clang-format on

/* The body of main. The tests run in a fresh scratch folder, which is the current one. */
#define RUN_TESTS(...) run_suite(__FILE__, (const test_case[]){__VA_ARGS__, {0}})

int run_suite(const char *name, const test_case *tests);

/* The number of rows in a table of cases. */
#define ROWS_IN(table) (sizeof(table) / sizeof *(table))

/* An absolute path under the source tree, or the build tree. It lasts until the suite ends. */
const char *source_path(const char *relative);
const char *build_path(const char *relative);

/* printf into memory that lasts until the suite ends. */
__attribute__((format(printf, 1, 2))) char *format(const char *pattern, ...);

/* Like CUnit's assertions, but a failure shows the values. A NaN is close to nothing. */
#define ASSERT_CLOSE(actual, expected, tolerance) check_close(actual, expected, tolerance, #actual, __FILE__, __LINE__)
#define ASSERT_CONTAINS(text, part) check_contains(text, part, __FILE__, __LINE__)

void check_close(double actual, double expected, double tolerance, const char *what, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

#endif
