/* tests/support/command.h: runs programs as a user would. Texts last until the suite ends. */
#ifndef NM_TESTS_COMMAND_H
#define NM_TESTS_COMMAND_H

#include "tests/support/suite.h"

#include <sys/types.h>

typedef struct {
    int status; /* the exit status, or 128 plus the signal */
    const char *out, *err;
} outcome;

#define RUN(...) finish_command(start_command((const char *[]){__VA_ARGS__, NULL}))
#define NORMAP(...) RUN(build_path("normap"), __VA_ARGS__)

/* Solves a model given as text, with its JSON on standard output. More arguments may follow the text. */
#define SOLVE(...) solve_text((const char *[]){__VA_ARGS__, NULL})

pid_t start_command(const char *const *words);
outcome finish_command(pid_t child);
outcome solve_text(const char *const *text_and_words);

/* Both return the name. */
const char *write_file(const char *name, const char *text);
const char *write_bytes(const char *name, const void *bytes, size_t length);
const char *read_file(const char *name); /* "" if there is none */

/* The number after the first "key": in JSON text; NaN if there is none. */
double json_number(const char *json, const char *key);

#endif
