/* runtime/driver/study/names.h: names such as ship['north',3], read back from text. */
#ifndef NM_STUDY_NAMES_H
#define NM_STUDY_NAMES_H

#include "dsl/capacity.h"
#include "dsl/model.h"

typedef struct {
    size_t length; /* of the part before the bracket */
    int dimen;
    double key[NM_MAX_DIMEN];
} nm_name;

/* Subscripts may be quoted or bare, and have spaces around them. False if the text has another form. */
bool nm_parse_name(nm_context *context, const char *text, size_t length, nm_name *name);

/* The variable, defined variable, objective or constraint that the text names. Its symbol is NULL if the model, as
 * far as the script has run, has none. */
nm_member nm_member_named(nm_model *model, const char *text, size_t length);

#endif
